//! Remembers which scope `own_process!` has last given this process to.
//!
//! That scope gets the records of every thread that has no other default. The first one is the global default
//! itself. A later one gets the records from the first one's subscriber, which stays the global default for good.

use std::sync::{Arc, Mutex, Weak};

use super::root_scope::RootScope;
use crate::lock::lock;

/// This is `None` until a scope takes the process over.
static OWNER: Mutex<Option<Weak<RootScope>>> = Mutex::new(None);

pub(crate) fn set_process_owner(root: &Arc<RootScope>) {
    *lock(&OWNER) = Some(Arc::downgrade(root));
}

/// Returns the scope that has taken the process over, unless it has ended.
pub(crate) fn process_owner() -> Option<Arc<RootScope>> {
    let owner = lock(&OWNER).as_ref()?.upgrade();
    owner.filter(|root| root.is_live())
}

/// Whether the global default is the subscriber of a scope, which may have ended since.
pub(crate) fn is_process_taken_over() -> bool {
    lock(&OWNER).is_some()
}
