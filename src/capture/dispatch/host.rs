//! The thread that built a runtime, as that runtime's own threads see it.

use std::sync::{Arc, Mutex};

use tracing::Dispatch;

use super::root_scope::RootScope;
use crate::lock::lock;

#[derive(Default)]
pub(crate) struct Host(Mutex<Option<Arc<RootScope>>>);

impl Host {
    /// Whether `dispatch` is the one that a runtime's threads have.
    pub(crate) fn is_behind(dispatch: &Dispatch) -> bool {
        dispatch.is::<Self>()
    }

    /// The scope that is open on it.
    pub(crate) fn scope(&self) -> Option<Arc<RootScope>> {
        lock(&self.0).clone().filter(|root| root.is_live())
    }

    pub(super) fn set_scope(&self, root: Option<Arc<RootScope>>) {
        *lock(&self.0) = root;
    }
}
