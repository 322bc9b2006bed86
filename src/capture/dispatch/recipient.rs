//! Wraps a dispatcher that one of our subscribers passes records on to.
//!
//! The recipient may be a scope, the relay of a runtime's threads, or a subscriber of the user's. The last
//! kind needs care, because a plain `Registry` panics on an id that it does not know.

use std::sync::Arc;

use tracing::Dispatch;
use tracing::span::Id;
use tracing::subscriber::NoSubscriber;
use tracing_subscriber::Registry;
use tracing_subscriber::registry::LookupSpan;

use super::other_threads::is_runtime_relay;
use super::root_scope::RootScope;
use super::thread_default::with_default_if_possible;

#[derive(Clone)]
pub(crate) struct Recipient {
    pub(crate) dispatch: Dispatch,
}

impl Recipient {
    /// Returns `None` if the scope's dispatcher has been dropped.
    pub(crate) fn for_scope(root: &RootScope) -> Option<Self> {
        root.dispatch().map(|dispatch| Self { dispatch })
    }

    /// Returns `None` if `dispatch` is the one that ignores all records.
    pub(crate) fn for_dispatch(dispatch: Dispatch) -> Option<Self> {
        // A runtime's relay passes other downcasts on to its own recipient, so it is recognized first.
        (is_runtime_relay(&dispatch) || !dispatch.is::<NoSubscriber>()).then_some(Self { dispatch })
    }

    pub(crate) fn is_scope(&self) -> bool {
        RootScope::of(&self.dispatch).is_some()
    }

    /// Whether both are the same scope, or neither is a scope. `tracing` cannot compare other dispatchers.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        RootScope::of(&self.dispatch).map(Arc::as_ptr) == RootScope::of(&other.dispatch).map(Arc::as_ptr)
    }

    /// Whether the recipient's `Registry` has a span with this id. Returns `None` if the recipient has no
    /// `Registry`, or is one of our subscribers, which check ids themselves.
    pub(crate) fn registry_has(&self, id: &Id) -> Option<bool> {
        if is_runtime_relay(&self.dispatch) || self.is_scope() {
            return None;
        }
        let registry = self.dispatch.downcast_ref::<Registry>()?;
        // The lookup may end up with the span's last reference, and then releases the span's parent.
        Some(with_default_if_possible(&self.dispatch, || registry.span_data(id).is_some()))
    }

    /// Drops one reference to a span of the recipient's, and returns whether that closed the span.
    pub(crate) fn try_close(&self, id: Id) -> bool {
        with_default_if_possible(&self.dispatch, || self.dispatch.try_close(id))
    }

    /// Like [`try_close`](Self::try_close), for an id that may not be the recipient's at all. We get such ids
    /// when a `Registry` releases a span's parent through the thread's default.
    pub(crate) fn release_parent(&self, id: Id) -> bool {
        (is_runtime_relay(&self.dispatch) || self.registry_has(&id) == Some(true)) && self.try_close(id)
    }
}
