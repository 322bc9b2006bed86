//! The layer that feeds a registry.

use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::{fmt, iter};

use tracing::dispatcher::WeakDispatch;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Dispatch, Event, Metadata, Subscriber};
use tracing_subscriber::layer::{Context, Layer};
use tracing_subscriber::registry::{LookupSpan, SpanData};

use super::assertions::AssertionRegistry;
use crate::capture::process::second_dispatcher;
use crate::capture::record::{Recorder, SpanKey};
use crate::lock::lock;

/// The layer that feeds an [`AssertionRegistry`](crate::AssertionRegistry), for a subscriber of
/// your own. A [scope](crate::SpanAssertions) installs one by itself.
///
/// ```
/// use tracing_span_assertions::{AssertionRegistry, AssertionsLayer};
/// use tracing_subscriber::layer::SubscriberExt;
///
/// let registry = AssertionRegistry::default();
/// let subscriber = tracing_subscriber::registry().with(AssertionsLayer::new(&registry));
/// let connected = registry.span("connect").was_closed().finalize();
///
/// tracing::subscriber::with_default(subscriber, || drop(tracing::info_span!("connect")));
/// connected.assert();
/// ```
pub struct AssertionsLayer<S> {
    recorder: Arc<Recorder>,
    /// Keeps apart the span ids of subscribers that share a recorder.
    serial: u64,
    /// `tracing` counts dispatchers only as one is created, so this is dropped just after ours is.
    second_dispatcher: Mutex<Option<Dispatch>>,
    /// The way to the spans that a per-layer filter hides from `Context`.
    dispatch: OnceLock<WeakDispatch>,
    subscriber: PhantomData<fn(S) -> S>,
}

impl<S> AssertionsLayer<S> {
    /// A layer that feeds `registry`. Several subscribers may each have one for the same registry.
    ///
    /// ```
    /// # use tracing_span_assertions::{AssertionRegistry, AssertionsLayer};
    /// # use tracing_subscriber::layer::SubscriberExt;
    /// let registry = AssertionRegistry::default();
    /// let subscriber = tracing_subscriber::registry().with(AssertionsLayer::new(&registry));
    /// ```
    pub fn new(registry: &AssertionRegistry) -> Self {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        Self {
            recorder: registry.owner.recorder.clone(),
            serial: SERIALS.fetch_add(1, Ordering::Relaxed),
            second_dispatcher: Mutex::new(None),
            dispatch: OnceLock::new(),
            subscriber: PhantomData,
        }
    }

    fn key(&self, id: &Id) -> SpanKey {
        SpanKey { layer: self.serial, id: id.into_u64() }
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> AssertionsLayer<S> {
    /// The parent that a span would get in the event's place. `Context::event_span` stops at a hidden one.
    fn parent_of(&self, event: &Event<'_>, context: &Context<'_, S>) -> Option<Id> {
        let current = context.current_span();
        let nearest = if event.is_contextual() { current.id() } else { event.parent() }?;
        if context.span(nearest).is_some() {
            return Some(nearest.clone());
        }
        self.visible_ancestor(nearest, context).or_else(|| Some(context.event_span(event)?.id()))
    }

    fn visible_ancestor(&self, hidden: &Id, context: &Context<'_, S>) -> Option<Id> {
        let dispatch = self.dispatch.get()?.upgrade()?;
        let spans = dispatch.downcast_ref::<S>()?;
        let mut lineage = iter::successors(Some(hidden.clone()), |id| spans.span_data(id)?.parent().cloned());
        lineage.find(|id| context.span(id).is_some())
    }

    /// `Option` and `Vec` do not pass `on_register_dispatch` on in `tracing-subscriber` 0.3.22.
    fn look_for_dispatch(&self) {
        if self.dispatch.get().is_none() {
            let current = Dispatch::default();
            if current.downcast_ref::<Self>().is_some_and(|layer| layer.serial == self.serial) {
                self.on_register_dispatch(&current);
            }
        }
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for AssertionsLayer<S> {
    fn on_layer(&mut self, _: &mut S) {
        self.second_dispatcher = Mutex::new(second_dispatcher());
    }

    fn on_register_dispatch(&self, dispatch: &Dispatch) {
        let _ = self.dispatch.set(dispatch.downgrade());
        lock(&self.second_dispatcher).take();
    }

    fn register_callsite(&self, _: &'static Metadata<'static>) -> Interest {
        if self.dispatch.get().is_none() {
            lock(&self.second_dispatcher).take();
            self.look_for_dispatch();
        }
        Interest::always()
    }

    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        let parent = context.span(id).and_then(|span| span.parent()).map(|parent| self.key(&parent.id()));
        self.recorder.create(self.key(id), attributes, parent);
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, S>) {
        self.recorder.emit(event, self.parent_of(event, &context).map(|id| self.key(&id)));
    }

    fn on_record(&self, id: &Id, values: &Record<'_>, _: Context<'_, S>) {
        self.recorder.record(self.key(id), values);
    }

    fn on_follows_from(&self, id: &Id, cause: &Id, _: Context<'_, S>) {
        self.recorder.link(self.key(id), self.key(cause));
    }

    fn on_enter(&self, id: &Id, _: Context<'_, S>) {
        self.look_for_dispatch();
        self.recorder.enter(self.key(id));
    }

    fn on_exit(&self, id: &Id, _: Context<'_, S>) {
        self.recorder.exit(self.key(id));
    }

    fn on_close(&self, id: Id, _: Context<'_, S>) {
        self.recorder.close(self.key(&id));
    }

    fn on_id_change(&self, old: &Id, new: &Id, _: Context<'_, S>) {
        self.recorder.change_id(self.key(old), self.key(new));
    }
}

impl<S> fmt::Debug for AssertionsLayer<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AssertionsLayer").finish_non_exhaustive()
    }
}
