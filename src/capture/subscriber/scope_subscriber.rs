//! Implements the subscriber of a scope, which shields the scope's `Registry` from other threads, tests and
//! subscribers.
//!
//! A plain `Registry` assumes that it is the default on every thread and that every id is its own, and panics
//! or closes the wrong span otherwise. This subscriber checks each call first. It relays the records that
//! belong to another subscriber, drops ids that it does not know, and makes itself the default while a span
//! closes.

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

use super::iterative_close::release_iteratively;
use super::layered_registry::LayeredRegistry;
use super::relay::{Relay, UNRECORDED_ID};
use super::scope_layer::ScopeLayer;
use super::user_layers::{BoxedFilter, UserLayers};
use crate::capture::dispatch::thread_default::{DispatchTracking, read_default};
use crate::capture::dispatch::{
    Destination, Installations, Recipient, RootScope, global_scope, is_installed_on_top,
    is_process_taken_over, is_reserved, look_for_unseen_runtime, notice_end_of_poll, with_installations,
};
use crate::capture::process::callsites::{is_creating_ours, note_dropped_record};
use crate::store::{Callsite, Misuse};

pub(crate) struct ScopeSubscriber {
    root: Arc<RootScope>,
    registry: LayeredRegistry,
    relay: Relay,
    _dispatch_tracking: DispatchTracking,
}

impl ScopeSubscriber {
    pub(super) fn new(root: Arc<RootScope>, user_layers: Option<UserLayers>) -> Self {
        let registry = LayeredRegistry::new(ScopeLayer { root: root.clone(), user_layers });
        Self { root, registry, relay: Relay::default(), _dispatch_tracking: DispatchTracking::new() }
    }

    /// Returns the filters that a span or an event must pass to be recorded.
    pub(crate) fn filters(&self) -> impl Iterator<Item = &BoxedFilter> {
        self.registry.filters()
    }

    /// Says where a new span or event of this thread belongs.
    #[inline(always)]
    fn destination(&self) -> Destination {
        if is_installed_on_top(&self.root) {
            return Destination::ThisScope;
        }
        self.look_up_destination()
    }

    fn look_up_destination(&self) -> Destination {
        match with_installations(|installations| installations.destination(&self.root)) {
            // A record that no other subscriber takes belongs to the scope that has taken the process over.
            Some(Destination::Elsewhere(None)) => match global_scope() {
                Some(global) if Arc::ptr_eq(&global, &self.root) => Destination::ThisScope,
                global => Destination::Elsewhere(global.and_then(|global| Recipient::for_scope(&global))),
            },
            Some(destination) => destination,
            // The thread is ending, and a `Registry` may no longer be safe to use on it.
            None => Destination::Elsewhere(None),
        }
    }

    /// Draws the conclusions from a new span or event about the thread that it came from.
    #[inline(always)]
    fn note_record(&self) {
        let root = &*self.root;
        if root.other_subscribers.has_any_since_last_record() && root.is_on_opening_thread() {
            root.other_subscribers.note_record();
        }
        look_for_unseen_runtime(root);
    }

    /// Returns a scope that has taken the process over after this one, if this one has relayed a span to it
    /// that still has a handle.
    fn successor_with_spans(&self) -> Option<Recipient> {
        if self.root.is_live() || !self.root.owns_process.load(Ordering::Relaxed) {
            return None;
        }
        let successor = global_scope().and_then(|global| Recipient::for_scope(&global));
        self.relay.any_recipient(successor.as_ref())
    }

    /// Whether this scope has an open span with this id.
    fn has_span(&self, id: &Id) -> bool {
        // We ask the recorder, because a lookup in the `Registry` may end up holding the span's last
        // reference.
        self.root.recorder.is_open(id.into())
    }

    /// Returns whether the span that `callsite` names as its parent or cause is open in this scope. If that
    /// span was ours and has closed, this notes a `misuse`, which is given the closed span's callsite.
    fn check_reference(&self, id: &Id, callsite: Callsite, misuse: fn(Callsite) -> Misuse) -> bool {
        if self.has_span(id) {
            return true;
        }
        // Another subscriber may have an open span with the same id, and then that is more likely the one
        // meant.
        let is_open_elsewhere =
            || is_reserved(id.into_u64()) || outside().is_some_and(|it| it.registry_has(id) == Some(true));
        if let Some(closed) = self.root.recorder.closed_span(id.into()).filter(|_| !is_open_elsewhere()) {
            self.root.misuses.add(callsite, misuse(closed));
        }
        false
    }

    /// Runs `work` with this scope as the default, which a `Registry` needs to release a span's parent.
    /// Inside a dispatch the default cannot be changed, and `work` is given back.
    fn as_default<R, F: FnOnce() -> R>(&self, work: F) -> Result<R, F> {
        let is_ours = |default: &Dispatch| matches!(RootScope::of(default), Some(root) if Arc::ptr_eq(root, &self.root));
        match read_default(is_ours) {
            Some(true) => Ok(work()),
            Some(false) => {
                Ok(dispatcher::with_default(&self.root.dispatch().unwrap_or_else(Dispatch::none), work))
            }
            None => Err(work),
        }
    }

    /// Drops one reference to a span of ours, and returns whether that closed the span.
    #[inline]
    fn release(&self, id: Id) -> bool {
        release_iteratively(&self.root, id, |id| {
            match self.as_default(|| self.registry.inner.try_close(id.clone())) {
                Ok(is_closed) => is_closed,
                // Inside a dispatch, `tracing` gives the `Registry` a default that ignores everything. Its
                // release of the parent is lost, so we make that call ourselves.
                Err(try_close) => {
                    let parent = self.registry.inner.span_data(&id).and_then(|span| span.parent().cloned());
                    let is_closed = try_close();
                    if let Some(parent) = parent.filter(|_| is_closed) {
                        self.release(parent);
                    }
                    is_closed
                }
            }
        })
    }
}

/// Returns the subscriber that would be this thread's default if no scope were installed.
fn outside() -> Option<Recipient> {
    with_installations(|installations| installations.outside())?
}

/// Lets a later scope warn of a record that it has missed, in a process that an earlier scope had taken over.
fn note_if_dropped(recipient: Option<&Recipient>, metadata: &Metadata<'_>) {
    let callsite = metadata.callsite().0.metadata();
    // A bridge, such as `log`'s, makes new metadata for each call, so its callsite says nothing.
    if recipient.is_none() && ptr::eq(callsite, metadata) && is_process_taken_over() {
        note_dropped_record(callsite);
    }
}

impl Subscriber for ScopeSubscriber {
    fn on_register_dispatch(&self, dispatch: &Dispatch) {
        let _ = self.root.weak_dispatch.set(dispatch.downgrade());
        self.registry.inner.on_register_dispatch(dispatch);
    }

    fn register_callsite(&self, metadata: &'static Metadata<'static>) -> Interest {
        self.registry.register_callsite(metadata)
    }

    /// A scope asks for every level whatever its filters say, since even a span that it does not record takes
    /// the scope to other threads.
    fn max_level_hint(&self) -> Option<LevelFilter> {
        // `tracing` asks this whenever a subscriber is created, on the thread that creates it.
        if self.root.is_on_opening_thread() && self.root.is_live() && !is_creating_ours() {
            self.root.other_subscribers.note_new();
        }
        Some(LevelFilter::TRACE)
    }

    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        match self.destination() {
            Destination::ThisScope => self.registry.enabled(metadata),
            Destination::Elsewhere(to) => {
                note_if_dropped(to.as_ref(), metadata);
                to.is_some_and(|to| to.dispatch.enabled(metadata))
            }
        }
    }

    fn new_span(&self, attributes: &Attributes<'_>) -> Id {
        if let Destination::Elsewhere(to) = self.destination() {
            note_if_dropped(to.as_ref(), attributes.metadata());
            return self.relay.new_span(to, attributes, |id| self.has_span(id));
        }
        self.note_record();
        if !self.root.is_on_opening_thread() {
            self.registry.prepare_thread();
        }
        let (metadata, release) = (attributes.metadata(), |id| _ = self.release(id));
        match attributes.parent() {
            // A `Registry` panics on a parent that it does not have, so such a span becomes a root.
            Some(parent) if !self.check_reference(parent, metadata, Misuse::ClosedParent) => {
                self.registry.new_span(&Attributes::new_root(metadata, attributes.values()), release)
            }
            _ => self.registry.new_span(attributes, release),
        }
    }

    fn event(&self, event: &Event<'_>) {
        if let Destination::Elsewhere(to) = self.destination() {
            note_if_dropped(to.as_ref(), event.metadata());
            if let Some(to) = to {
                to.dispatch.event(event);
            }
            return;
        }
        self.note_record();
        // An unknown parent does an event no harm, so the check only serves the lint.
        if let Some(parent) = event.parent() {
            self.check_reference(parent, event.metadata(), Misuse::ClosedParent);
        }
        self.registry.event(event);
    }

    fn record(&self, id: &Id, values: &Record<'_>) {
        match self.relay.recipient_of(id) {
            Some(to) => to.dispatch.record(id, values),
            None if self.has_span(id) => self.registry.inner.record(id, values),
            None => {}
        }
    }

    fn record_follows_from(&self, id: &Id, cause: &Id) {
        if let Some(to) = self.relay.recipient_of(id) {
            return to.dispatch.record_follows_from(id, cause);
        }
        let Some(span) = self.root.recorder.open_span(id.into()) else { return };
        self.check_reference(cause, span.metadata, Misuse::ClosedCause);
        // A layer that looks the cause up may end up with its last reference, and then releases its parent.
        self.as_default(|| self.registry.inner.record_follows_from(id, cause)).unwrap_or_else(|link| link());
    }

    fn enter(&self, id: &Id) {
        if let Some(to) = self.relay.recipient_of(id) {
            // The span was relayed because this scope could not be uninstalled then. That may work now, since
            // `tracing` calls `enter` outside a dispatch.
            with_installations(Installations::update_default);
            to.dispatch.enter(id);
        } else if id.into_u64() != UNRECORDED_ID {
            // Without our thread-local, those of the `Registry` may be gone too, so it is left alone.
            let noted = with_installations(|it| it.enter(&self.root, id, notice_end_of_poll));
            if noted.is_some() {
                self.registry.inner.enter(id);
            }
        }
    }

    fn exit(&self, id: &Id) {
        if let Some(to) = self.relay.recipient_of(id) {
            to.dispatch.exit(id);
        } else if id.into_u64() != UNRECORDED_ID {
            // As in `enter`, the `Registry` is left alone while the thread ends.
            let noted = with_installations(|it| it.exit(&self.root, id));
            if noted.is_some() {
                self.registry.inner.exit(id);
            }
        }
    }

    fn current_span(&self) -> Current {
        match self.destination() {
            Destination::ThisScope => self.registry.inner.current_span(),
            Destination::Elsewhere(to) => to.map_or_else(Current::none, |to| to.dispatch.current_span()),
        }
    }

    fn clone_span(&self, id: &Id) -> Id {
        if self.has_span(id) {
            return self.registry.inner.clone_span(id);
        }
        self.relay.clone_span(id, || match self.destination() {
            Destination::ThisScope => None,
            Destination::Elsewhere(to) => to,
        })
    }

    fn try_close(&self, id: Id) -> bool {
        if self.has_span(&id) { self.release(id) } else { self.relay.try_close(id, outside) }
    }

    fn drop_span(&self, id: Id) {
        self.try_close(id);
    }

    #[expect(unsafe_code, reason = "`SpanTrace` and OpenTelemetry find their layers through this method")]
    unsafe fn downcast_raw(&self, id: TypeId) -> Option<*const ()> {
        if id == TypeId::of::<Arc<RootScope>>() {
            // This is how `RootScope::of` recognizes a scope's dispatcher.
            Some(ptr::from_ref(&self.root).cast())
        } else if id == TypeId::of::<Self>() {
            Some(ptr::from_ref(self).cast())
        } else {
            // The handle of a relayed span leads here, but its data is in the layers of the scope that has
            // it.
            let successor = self.successor_with_spans();
            let subscriber = successor.as_ref().and_then(|it| it.dispatch.downcast_ref()).unwrap_or(self);
            // SAFETY: the registry returns a valid pointer to the type with this id, as we must. Ours lives
            // as long as `self`, and the relay keeps a successor's alive as long.
            let found = unsafe { subscriber.registry.downcast_raw(id) }?;
            if let Some(successor) = successor {
                self.relay.keep_alive(successor);
            }
            Some(found)
        }
    }
}
