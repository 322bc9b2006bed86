//! Holds the layers and filters that the user has given to a scope, and passes each callback on to them.
//!
//! In a plain subscriber, one layer whose `enabled` says no disables a span for all layers. Here that must
//! not hide the span from the assertions. So the span is created anyway, and a per-layer filter of ours hides
//! it from the user's layers. Only a production filter can really disable a span or an event.

use std::cell::Cell;
use std::ptr;
use std::sync::Mutex;

use rustc_hash::FxHashSet;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Event, Metadata};
use tracing_subscriber::filter::Filtered;
use tracing_subscriber::layer::{Context, Filter};
use tracing_subscriber::{Layer, Registry};

use crate::capture::record::{OpenSpan, real_metadata};
use crate::lock::lock;

pub(crate) type BoxedLayer = Box<dyn Layer<Registry> + Send + Sync>;
pub(crate) type BoxedFilter = Box<dyn Filter<Registry> + Send + Sync>;

pub(super) struct UserLayers {
    /// All layers from `with_layer`, behind the filter that hides from them what they have rejected.
    pub(super) layers: Option<Filtered<BoxedLayer, HidingFilter, Registry>>,
    /// The ids of the open spans that are hidden from `layers`.
    hidden_spans: Mutex<FxHashSet<u64>>,
    /// The filter from `with_filter`, which decides what is recorded.
    ///
    /// We apply it ourselves and not through `Filtered`, so that a span which it rejects still exists. That
    /// span then carries the scope to a thread that enters it, and links its children to its parent, whatever other
    /// tests have enabled.
    pub(super) filter: Option<BoxedFilter>,
    /// The filter from `with_production_filter`, which decides what is enabled at all.
    pub(super) production_filter: Option<BoxedFilter>,
}

/// Why we are calling `enabled` or `event_enabled` on the scope's `Registry` and layer.
///
/// Filters and layers need a `Context`, and those calls are the only way to get one before a span exists.
/// They have no room for an argument of ours, so the purpose travels in [`PURPOSE`].
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    AskProductionFilter,
    AskLayers,
    /// The call makes the [`HidingFilter`] reject the next span or event. Its answer does not matter.
    HideFromLayers,
}

thread_local! {
    pub(super) static PURPOSE: Cell<Purpose> = const { Cell::new(Purpose::AskProductionFilter) };
}

/// A per-layer filter that rejects exactly what we tell it to, through [`Purpose::HideFromLayers`].
pub(super) struct HidingFilter;

impl Filter<Registry> for HidingFilter {
    fn enabled(&self, _: &Metadata<'_>, _: &Context<'_, Registry>) -> bool {
        PURPOSE.get() != Purpose::HideFromLayers
    }
}

impl UserLayers {
    /// Returns `None` if the user has given nothing, so that a plain scope can skip all of this.
    pub(super) fn new(
        layers: Option<BoxedLayer>,
        filter: Option<BoxedFilter>,
        production_filter: Option<BoxedFilter>,
    ) -> Option<Self> {
        let layers = layers.map(|layers| layers.with_filter(HidingFilter));
        (layers.is_some() || filter.is_some() || production_filter.is_some()).then(|| Self {
            layers,
            hidden_spans: Mutex::default(),
            filter,
            production_filter,
        })
    }

    /// Asks the layers or the production filter, as [`PURPOSE`] says.
    pub(super) fn enabled(&self, metadata: &Metadata<'_>, context: Context<'_, Registry>) -> bool {
        if PURPOSE.get() != Purpose::AskProductionFilter {
            return self.layers.enabled(metadata, context);
        }
        let Some(filter) = &self.production_filter else { return true };
        match metadata.callsite().0.metadata() {
            of_callsite if ptr::eq(of_callsite, metadata) => accepts(filter, of_callsite, &context),
            // A bridge, such as `log`'s, makes new metadata for each call, so its callsite says nothing.
            _ => is_within_level(filter, metadata) && filter.enabled(metadata, &context),
        }
    }

    /// Asks the layers or the production filter, as [`PURPOSE`] says.
    pub(super) fn event_enabled(&self, event: &Event<'_>, context: Context<'_, Registry>) -> bool {
        match PURPOSE.get() {
            Purpose::AskProductionFilter => self.production_filter.event_enabled(event, &context),
            _ => self.layers.as_ref().is_none_or(|layers| layers.event_enabled(event, context)),
        }
    }

    /// Passes a new span on, and returns whether it is to be recorded.
    pub(super) fn on_new_span(
        &self,
        attributes: &Attributes<'_>,
        id: &Id,
        context: Context<'_, Registry>,
    ) -> bool {
        if self.layers.is_some() && PURPOSE.get() == Purpose::HideFromLayers {
            lock(&self.hidden_spans).insert(id.into_u64());
        }
        Filter::on_new_span(&self.production_filter, attributes, id, context.clone());
        self.layers.on_new_span(attributes, id, context.clone());
        let Some(filter) = &self.filter else { return true };
        let is_accepted = accepts(filter, attributes.metadata(), &context);
        // As under `Filtered`, a filter hears only of the spans that it has accepted.
        if is_accepted {
            filter.on_new_span(attributes, id, context);
        }
        is_accepted
    }

    /// Passes an event on, and returns whether it is to be recorded.
    pub(super) fn on_event(&self, event: &Event<'_>, context: Context<'_, Registry>) -> bool {
        self.layers.on_event(event, context.clone());
        let passes =
            |filter| accepts(filter, real_metadata(event), &context) && filter.event_enabled(event, &context);
        self.filter.as_ref().is_none_or(passes)
    }

    pub(super) fn on_follows_from(&self, id: &Id, cause: &Id, context: Context<'_, Registry>) {
        match &self.layers {
            // `Filtered` drops a link whose cause it does not know. The layers would get that link in a
            // subscriber of their own, so we go around it.
            Some(layers) if !context.exists(cause) && !lock(&self.hidden_spans).contains(&id.into_u64()) => {
                layers.inner().on_follows_from(id, cause, context)
            }
            layers => layers.on_follows_from(id, cause, context),
        }
    }

    /// Passes a span's new values on, and returns whether they are to be recorded.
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
        lock(&self.hidden_spans).remove(&id.into_u64());
    }

    /// Returns the filters that were told of the creation of `span`, and so must hear what becomes of it.
    fn filters_of(&self, span: OpenSpan) -> impl Iterator<Item = &BoxedFilter> {
        self.production_filter.iter().chain(self.filter.iter().filter(move |_| span.is_accepted))
    }
}

/// Returns the interest that `filter` would have in a callsite if its subscriber were the only one.
pub(crate) fn interest_of(filter: &BoxedFilter, metadata: &'static Metadata<'static>) -> Interest {
    let interest = filter.callsite_enabled(metadata);
    // A filter may count on `tracing` to apply its level hint, but other subscribers raise the process's
    // level.
    if is_within_level(filter, metadata) { interest } else { Interest::never() }
}

fn is_within_level(filter: &BoxedFilter, metadata: &Metadata<'_>) -> bool {
    filter.max_level_hint().is_none_or(|most_verbose| *metadata.level() <= most_verbose)
}

/// Whether `filter` accepts a span or an event of this callsite now.
fn accepts(
    filter: &BoxedFilter,
    metadata: &'static Metadata<'static>,
    context: &Context<'_, Registry>,
) -> bool {
    // We ask about the callsite every time, because another thread may still be in the middle of registering
    // it.
    let interest = interest_of(filter, metadata);
    interest.is_always() || interest.is_sometimes() && filter.enabled(metadata, context)
}
