//! Defines [`AssertionsLayer`], which passes a subscriber's spans and events to a registry's recorder.
//!
//! Most callbacks are passed straight on. Two things take more work. An event's parent must be found even if a
//! per-layer filter hides that span from the layer. And a second dispatcher must exist while the user's is
//! created, because with only one, `tracing` disables for all threads a callsite that is first reached on a
//! thread without it.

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

use super::assertion_registry::AssertionRegistry;
use crate::capture::process::second_dispatcher;
use crate::capture::record::{Recorder, SpanKey};
use crate::lock::lock;

/// A layer that records the spans and events of your own subscriber into an
/// [`AssertionRegistry`].
///
/// You do not need it with a [scope](crate::SpanAssertions), which installs a subscriber by itself.
///
/// # Examples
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
    /// This number is unique to the layer. It keeps apart the span ids of subscribers that share a recorder.
    serial: u64,
    /// `tracing` counts the dispatchers only when one is created. So this one is kept from when the layer joins
    /// a subscriber until that subscriber's dispatcher has been created.
    second_dispatcher: Mutex<Option<Dispatch>>,
    /// The dispatcher that the layer is in. Through it we reach the spans that a per-layer filter hides from
    /// `Context`. It is weak because it owns the layer.
    dispatch: OnceLock<WeakDispatch>,
    subscriber: PhantomData<fn(S) -> S>,
}

impl<S> AssertionsLayer<S> {
    /// Creates a layer that records into `registry`.
    ///
    /// Several subscribers may each have a layer for the same registry.
    ///
    /// # Examples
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
    /// Returns the nearest span around `event` that the layer's filter has not hidden.
    ///
    /// A span created in the event's place would get that parent. `Context::event_span` does not always find it,
    /// because it does not go on from a hidden span to that span's ancestors.
    fn parent_of(&self, event: &Event<'_>, context: &Context<'_, S>) -> Option<Id> {
        let current = context.current_span();
        let nearest = if event.is_contextual() { current.id() } else { event.parent() }?;
        if context.span(nearest).is_some() {
            return Some(nearest.clone());
        }
        self.visible_ancestor(nearest, context).or_else(|| Some(context.event_span(event)?.id()))
    }

    /// Returns the nearest ancestor of `hidden` that the layer can see, by asking the subscriber past the filter.
    fn visible_ancestor(&self, hidden: &Id, context: &Context<'_, S>) -> Option<Id> {
        let dispatch = self.dispatch.get()?.upgrade()?;
        let spans = dispatch.downcast_ref::<S>()?;
        let mut lineage = iter::successors(Some(hidden.clone()), |id| spans.span_data(id)?.parent().cloned());
        lineage.find(|id| context.span(id).is_some())
    }

    /// Takes the thread's default as the layer's dispatcher, if the layer is in it and has not been told of one.
    ///
    /// In `tracing-subscriber` 0.3.22, a layer inside an `Option` or a `Vec` never gets `on_register_dispatch`.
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
        // Only a dispatcher that exists registers callsites, so this can stand in for `on_register_dispatch`.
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
