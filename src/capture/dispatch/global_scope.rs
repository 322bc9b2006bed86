//! Remembers the global scope, which is the one that `own_process!` has last given this process to.
//!
//! That scope gets the records of every thread that has no other default. The first one is the global default
//! itself. A later one gets the records from the first one's subscriber, which stays the global default for
//! good.

use std::sync::{Arc, Mutex, Weak};

use super::root_scope::RootScope;
use crate::lock::lock;

/// This is `None` until a scope takes the process over.
static GLOBAL_SCOPE: Mutex<Option<Weak<RootScope>>> = Mutex::new(None);

pub(crate) fn set_global_scope(root: &Arc<RootScope>) {
    *lock(&GLOBAL_SCOPE) = Some(Arc::downgrade(root));
}

/// Returns the scope that has taken the process over, unless it has ended.
pub(crate) fn global_scope() -> Option<Arc<RootScope>> {
    let latest = lock(&GLOBAL_SCOPE).as_ref()?.upgrade();
    latest.filter(|root| root.is_live())
}

/// Whether `own_process!` has set the global default, to a scope that may have ended since.
pub(crate) fn is_process_taken_over() -> bool {
    lock(&GLOBAL_SCOPE).is_some()
}
