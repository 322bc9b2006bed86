//! Wraps a scope's `Registry` and its layer, and makes the calls that `tracing` would make if the scope were
//! the only subscriber in the process.
//!
//! `tracing` combines the interests of all subscribers in a callsite. So whether it calls `enabled` before a
//! span or an event depends on which other tests are running. We keep the interests of the user's layers to
//! ourselves, and ask those layers as each span or event arrives.

use std::any::TypeId;
use std::cell::Cell;
use std::ptr;
use std::sync::Mutex;

use rustc_hash::{FxHashMap, FxHashSet};
use scopeguard::ScopeGuard;
use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id};
use tracing::subscriber::{Interest, NoSubscriber};
use tracing::{Event, Metadata, Subscriber};
use tracing_subscriber::layer::{Layered, SubscriberExt};
use tracing_subscriber::registry::{LookupSpan, SpanData};
use tracing_subscriber::{Layer, Registry};

use super::layer_drop::drop_layers;
use super::scope_layer::{REFUSED_SPAN, ScopeLayer};
use super::user_layers::{BoxedFilter, PURPOSE, Purpose, UserLayers, interest_of};
use crate::capture::dispatch::{PLACEHOLDER, first_id_of_thread, new_registry, occupy_first_ids};
use crate::capture::record::{is_log_callsite, real_metadata};
use crate::lock::lock;

/// The interest of the user's layers in each callsite, by the address of the callsite's metadata.
type Interests = Mutex<FxHashMap<usize, Interest>>;
type Inner = Layered<ScopeLayer, Registry>;

pub(super) struct LayeredRegistry {
    /// The guard's function drops the subscriber, in a way that is safe for the user's layers.
    pub(super) inner: ScopeGuard<Inner, fn(Inner)>,
    /// This is `None` unless the user has given layers.
    interests: Option<Interests>,
    has_production_filter: bool,
    /// The [`first_id_of_thread`] of each thread that [`prepare_thread`](Self::prepare_thread) has seen.
    prepared_threads: Mutex<FxHashSet<u64>>,
}

impl LayeredRegistry {
    /// Creates the `Registry`, and prepares it for the calling thread.
    pub(super) fn new(layer: ScopeLayer) -> Self {
        let user_layers = layer.user_layers.as_ref();
        let on_drop: fn(Inner) = if user_layers.is_some() { drop_layers } else { drop };
        let registry = Self {
            interests: user_layers.is_some_and(|it| it.layers.is_some()).then(Mutex::default),
            has_production_filter: user_layers.is_some_and(|it| it.production_filter.is_some()),
            prepared_threads: Mutex::default(),
            inner: scopeguard::guard(new_registry().with(layer), on_drop),
        };
        registry.occupy_first_ids();
        registry
    }

    /// Prepares the `Registry` for a span on any thread but the one that opened the scope.
    pub(super) fn prepare_thread(&self) {
        let thread = first_id_of_thread();
        let is_new = lock(&self.prepared_threads).insert(thread);
        if is_new {
            self.occupy_first_ids();
        }
    }

    fn occupy_first_ids(&self) {
        // The user's layers could look a placeholder up by its id, unless their filter has rejected it.
        self.hide_from_layers(&PLACEHOLDER);
        if let Some(registry) = self.inner.downcast_ref() {
            occupy_first_ids(registry);
        }
        clear_filter_state();
    }

    /// Tells the user's layers of a callsite, and returns the interest that `tracing` is to be given.
    ///
    /// That is never "never", since the scope may have to relay the callsite's records. It is "always"
    /// wherever possible, because any other answer turns every other subscriber's "always" into "sometimes".
    pub(super) fn register_callsite(&self, metadata: &'static Metadata<'static>) -> Interest {
        if let Some(interests) = &self.interests {
            self.register_with_layers(interests, metadata);
        }
        if !self.has_production_filter {
            return Interest::always();
        }
        match self.user_layers().and_then(|it| it.production_filter.as_ref()) {
            Some(filter) if !interest_of(filter, metadata).is_always() => Interest::sometimes(),
            _ => Interest::always(),
        }
    }

    /// Returns the filters that a span or an event must pass to be recorded.
    pub(super) fn filters(&self) -> impl Iterator<Item = &BoxedFilter> {
        self.user_layers().into_iter().flat_map(|it| it.filter.iter().chain(&it.production_filter))
    }

    pub(super) fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        !self.has_production_filter || self.ask(Purpose::AskProductionFilter, |it| it.enabled(metadata))
    }

    /// Creates a span whose id is not reserved. `release` must drop one reference to a span.
    ///
    /// `Registry` chooses the id, so all we can do about a reserved one is to refuse the span and try again.
    pub(super) fn new_span(&self, attributes: &Attributes<'_>, release: impl Fn(Id)) -> Id {
        let take_refused = || REFUSED_SPAN.with(Cell::take).map(Id::from_non_zero_u64);
        // The refused spans stay open until we are done, so that each try gets another id.
        let mut refused = scopeguard::guard(Vec::new(), |refused| {
            // If users' code has panicked, no handle will ever close the span that was being created. Its
            // lock may be poisoned, so we leave it alone, and only release its hold on its parent.
            let parent = take_refused().and_then(|id| self.inner.span_data(&id)?.parent().cloned());
            for id in refused {
                release(id);
            }
            if let Some(parent) = parent {
                release(parent);
            }
        });
        if let Some(interests) = &self.interests {
            self.consult_layers(interests, attributes.metadata(), None);
        }
        loop {
            let id = self.inner.new_span(attributes);
            match take_refused() {
                Some(id) => refused.push(id),
                // Nearly every span comes this way, so we skip the guard's work when it has none to do.
                None if refused.is_empty() => {
                    ScopeGuard::into_inner(refused);
                    return id;
                }
                None => return id,
            }
        }
    }

    pub(super) fn event(&self, event: &Event<'_>) {
        if !self.has_production_filter || self.ask(Purpose::AskProductionFilter, |it| it.event_enabled(event))
        {
            if let Some(interests) = &self.interests {
                self.consult_layers(interests, event.metadata(), Some(event));
            }
            self.inner.event(event);
        }
    }

    /// Finds the `Registry` or one of the user's layers by its type.
    ///
    /// # Safety
    ///
    /// The contract is that of [`Subscriber::downcast_raw`].
    #[expect(unsafe_code, reason = "`SpanTrace` and OpenTelemetry find their layers through this method")]
    pub(super) unsafe fn downcast_raw(&self, id: TypeId) -> Option<*const ()> {
        let layers = self.user_layers().and_then(|it| it.layers.as_ref());
        // SAFETY: both return a valid pointer to the type with this id, as we must, and live as long as
        // `self`.
        unsafe { self.inner.downcast_raw(id).or_else(|| layers?.inner().downcast_raw(id)) }
    }

    fn user_layers(&self) -> Option<&UserLayers> {
        self.inner.downcast_ref::<ScopeLayer>()?.user_layers.as_ref()
    }

    /// Asks the user's layers whether they want the next span or event, and hides it from them if they do
    /// not.
    fn consult_layers(
        &self,
        interests: &Interests,
        metadata: &'static Metadata<'static>,
        event: Option<&Event<'_>>,
    ) {
        let (metadata, interest) = match event {
            // All `log` records of one level share a callsite, so the layers are asked about each record.
            Some(event) if is_log_callsite(metadata) => (real_metadata(event), Interest::sometimes()),
            _ => {
                let known = lock(interests).get(&ptr::from_ref(metadata).addr()).cloned();
                // The interest is missing if another thread is still registering the callsite.
                (metadata, known.unwrap_or_else(|| self.register_with_layers(interests, metadata)))
            }
        };
        let is_wanted = self.ask(Purpose::AskLayers, |inner| {
            (interest.is_always() || interest.is_sometimes() && inner.enabled(metadata))
                && event.is_none_or(|event| inner.event_enabled(event))
        });
        if is_wanted {
            // A layer that logs while it is asked may have changed the purpose, which `on_new_span` reads.
            PURPOSE.set(Purpose::AskLayers);
        } else {
            self.hide_from_layers(metadata);
        }
    }

    fn register_with_layers(&self, interests: &Interests, metadata: &'static Metadata<'static>) -> Interest {
        let interest = self.inner.register_callsite(metadata);
        lock(interests).insert(ptr::from_ref(metadata).addr(), interest.clone());
        interest
    }

    /// Hides the next span or event on this thread from the user's layers.
    fn hide_from_layers(&self, metadata: &Metadata<'_>) {
        self.ask(Purpose::HideFromLayers, |inner| inner.enabled(metadata));
    }

    fn ask(&self, purpose: Purpose, question: impl FnOnce(&Inner) -> bool) -> bool {
        clear_filter_state();
        PURPOSE.set(purpose);
        question(&self.inner)
    }
}

/// Clears the answers that per-layer filters have left in a thread-local of `tracing-subscriber`, where they
/// would apply to the next span or event.
fn clear_filter_state() {
    // There is no API for this, but a layered subscriber does it whenever a layer's `enabled` says no.
    NoSubscriber::default().with(LevelFilter::OFF).enabled(&PLACEHOLDER);
}
