//! A scope's `Registry` and layers, which see the calls that `tracing` would make for them alone.

use std::any::TypeId;
use std::cell::Cell;
use std::sync::Mutex;

use scopeguard::ScopeGuard;
use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id};
use tracing::subscriber::{Interest, NoSubscriber};
use tracing::{Event, Metadata, Subscriber};
use tracing_subscriber::layer::{Layered, SubscriberExt};
use tracing_subscriber::registry::{LookupSpan, SpanData};
use tracing_subscriber::{Layer, Registry};

use super::additions::{Additions, BoxedFilter, QUESTION, Question, interest_of};
use super::disposal::dispose_of;
use super::scope_layer::{DISCARDED, ScopeLayer};
use crate::capture::dispatch::{BLANK, new_registry, range_of_ids, reserve_first_ids};
use crate::capture::record::{is_log_callsite, real_metadata};
use crate::lock::lock;
use crate::number_map::{NumberMap, address_of};

/// What the user's layers said of each callsite, by the address of its metadata: an index into [`INTERESTS`].
type Interests = Mutex<NumberMap>;
const INTERESTS: [fn() -> Interest; 3] = [Interest::never, Interest::sometimes, Interest::always];
type Layers = Layered<ScopeLayer, Registry>;

pub(crate) struct Stack {
    pub(super) layers: ScopeGuard<Layers, fn(Layers)>,
    /// `None` unless the user has layers.
    interests: Option<Interests>,
    has_production_filter: bool,
    /// Each `range_of_ids` whose first are reserved, but for that of the thread which opened the scope.
    reserved: Mutex<Vec<u64>>,
}

impl Stack {
    pub(super) fn new(layer: ScopeLayer) -> Self {
        let additions = layer.additions.as_ref();
        let stack = Self {
            interests: additions.is_some_and(|it| it.layers.is_some()).then(Mutex::default),
            has_production_filter: additions.is_some_and(|it| it.production_filter.is_some()),
            reserved: Mutex::default(),
            layers: {
                let on_drop: fn(Layers) = if additions.is_some() { dispose_of } else { drop };
                scopeguard::guard(new_registry().with(layer), on_drop)
            },
        };
        stack.reserve_first_ids();
        stack
    }

    /// For any thread but the one that opened the scope, before it makes a span.
    pub(super) fn prepare_thread(&self) {
        let (range, mut reserved) = (range_of_ids(), lock(&self.reserved));
        if !reserved.contains(&range) {
            reserved.push(range);
            drop(reserved);
            self.reserve_first_ids();
        }
    }

    fn reserve_first_ids(&self) {
        self.draw_curtain(&BLANK);
        self.layers.downcast_ref().into_iter().for_each(reserve_first_ids);
        forget_verdicts();
    }

    /// Never "never", since the subscriber may have to relay. "Always" if possible, because anything
    /// else would turn every other subscriber's "always" into "sometimes".
    pub(super) fn register_callsite(&self, metadata: &'static Metadata<'static>) -> Interest {
        if let Some(interests) = &self.interests {
            self.register_with_layers(interests, metadata);
        }
        if !self.has_production_filter {
            return Interest::always();
        }
        match self.additions().and_then(|it| it.production_filter.as_ref()) {
            Some(filter) if !interest_of(filter, metadata).is_always() => Interest::sometimes(),
            _ => Interest::always(),
        }
    }

    pub(crate) fn filters(&self) -> impl Iterator<Item = &BoxedFilter> {
        self.additions().into_iter().flat_map(|it| it.filter.iter().chain(&it.production_filter))
    }

    pub(super) fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        !self.has_production_filter || self.ask(Question::InProduction, |layers| layers.enabled(metadata))
    }

    /// `close` drops a reference, for a span that was made in vain.
    pub(super) fn new_span(&self, attributes: &Attributes<'_>, close: impl Fn(Id)) -> Id {
        let discarded = || DISCARDED.with(Cell::take).map(Id::from_non_zero_u64);
        // They stay open until the end, so that each try gets another id.
        let mut in_vain = scopeguard::guard(Vec::new(), |ids| {
            // After a panic the span keeps its slot, whose lock may be poisoned, but not its parent.
            let abandoned = discarded().and_then(|id| self.layers.span_data(&id)?.parent().cloned());
            ids.into_iter().chain(abandoned).for_each(close);
        });
        if let Some(interests) = &self.interests {
            self.consult_layers(interests, attributes.metadata(), None);
        }
        loop {
            let id = self.layers.new_span(attributes);
            match discarded() {
                Some(id) => in_vain.push(id),
                None if in_vain.is_empty() => {
                    ScopeGuard::into_inner(in_vain);
                    return id;
                }
                None => return id,
            }
        }
    }

    pub(super) fn event(&self, event: &Event<'_>) {
        if !self.has_production_filter
            || self.ask(Question::InProduction, |layers| layers.event_enabled(event))
        {
            if let Some(interests) = &self.interests {
                self.consult_layers(interests, event.metadata(), Some(event));
            }
            self.layers.event(event);
        }
    }

    /// # Safety
    ///
    /// As for [`Subscriber::downcast_raw`].
    #[expect(unsafe_code, reason = "`SpanTrace` and OpenTelemetry find their layers through this method")]
    pub(super) unsafe fn downcast_raw(&self, id: TypeId) -> Option<*const ()> {
        let theirs = self.additions().and_then(|it| it.layers.as_ref());
        // SAFETY: both keep the same promise, and live as long as `self`.
        unsafe { self.layers.downcast_raw(id).or_else(|| theirs?.inner().downcast_raw(id)) }
    }

    fn additions(&self) -> Option<&Additions> {
        self.layers.downcast_ref::<ScopeLayer>()?.additions.as_ref()
    }

    /// Lets the user's layers and their own filters decide whether they get the next span or event.
    fn consult_layers(
        &self,
        interests: &Interests,
        metadata: &'static Metadata<'static>,
        event: Option<&Event<'_>>,
    ) {
        let (metadata, interest) = match event {
            Some(event) if is_log_callsite(metadata) => (real_metadata(event), Interest::sometimes()),
            _ => {
                let known = lock(interests).get(&address_of(metadata)).map(|&index| INTERESTS[index]());
                (metadata, known.unwrap_or_else(|| self.register_with_layers(interests, metadata)))
            }
        };
        let is_wanted = self.ask(Question::ForLayers, |layers| {
            (interest.is_always() || interest.is_sometimes() && layers.enabled(metadata))
                && event.is_none_or(|event| layers.event_enabled(event))
        });
        match is_wanted {
            true => QUESTION.set(Question::ForLayers),
            false => self.draw_curtain(metadata),
        }
    }

    fn register_with_layers(&self, interests: &Interests, metadata: &'static Metadata<'static>) -> Interest {
        let interest = self.layers.register_callsite(metadata);
        lock(interests).insert(
            address_of(metadata),
            usize::from(!interest.is_never()) + usize::from(interest.is_always()),
        );
        interest
    }

    fn draw_curtain(&self, metadata: &Metadata<'_>) {
        self.ask(Question::Hide, |layers| layers.enabled(metadata));
    }

    fn ask(&self, question: Question, ask: impl FnOnce(&Layers) -> bool) -> bool {
        forget_verdicts();
        QUESTION.set(question);
        ask(&self.layers)
    }
}

/// Per-layer filters leave their verdicts on the thread, and only a refusal clears those.
fn forget_verdicts() {
    NoSubscriber::default().with(LevelFilter::OFF).enabled(&BLANK);
}
