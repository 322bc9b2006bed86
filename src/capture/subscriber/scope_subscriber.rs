//! The subscriber of a scope. It shields its stack from other threads, tests and subscribers.

use std::any::TypeId;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Dispatch, Event, Metadata, Subscriber, dispatcher};
use tracing_core::span::Current;
use tracing_subscriber::registry::{LookupSpan, SpanData};

use super::additions::Additions;
use super::closing;
use super::relay::{NOBODYS, Relay};
use super::scope_layer::ScopeLayer;
use super::stack::Stack;
use crate::capture::dispatch::{
    DispatchesVisible, Installations, Recipient, RootScope, Route, is_claimed, is_explicitly,
    is_process_taken_over, notice_end_of_poll, process_owner, with_current, with_installations,
};
use crate::capture::process::note_dropped_record;
use crate::store::Misuse;

pub(crate) struct ScopeSubscriber {
    root: Arc<RootScope>,
    pub(crate) stack: Stack,
    relay: Relay,
    _dispatches_visible: DispatchesVisible,
}

impl ScopeSubscriber {
    pub(super) fn new(root: Arc<RootScope>, additions: Option<Additions>) -> Self {
        let stack = Stack::new(ScopeLayer { root: root.clone(), additions });
        Self { root, stack, relay: Relay::default(), _dispatches_visible: DispatchesVisible::new() }
    }

    #[inline(always)]
    fn route(&self) -> Route {
        if is_explicitly(&self.root) {
            return Route::Here;
        }
        self.look_for_route()
    }

    fn look_for_route(&self) -> Route {
        match with_installations(|installations| installations.route(&self.root)) {
            // A record that nobody else takes belongs to the scope that has taken the process over.
            Some(Route::Elsewhere(None)) => match process_owner() {
                Some(owner) if Arc::ptr_eq(&owner, &self.root) => Route::Here,
                owner => Route::Elsewhere(owner.and_then(|owner| Recipient::scope(&owner))),
            },
            Some(route) => route,
            None => Route::Elsewhere(None),
        }
    }

    /// Returns the scope that has taken the process over after this one, if this has relayed a span to it that
    /// is still open.
    fn successor_with_spans(&self) -> Option<Recipient> {
        if self.root.is_live() || !self.root.owns_process.load(Ordering::Relaxed) {
            return None;
        }
        let successor = process_owner().and_then(|owner| Recipient::scope(&owner));
        self.relay.some_owner(successor.as_ref())
    }

    /// Asks the recorder, because a look into `Registry` can end up holding a span's last reference.
    #[inline(always)]
    fn knows(&self, id: &Id) -> bool {
        self.root.recorder.is_open(id.into())
    }

    /// Whether a span that `callsite` refers to is open here. If it has closed, that is a misuse.
    fn check_reference(
        &self,
        id: &Id,
        callsite: &'static Metadata<'static>,
        misuse: fn(&'static Metadata<'static>) -> Misuse,
    ) -> bool {
        if self.knows(id) {
            return true;
        }
        let is_anothers =
            || is_claimed(id.into_u64()) || outside().is_some_and(|it| it.registry_has(id) == Some(true));
        if let Some(closed) = self.root.recorder.closed_span(id.into()).filter(|_| !is_anothers()) {
            self.root.misuses.add(callsite, misuse(closed));
        }
        false
    }

    /// Runs `work`, in which `Registry` may release a parent through the thread's default. Gives it
    /// back if this cannot be made the default now.
    fn as_default<R, F: FnOnce() -> R>(&self, work: F) -> Result<R, F> {
        match with_current(
            |current| matches!(RootScope::behind(current), Some(root) if Arc::ptr_eq(root, &self.root)),
        ) {
            Some(true) => Ok(work()),
            Some(false) => {
                Ok(dispatcher::with_default(&self.root.dispatch().unwrap_or_else(Dispatch::none), work))
            }
            None => Err(work),
        }
    }

    /// Drops one reference to a span of ours.
    #[inline]
    fn release(&self, id: Id) -> bool {
        closing::without_recursion(&self.root, id, |id| {
            match self.as_default(|| self.stack.layers.try_close(id.clone())) {
                Ok(closed) => closed,
                // The default is nobody now, so the parent is left to us.
                Err(close) => {
                    let parent = self.stack.layers.span_data(&id).and_then(|span| span.parent().cloned());
                    let closed = close();
                    if let Some(parent) = parent.filter(|_| closed) {
                        self.release(parent);
                    }
                    closed
                }
            }
        })
    }
}

fn outside() -> Option<Recipient> {
    with_installations(|installations| installations.outside())?
}

/// Lets a later scope warn of a record that it has missed, in a process that an earlier one had taken over.
fn note_if_dropped(recipient: Option<&Recipient>, metadata: &Metadata<'_>) {
    let callsite = metadata.callsite().0.metadata();
    // A bridge, such as `log`'s, describes each call anew, and its callsite says nothing about the record.
    if recipient.is_none() && ptr::eq(callsite, metadata) && is_process_taken_over() {
        note_dropped_record(callsite);
    }
}

impl Subscriber for ScopeSubscriber {
    fn on_register_dispatch(&self, dispatch: &Dispatch) {
        let _ = self.root.weak_dispatch.set(dispatch.downgrade());
        self.stack.layers.on_register_dispatch(dispatch);
    }

    fn register_callsite(&self, metadata: &'static Metadata<'static>) -> Interest {
        self.stack.register_callsite(metadata)
    }

    fn max_level_hint(&self) -> Option<LevelFilter> {
        Some(LevelFilter::TRACE)
    }

    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        match self.route() {
            Route::Here => self.stack.enabled(metadata),
            Route::Elsewhere(to) => {
                note_if_dropped(to.as_ref(), metadata);
                to.is_some_and(|to| to.0.enabled(metadata))
            }
        }
    }

    fn new_span(&self, attributes: &Attributes<'_>) -> Id {
        if let Route::Elsewhere(to) = self.route() {
            note_if_dropped(to.as_ref(), attributes.metadata());
            return self.relay.new_span(to, attributes, |id| self.knows(id));
        }
        if !self.root.is_on_home_thread() {
            self.stack.prepare_thread();
        }
        let (metadata, close) = (attributes.metadata(), |id| _ = self.release(id));
        match attributes.parent() {
            // `Registry` panics on a parent that it does not have.
            Some(parent) if !self.check_reference(parent, metadata, Misuse::ClosedParent) => {
                self.stack.new_span(&Attributes::new_root(metadata, attributes.values()), close)
            }
            _ => self.stack.new_span(attributes, close),
        }
    }

    fn event(&self, event: &Event<'_>) {
        if let Route::Elsewhere(to) = self.route() {
            note_if_dropped(to.as_ref(), event.metadata());
            return to.into_iter().for_each(|to| to.0.event(event));
        }
        if let Some(parent) = event.parent() {
            self.check_reference(parent, event.metadata(), Misuse::ClosedParent);
        }
        self.stack.event(event);
    }

    fn record(&self, id: &Id, values: &Record<'_>) {
        match self.relay.owner_of(id) {
            Some(owner) => owner.0.record(id, values),
            None if self.knows(id) => self.stack.layers.record(id, values),
            None => {}
        }
    }

    fn record_follows_from(&self, id: &Id, cause: &Id) {
        if let Some(owner) = self.relay.owner_of(id) {
            return owner.0.record_follows_from(id, cause);
        }
        let Some(span) = self.root.recorder.open_span(id.into()) else { return };
        self.check_reference(cause, span.metadata, Misuse::ClosedCause);
        // A layer that looks the cause up may be left with its last reference.
        self.as_default(|| self.stack.layers.record_follows_from(id, cause)).unwrap_or_else(|link| link());
    }

    fn enter(&self, id: &Id) {
        if let Some(owner) = self.relay.owner_of(id) {
            with_installations(Installations::settle);
            owner.0.enter(id);
        } else if id.into_u64() != NOBODYS
            && with_installations(|installations| installations.enter(&self.root, id, notice_end_of_poll))
                .is_some()
        {
            self.stack.layers.enter(id);
        }
    }

    fn exit(&self, id: &Id) {
        if let Some(owner) = self.relay.owner_of(id) {
            owner.0.exit(id);
        } else if id.into_u64() != NOBODYS
            && with_installations(|installations| installations.exit(&self.root, id)).is_some()
        {
            self.stack.layers.exit(id);
        }
    }

    fn current_span(&self) -> Current {
        match self.route() {
            Route::Here => self.stack.layers.current_span(),
            Route::Elsewhere(to) => to.map_or_else(Current::none, |to| to.0.current_span()),
        }
    }

    fn clone_span(&self, id: &Id) -> Id {
        if self.knows(id) {
            return self.stack.layers.clone_span(id);
        }
        self.relay.clone_span(id, || match self.route() {
            Route::Here => None,
            Route::Elsewhere(to) => to,
        })
    }

    fn try_close(&self, id: Id) -> bool {
        if self.knows(&id) { self.release(id) } else { self.relay.try_close(id, outside) }
    }

    fn drop_span(&self, id: Id) {
        self.try_close(id);
    }

    #[expect(unsafe_code, reason = "`SpanTrace` and OpenTelemetry find their layers through this method")]
    unsafe fn downcast_raw(&self, id: TypeId) -> Option<*const ()> {
        if id == TypeId::of::<Arc<RootScope>>() {
            Some(ptr::from_ref(&self.root).cast())
        } else if id == TypeId::of::<Self>() {
            Some(ptr::from_ref(self).cast())
        } else {
            // The handle of a relayed span leads here, but its data is in the layers of the scope that has it.
            let successor = self.successor_with_spans();
            let subscriber = successor.as_ref().and_then(|it| it.0.downcast_ref()).unwrap_or(self);
            // SAFETY: the stack keeps the same promise. Ours lives as long as `self`, and the relay keeps a
            // successor's alive as long.
            let found = unsafe { subscriber.stack.downcast_raw(id) }?;
            successor.into_iter().for_each(|successor| self.relay.keep_alive(successor));
            Some(found)
        }
    }
}
