//! Tells the threads of a tokio runtime which scope they record into.
//!
//! A runtime that was built with this crate's `Builder` belongs to the thread that built it. Its threads
//! record into whichever scope is open on that thread, even one that opens after they have started.

use std::sync::{Arc, Mutex};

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
