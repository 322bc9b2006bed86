//! The subscriber of a scope: a `Registry` with layers, shielded from the other threads and tests.

use std::any::TypeId;
use std::ptr;
use std::sync::Arc;

use scopeguard::ScopeGuard;
use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Dispatch, Event, Metadata, Subscriber, dispatcher};
use tracing_core::span::Current;
use tracing_subscriber::layer::{Layered, SubscriberExt};
use tracing_subscriber::registry::{LookupSpan, SpanData};
use tracing_subscriber::{Layer, Registry};

use super::guests::Guests;
use super::installations::Installations;
use super::root_scope::RootScope;
use super::thread::{Installed, with_installations};
use super::{blank_spans, closing, process};
use crate::record::{AssertionsLayer, real_metadata};

pub(crate) type BoxedLayer = Box<dyn Layer<Registry> + Send + Sync>;

/// A scope's dispatcher, ready to be installed on any thread.
#[derive(Clone)]
pub(crate) struct ScopeDispatch {
    pub(crate) root: Arc<RootScope>,
    pub(crate) dispatch: Dispatch,
}

impl ScopeDispatch {
    pub(crate) fn new(root: RootScope, ours: AssertionsLayer<Registry>, theirs: Option<BoxedLayer>) -> Self {
        process::keep_callsites_enabled();
        process::keep_dispatches_visible();
        let root = Arc::new(root);
        let subscriber = ScopeSubscriber {
            root: root.clone(),
            has_other_layers: theirs.is_some(),
            // Ours comes last, so that the others have seen whatever ends a `wait`.
            inner: blank_spans::registry_with_reserved_ids().with(Layer::and_then(theirs, ours)),
            guests: Guests::default(),
        };
        Self { root, dispatch: Dispatch::new(subscriber) }
    }

    /// `None` once nothing can record into `root` any more.
    pub(crate) fn of(root: Arc<RootScope>) -> Option<Self> {
        Some(Self { dispatch: root.dispatch.get()?.upgrade()?, root })
    }

    /// `None` if the scope has ended, or the thread's default cannot be changed now.
    pub(crate) fn install(&self) -> Option<Installed> {
        if self.root.is_live() { Installed::new(&self.root, &self.dispatch) } else { None }
    }
}

struct ScopeSubscriber {
    root: Arc<RootScope>,
    inner: Layered<Layered<AssertionsLayer<Registry>, Option<BoxedLayer>, Registry>, Registry>,
    has_other_layers: bool,
    guests: Guests,
}

impl ScopeSubscriber {
    /// Who gets this thread's new spans and events, if not this subscriber.
    #[inline]
    fn detour(&self) -> Option<Dispatch> {
        if with_installations(|installations| installations.is_explicitly(&self.root)) == Some(true) {
            return None;
        }
        match with_installations(|installations| installations.detour(&self.root)) {
            Some(None) if self.root.is_live() => None,
            Some(Some(other)) => Some(other),
            _ => Some(Dispatch::none()),
        }
    }

    fn knows(&self, id: &Id) -> bool {
        self.inner.span_data(id).is_some_and(|span| !blank_spans::is_blank(span.metadata()))
    }

    #[inline]
    fn other_owner_of(&self, id: &Id) -> Option<Dispatch> {
        self.guests.owner_of(id).filter(|_| !self.knows(id))
    }

    /// Lets the per-layer filters of the user's layers decide. The overall answer is ignored: no
    /// layer may hide something from the assertions.
    fn consult_other_layers(&self, ask: impl FnOnce() -> bool) {
        if self.has_other_layers {
            ask();
        }
    }

    fn create(&self, attributes: &Attributes<'_>) -> Id {
        self.consult_other_layers(|| self.inner.enabled(attributes.metadata()));
        // If a `Debug` impl panics, no handle to the span exists, and it would hold its parent open.
        let on_panic = scopeguard::guard((), |()| {
            let current = self.inner.current_span();
            if let Some(parent) = if attributes.is_contextual() { current.id() } else { attributes.parent() }
            {
                self.try_close(parent.clone());
            }
        });
        let id = self.inner.new_span(attributes);
        ScopeGuard::into_inner(on_panic);
        id
    }

    /// Drops one reference. `Registry` releases the parent through the thread's default dispatcher.
    fn release(&self, id: Id) -> bool {
        let is_us = |current: &Dispatch| current.downcast_ref::<Self>().is_some_and(|it| ptr::eq(it, self));
        match process::with_current(is_us) {
            Some(true) => self.inner.try_close(id),
            Some(false) => {
                let us = self.root.dispatch.get().and_then(|us| us.upgrade()).unwrap_or_else(Dispatch::none);
                dispatcher::with_default(&us, || self.inner.try_close(id))
            }
            // The default is nobody now and cannot be changed, so the parent is left to us.
            None => {
                let parent = self.inner.span_data(&id).and_then(|span| span.parent().cloned());
                let closed = self.inner.try_close(id);
                if let Some(parent) = parent.filter(|_| closed) {
                    self.try_close(parent);
                }
                closed
            }
        }
    }
}

impl Subscriber for ScopeSubscriber {
    fn on_register_dispatch(&self, dispatch: &Dispatch) {
        let _ = self.root.dispatch.set(dispatch.downgrade());
        // `Option` does not pass this on in `tracing-subscriber` 0.3.22.
        if let Some(theirs) = self.inner.downcast_ref::<Option<BoxedLayer>>().and_then(Option::as_ref) {
            theirs.on_register_dispatch(dispatch);
        }
    }

    fn register_callsite(&self, metadata: &'static Metadata<'static>) -> Interest {
        if self.has_other_layers {
            self.inner.register_callsite(metadata);
        }
        Interest::sometimes()
    }

    fn max_level_hint(&self) -> Option<LevelFilter> {
        Some(LevelFilter::TRACE)
    }

    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        self.detour().is_none_or(|other| other.enabled(metadata))
    }

    fn new_span(&self, attributes: &Attributes<'_>) -> Id {
        if let Some(other) = self.detour() {
            return self.guests.add_handle(other.new_span(attributes), other);
        }
        match attributes.parent() {
            // `Registry` panics on a parent that belongs to another subscriber.
            Some(parent) if !self.knows(parent) => {
                self.create(&Attributes::new_root(attributes.metadata(), attributes.values()))
            }
            _ => self.create(attributes),
        }
    }

    fn event(&self, event: &Event<'_>) {
        if let Some(other) = self.detour() {
            return other.event(event);
        }
        self.consult_other_layers(|| {
            self.inner.enabled(real_metadata(event)) && self.inner.event_enabled(event)
        });
        self.inner.event(event);
    }

    fn record(&self, id: &Id, values: &Record<'_>) {
        match self.other_owner_of(id) {
            Some(owner) => owner.record(id, values),
            None if self.knows(id) => self.inner.record(id, values),
            None => {}
        }
    }

    fn record_follows_from(&self, id: &Id, cause: &Id) {
        match self.other_owner_of(id) {
            Some(owner) => owner.record_follows_from(id, cause),
            None if !self.knows(id) => {}
            None if self.knows(cause) => self.inner.record_follows_from(id, cause),
            // No span has this id, whereas `cause` could be that of a blank one.
            None => self.inner.record_follows_from(id, &Id::from_u64(u64::MAX)),
        }
    }

    fn enter(&self, id: &Id) {
        if let Some(owner) = self.other_owner_of(id) {
            with_installations(Installations::settle);
            owner.enter(id);
        } else if with_installations(|installations| installations.enter(&self.root, id)).is_some() {
            self.inner.enter(id);
        }
    }

    fn exit(&self, id: &Id) {
        if let Some(owner) = self.other_owner_of(id) {
            owner.exit(id);
        } else if with_installations(|installations| installations.exit(&self.root, id)).is_some() {
            self.inner.exit(id);
        }
    }

    fn current_span(&self) -> Current {
        match self.detour() {
            Some(other) => other.current_span(),
            None => self.inner.current_span(),
        }
    }

    fn clone_span(&self, id: &Id) -> Id {
        if self.knows(id) {
            return self.inner.clone_span(id);
        }
        match self.guests.owner_of(id).or_else(|| self.detour()) {
            Some(owner) => self.guests.add_handle(owner.clone_span(id), owner),
            None => id.clone(),
        }
    }

    fn try_close(&self, id: Id) -> bool {
        if self.knows(&id) {
            return closing::without_recursion(&self.root, id, |id| self.release(id));
        }
        // Otherwise it is a guest, or a parent that another `Registry` releases through the default.
        self.guests.remove_handle(&id).is_some_and(|owner| {
            with_installations(Installations::settle);
            owner.try_close(id)
        })
    }

    #[expect(unsafe_code, reason = "`SpanTrace` and OpenTelemetry find their layers through this method")]
    unsafe fn downcast_raw(&self, id: TypeId) -> Option<*const ()> {
        if id == TypeId::of::<Self>() {
            Some(ptr::from_ref(self).cast())
        } else if id == TypeId::of::<Arc<RootScope>>() {
            Some(ptr::from_ref(&self.root).cast())
        } else {
            // SAFETY: `inner` keeps the same promise, and lives as long as `self`.
            unsafe { self.inner.downcast_raw(id) }
        }
    }
}
