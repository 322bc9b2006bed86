//! Turns `Layer` callbacks into journal entries. It knows nothing of assertions.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};
use tracing_subscriber::layer::{Context, Filter, Layer};
use tracing_subscriber::registry::LookupSpan;

use super::log_records::{is_log_callsite, real_metadata};
use super::open_spans::SpanKey;
use super::recorder::Recorder;

pub(crate) type BoxedFilter<S> = Box<dyn Filter<S> + Send + Sync>;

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
    /// Applied here and not by `Filtered`, so that what it rejects is still a real span. Such a span
    /// carries the scope to other threads and leads to its parent, whatever other tests enable.
    filter: Option<BoxedFilter<S>>,
    /// If not, the user may have wrapped this in a `Filtered`, and only `Context` can skip the spans
    /// which that hides. Asking it is slower.
    sees_every_span: bool,
    takes_log_records: bool,
}

impl<S> AssertionsLayer<S> {
    pub(crate) fn for_registry(recorder: Arc<Recorder>) -> Self {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        let serial = SERIALS.fetch_add(1, Ordering::Relaxed);
        Self { recorder, serial, filter: None, sees_every_span: false, takes_log_records: true }
    }

    pub(crate) fn for_scope(
        recorder: Arc<Recorder>,
        filter: Option<BoxedFilter<S>>,
        takes_log_records: bool,
    ) -> Self {
        Self { recorder, serial: 0, filter, sees_every_span: true, takes_log_records }
    }

    fn key(&self, id: &Id) -> SpanKey {
        SpanKey { layer: self.serial, id: id.into_u64() }
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> AssertionsLayer<S> {
    /// The filter, if there is one and it accepted this span.
    #[inline]
    fn filter_of(&self, id: &Id) -> Option<&BoxedFilter<S>> {
        let filter = self.filter.as_ref()?;
        self.recorder.open_span(self.key(id))?.index().and(Some(filter))
    }

    fn parent_key(
        &self,
        given: Option<&Id>,
        is_contextual: bool,
        context: &Context<'_, S>,
    ) -> Option<SpanKey> {
        if is_contextual {
            context.current_span().id().map(|id| self.key(id))
        } else {
            given.map(|id| self.key(id))
        }
    }
}

/// Asks about the callsite every time: another thread may still be registering it.
fn accepts<S>(
    filter: &BoxedFilter<S>,
    metadata: &'static Metadata<'static>,
    context: &Context<'_, S>,
) -> bool {
    let interest = filter.callsite_enabled(metadata);
    filter.max_level_hint().is_none_or(|most| *metadata.level() <= most)
        && (interest.is_always() || interest.is_sometimes() && filter.enabled(metadata, context))
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for AssertionsLayer<S> {
    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        let (span, metadata) = (self.key(id), attributes.metadata());
        let parent = match self.sees_every_span {
            true => self.parent_key(attributes.parent(), attributes.is_contextual(), &context),
            false => context.span(id).and_then(|span| span.parent()).map(|parent| self.key(&parent.id())),
        };
        if let Some(filter) = &self.filter {
            if !accepts(filter, metadata, &context) {
                return self.recorder.skip(span, attributes, parent);
            }
            filter.on_new_span(attributes, id, context);
        }
        self.recorder.create(span, attributes, parent);
    }

    fn on_record(&self, id: &Id, values: &Record<'_>, context: Context<'_, S>) {
        match self.filter_of(id) {
            Some(filter) => filter.on_record(id, values, context),
            None if self.filter.is_some() => return,
            None => {}
        }
        self.recorder.record(self.key(id), values);
    }

    fn on_follows_from(&self, id: &Id, cause: &Id, _: Context<'_, S>) {
        self.recorder.link(self.key(id), self.key(cause));
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, S>) {
        let passes =
            |filter| accepts(filter, real_metadata(event), &context) && filter.event_enabled(event, &context);
        if (self.takes_log_records || !is_log_callsite(event.metadata()))
            && self.filter.as_ref().is_none_or(passes)
        {
            let parent = match self.sees_every_span {
                true => self.parent_key(event.parent(), event.is_contextual(), &context),
                false => context.event_span(event).map(|span| self.key(&span.id())),
            };
            self.recorder.emit(event, parent);
        }
    }

    fn on_enter(&self, id: &Id, context: Context<'_, S>) {
        if let Some(filter) = self.filter_of(id) {
            filter.on_enter(id, context.clone());
        }
        self.recorder.enter(self.key(id));
    }

    fn on_exit(&self, id: &Id, context: Context<'_, S>) {
        if let Some(filter) = self.filter_of(id) {
            filter.on_exit(id, context.clone());
        }
        self.recorder.exit(self.key(id));
    }

    fn on_close(&self, id: Id, context: Context<'_, S>) {
        if let Some(filter) = self.filter_of(&id) {
            filter.on_close(id.clone(), context.clone());
        }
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
