//! The layers and filters that a user gives to a scope.

use std::cell::Cell;
use std::ptr;
use std::sync::Mutex;

use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Event, Metadata};
use tracing_subscriber::filter::Filtered;
use tracing_subscriber::layer::{Context, Filter};
use tracing_subscriber::{Layer, Registry};

use crate::capture::record::{OpenSpan, real_metadata};
use crate::lock::lock;
use crate::number_map::NumberMap;

pub(crate) type BoxedLayer = Box<dyn Layer<Registry> + Send + Sync>;
pub(crate) type BoxedFilter = Box<dyn Filter<Registry> + Send + Sync>;

pub(super) struct Additions {
    /// What they reject as a whole still exists for the assertions, so a filter has to hide it from them.
    pub(super) layers: Option<Filtered<BoxedLayer, Curtain, Registry>>,
    /// By id. Only the keys count.
    hidden: Mutex<NumberMap>,
    /// Applied by us and not by `Filtered`, so that what it rejects is still a real span. Such a span
    /// carries the scope to other threads and leads to its parent, whatever other tests enable.
    pub(super) filter: Option<BoxedFilter>,
    pub(super) production_filter: Option<BoxedFilter>,
}

/// What a call to `enabled` means. It is the only way to get a `Context` before a span exists.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Question {
    InProduction,
    ForLayers,
    /// No question: it draws the [`Curtain`] over the next span or event.
    Hide,
}

thread_local! {
    pub(super) static QUESTION: Cell<Question> = const { Cell::new(Question::InProduction) };
}

pub(super) struct Curtain;

impl Filter<Registry> for Curtain {
    fn enabled(&self, _: &Metadata<'_>, _: &Context<'_, Registry>) -> bool {
        QUESTION.get() != Question::Hide
    }
}

impl Additions {
    /// `None` if there are none.
    pub(super) fn new(
        layers: Option<BoxedLayer>,
        filter: Option<BoxedFilter>,
        production_filter: Option<BoxedFilter>,
    ) -> Option<Self> {
        let layers = layers.map(|layers| layers.with_filter(Curtain));
        (layers.is_some() || filter.is_some() || production_filter.is_some()).then(|| Self {
            layers,
            hidden: Mutex::default(),
            filter,
            production_filter,
        })
    }

    pub(super) fn enabled(&self, metadata: &Metadata<'_>, context: Context<'_, Registry>) -> bool {
        if QUESTION.get() != Question::InProduction {
            return self.layers.enabled(metadata, context);
        }
        let Some(filter) = &self.production_filter else { return true };
        match metadata.callsite().0.metadata() {
            own if ptr::eq(own, metadata) => accepts(filter, own, &context),
            // A bridge, such as `log`'s, describes each call anew.
            _ => is_within_level(filter, metadata) && filter.enabled(metadata, &context),
        }
    }

    pub(super) fn event_enabled(&self, event: &Event<'_>, context: Context<'_, Registry>) -> bool {
        match QUESTION.get() {
            Question::InProduction => self.production_filter.event_enabled(event, &context),
            _ => self.layers.as_ref().is_none_or(|layers| layers.event_enabled(event, context)),
        }
    }

    /// Returns whether the span is to be recorded.
    pub(super) fn on_new_span(
        &self,
        attributes: &Attributes<'_>,
        id: &Id,
        context: Context<'_, Registry>,
    ) -> bool {
        if self.layers.is_some() && QUESTION.get() == Question::Hide {
            lock(&self.hidden).insert(id.into_u64(), 0);
        }
        Filter::on_new_span(&self.production_filter, attributes, id, context.clone());
        self.layers.on_new_span(attributes, id, context.clone());
        let Some(filter) = &self.filter else { return true };
        let is_accepted = accepts(filter, attributes.metadata(), &context);
        if is_accepted {
            filter.on_new_span(attributes, id, context);
        }
        is_accepted
    }

    /// Returns whether the event is to be recorded.
    pub(super) fn on_event(&self, event: &Event<'_>, context: Context<'_, Registry>) -> bool {
        self.layers.on_event(event, context.clone());
        let passes =
            |filter| accepts(filter, real_metadata(event), &context) && filter.event_enabled(event, &context);
        self.filter.as_ref().is_none_or(passes)
    }

    pub(super) fn on_follows_from(&self, id: &Id, cause: &Id, context: Context<'_, Registry>) {
        match &self.layers {
            // `Filtered` would keep an unknown cause to itself.
            Some(layers) if !context.exists(cause) && !lock(&self.hidden).contains_key(&id.into_u64()) => {
                layers.inner().on_follows_from(id, cause, context)
            }
            layers => layers.on_follows_from(id, cause, context),
        }
    }

    /// Returns whether the values are to be recorded.
    pub(super) fn on_record(
        &self,
        span: OpenSpan,
        id: &Id,
        values: &Record<'_>,
        context: Context<'_, Registry>,
    ) -> bool {
        self.filters_of(span).for_each(|filter| filter.on_record(id, values, context.clone()));
        self.layers.on_record(id, values, context);
        span.is_accepted
    }

    pub(super) fn on_enter(&self, span: OpenSpan, id: &Id, context: Context<'_, Registry>) {
        self.filters_of(span).for_each(|filter| filter.on_enter(id, context.clone()));
        self.layers.on_enter(id, context);
    }

    pub(super) fn on_exit(&self, span: OpenSpan, id: &Id, context: Context<'_, Registry>) {
        self.filters_of(span).for_each(|filter| filter.on_exit(id, context.clone()));
        self.layers.on_exit(id, context);
    }

    pub(super) fn on_close(&self, span: OpenSpan, id: &Id, context: Context<'_, Registry>) {
        self.filters_of(span).for_each(|filter| filter.on_close(id.clone(), context.clone()));
        self.layers.on_close(id.clone(), context);
        lock(&self.hidden).remove(&id.into_u64());
    }

    /// The filters that were told of its creation.
    fn filters_of(&self, span: OpenSpan) -> impl Iterator<Item = &BoxedFilter> {
        self.production_filter.iter().chain(self.filter.iter().filter(move |_| span.is_accepted))
    }
}

/// What `filter` says of a callsite, whatever the levels of other tests' subscribers are.
pub(crate) fn interest_of(filter: &BoxedFilter, metadata: &'static Metadata<'static>) -> Interest {
    let interest = filter.callsite_enabled(metadata);
    if is_within_level(filter, metadata) { interest } else { Interest::never() }
}

fn is_within_level(filter: &BoxedFilter, metadata: &Metadata<'_>) -> bool {
    filter.max_level_hint().is_none_or(|most| *metadata.level() <= most)
}

/// Asks about the callsite every time: another thread may still be registering it.
fn accepts(
    filter: &BoxedFilter,
    metadata: &'static Metadata<'static>,
    context: &Context<'_, Registry>,
) -> bool {
    let interest = interest_of(filter, metadata);
    interest.is_always() || interest.is_sometimes() && filter.enabled(metadata, context)
}
