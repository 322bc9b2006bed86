//! Turns `Layer` callbacks into journal entries. It knows nothing of assertions.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};
use tracing_subscriber::layer::{Context, Filter, Layer};
use tracing_subscriber::registry::LookupSpan;

use super::journal::{NewStep, Origin, SpanKey};
#[cfg(feature = "log")]
use super::log_records;
use super::recorder::Recorder;
use super::visitor::Visitor;

#[cfg(feature = "log")]
pub(crate) use super::log_records::real_metadata;

#[cfg(not(feature = "log"))]
pub(crate) fn real_metadata(event: &Event<'_>) -> &'static Metadata<'static> {
    event.metadata()
}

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
    #[cfg_attr(not(feature = "log"), expect(dead_code))]
    takes_log_records: bool,
}

/// Marks a span that the filter rejected.
struct Rejected;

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
        SpanKey { layer: self.serial, id: id.into_non_zero_u64() }
    }

    /// Formats the values first, so that users' code runs outside every lock.
    #[inline]
    fn write_with_values(&self, entry: NewStep, visit: impl FnOnce(&mut Visitor)) {
        let callsite = || match entry {
            NewStep::Created(_, origin) | NewStep::Emitted(origin) => Some(origin.metadata),
            _ => None,
        };
        Visitor::collect(visit, |values| self.recorder.write(entry, Some(values), callsite));
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> AssertionsLayer<S> {
    /// The filter, if there is one and it accepted this span.
    #[inline]
    fn filter_of(&self, id: &Id, context: &Context<'_, S>) -> Option<&BoxedFilter<S>> {
        let filter = self.filter.as_ref()?;
        context.span(id)?.extensions().get::<Rejected>().is_none().then_some(filter)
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

    /// Where `event` comes from, unless it is not to be recorded.
    fn origin_of(
        &self,
        event: &Event<'_>,
        metadata: &'static Metadata<'static>,
        context: &Context<'_, S>,
    ) -> Option<Origin> {
        let passes = |filter| accepts(filter, metadata, context) && filter.event_enabled(event, context);
        if !self.filter.as_ref().is_none_or(passes) {
            return None;
        }
        let parent = match self.sees_every_span {
            true => self.parent_key(event.parent(), event.is_contextual(), context),
            false => context.event_span(event).map(|span| self.key(&span.id())),
        };
        Some(Origin { metadata, parent, explicit: !event.is_contextual() })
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
                if let Some(span) = context.span(id) {
                    span.extensions_mut().replace(Rejected);
                }
                return self.recorder.write(NewStep::Skipped { span, parent }, None, || None);
            }
            filter.on_new_span(attributes, id, context);
        }
        let origin = Origin { metadata, parent, explicit: !attributes.is_contextual() };
        self.write_with_values(NewStep::Created(span, origin), |visitor| attributes.record(visitor));
    }

    fn on_record(&self, id: &Id, values: &Record<'_>, context: Context<'_, S>) {
        match self.filter_of(id, &context) {
            Some(filter) => filter.on_record(id, values, context),
            None if self.filter.is_some() => return,
            None => {}
        }
        self.write_with_values(NewStep::Recorded(self.key(id)), |visitor| values.record(visitor));
    }

    fn on_follows_from(&self, id: &Id, cause: &Id, _: Context<'_, S>) {
        self.recorder.write(NewStep::Linked { span: self.key(id), cause: self.key(cause) }, None, || None);
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, S>) {
        #[cfg(feature = "log")]
        if log_records::is_log_record(event) {
            let origin =
                self.takes_log_records.then(|| self.origin_of(event, real_metadata(event), &context));
            if let Some(origin) = origin.flatten() {
                self.write_with_values(NewStep::Emitted(origin), |visitor| {
                    log_records::visit_message(event, visitor);
                });
            }
            return;
        }
        if let Some(origin) = self.origin_of(event, event.metadata(), &context) {
            self.write_with_values(NewStep::Emitted(origin), |visitor| event.record(visitor));
        }
    }

    fn on_enter(&self, id: &Id, context: Context<'_, S>) {
        if let Some(filter) = self.filter_of(id, &context) {
            filter.on_enter(id, context.clone());
        }
        self.recorder.write(NewStep::Entered(self.key(id)), None, || context.metadata(id));
    }

    fn on_exit(&self, id: &Id, context: Context<'_, S>) {
        if let Some(filter) = self.filter_of(id, &context) {
            filter.on_exit(id, context.clone());
        }
        self.recorder.write(NewStep::Exited(self.key(id)), None, || context.metadata(id));
    }

    fn on_close(&self, id: Id, context: Context<'_, S>) {
        if let Some(filter) = self.filter_of(&id, &context) {
            filter.on_close(id.clone(), context.clone());
        }
        self.recorder.write(NewStep::Closed(self.key(&id)), None, || context.metadata(&id));
    }
}

impl<S> fmt::Debug for AssertionsLayer<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AssertionsLayer").finish_non_exhaustive()
    }
}
