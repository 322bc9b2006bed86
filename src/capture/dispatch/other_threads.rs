//! Tells a thread on which no scope was opened or bound which scope it records into.
//!
//! A tokio runtime that was built with this crate's `Builder` belongs to the thread that built it. Its threads record
//! into whichever scope is open on that thread, even one that opens after they have started.
//!
//! Every other thread records into the *global scope*, which is the one that `own_process!` has last given the process
//! to. The first such scope is the global default itself. A later one gets the records from the first one's
//! subscriber, which stays the global default for good.

use std::sync::{Arc, Mutex, Weak};

use tracing::Dispatch;

use super::root_scope::RootScope;
use crate::lock::lock;

/// The scope of a thread that has built runtimes. That thread sets it, and the runtimes' threads read it.
#[derive(Default)]
pub(crate) struct RuntimeScope(Mutex<Option<Arc<RootScope>>>);

impl RuntimeScope {
    /// Returns the scope, unless there is none or it has ended.
    pub(crate) fn get(&self) -> Option<Arc<RootScope>> {
        lock(&self.0).clone().filter(|root| root.is_live())
    }

    pub(super) fn set(&self, root: Option<Arc<RootScope>>) {
        *lock(&self.0) = root;
    }
}

/// Whether `dispatch` is the default that a runtime's threads start with, which relays to a [`RuntimeScope`].
pub(super) fn is_runtime_relay(dispatch: &Dispatch) -> bool {
    dispatch.is::<RuntimeScope>()
}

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
