//! A subscriber that records are relayed to.

use std::sync::Arc;

use tracing::Dispatch;
use tracing::span::Id;
use tracing::subscriber::NoSubscriber;
use tracing_subscriber::Registry;
use tracing_subscriber::registry::LookupSpan;

use super::host::Host;
use super::root_scope::RootScope;
use super::thread_default::as_default;

#[derive(Clone)]
pub(crate) struct Recipient(pub(crate) Dispatch);

impl Recipient {
    pub(crate) fn scope(root: &RootScope) -> Option<Self> {
        root.dispatch().map(Self)
    }

    /// `None` if it is nobody.
    pub(crate) fn other(dispatch: Dispatch) -> Option<Self> {
        (Host::is_behind(&dispatch) || !dispatch.is::<NoSubscriber>()).then_some(Self(dispatch))
    }

    /// Dispatchers cannot be compared, so all that are not a scope's count as one.
    pub(crate) fn is(&self, other: &Self) -> bool {
        RootScope::behind(&self.0).map(Arc::as_ptr) == RootScope::behind(&other.0).map(Arc::as_ptr)
    }

    /// Whether it has this span, if it is somebody else's `Registry`. That panics on an unknown id.
    pub(crate) fn registry_has(&self, id: &Id) -> Option<bool> {
        if Host::is_behind(&self.0) || RootScope::behind(&self.0).is_some() {
            return None;
        }
        let registry = self.0.downcast_ref::<Registry>()?;
        Some(as_default(&self.0, || registry.span_data(id).is_some()))
    }

    pub(crate) fn try_close(&self, id: Id) -> bool {
        as_default(&self.0, || self.0.try_close(id))
    }

    /// For an id that no handle of ours has: a parent, which a `Registry` releases through the default.
    pub(crate) fn release_parent(&self, id: Id) -> bool {
        (Host::is_behind(&self.0) || self.registry_has(&id) == Some(true)) && self.try_close(id)
    }
}
