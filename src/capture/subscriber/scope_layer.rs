//! Implements the only layer on a scope's `Registry`, which passes each callback to the user's layers and
//! then to the recorder.
//!
//! The order matters. Recording a step may end a `wait` on another thread, and the test may then look at what
//! its own layers have seen.

use std::cell::Cell;
use std::num::NonZeroU64;
use std::sync::Arc;

use scopeguard::ScopeGuard;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Dispatch, Event, Metadata};
use tracing_subscriber::layer::Context;
use tracing_subscriber::{Layer, Registry};

use super::user_layers::UserLayers;
use crate::capture::dispatch::{RootScope, is_reserved, with_installations};
use crate::capture::record::{OpenSpan, Recorder, SpanKey, is_log_callsite};

/// The memory limit for `log` records that the scope did not ask for. They only serve a hint, so it is small.
const IGNORED_LOG_BYTES: usize = 1 << 20;

pub(super) struct ScopeLayer {
    pub(super) root: Arc<RootScope>,
    pub(super) user_layers: Option<UserLayers>,
}

thread_local! {
    /// The span that `Registry` has just created if it must not be handed out, because its id is reserved or
    /// because users' code panicked. `on_new_span` has no result, so it tells its caller through this.
    pub(super) static REFUSED_SPAN: Cell<Option<NonZeroU64>> = const { Cell::new(None) };
}

impl ScopeLayer {
    /// Returns the parent of a new span or event.
    fn parent(&self, explicit: Option<&Id>, is_contextual: bool) -> Option<SpanKey> {
        match explicit {
            Some(id) => Some(id.into()),
            None if is_contextual => {
                with_installations(|installations| installations.entered.current(&self.root))?
            }
            None => None,
        }
    }

    fn close(&self, id: &Id) {
        self.root.recorder.close(id.into());
        self.root.reserved_ids.remove(id.into_u64());
    }

    /// Returns the user's layers and the span, if there are such layers and they were told of its creation.
    fn user_layers_for(&self, id: &Id) -> Option<(&UserLayers, OpenSpan)> {
        let Some(user_layers) = &self.user_layers else { return None };
        Some((user_layers, self.root.recorder.open_span(id.into())?))
    }
}

impl Layer<Registry> for ScopeLayer {
    fn on_layer(&mut self, registry: &mut Registry) {
        if let Some(user_layers) = &mut self.user_layers {
            user_layers.layers.on_layer(registry);
        }
    }

    fn on_register_dispatch(&self, dispatch: &Dispatch) {
        // The `Layer` impl of `Option` does not pass this call on in `tracing-subscriber` 0.3.22.
        if let Some(layers) = self.user_layers.as_ref().and_then(|it| it.layers.as_ref()) {
            layers.on_register_dispatch(dispatch);
        }
    }

    /// Returns the interest of the user's layers alone. The caller keeps it, and does not give it to
    /// `tracing`.
    fn register_callsite(&self, metadata: &'static Metadata<'static>) -> Interest {
        let layers = self.user_layers.as_ref().and_then(|it| it.layers.as_ref());
        layers.map_or_else(Interest::always, |layers| layers.inner().register_callsite(metadata))
    }

    fn enabled(&self, metadata: &Metadata<'_>, context: Context<'_, Registry>) -> bool {
        self.user_layers.as_ref().is_none_or(|user_layers| user_layers.enabled(metadata, context))
    }

    fn event_enabled(&self, event: &Event<'_>, context: Context<'_, Registry>) -> bool {
        self.user_layers.as_ref().is_none_or(|user_layers| user_layers.event_enabled(event, context))
    }

    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, Registry>) {
        // Unless we get to the end of this function, the span is refused.
        let refusal = scopeguard::guard(id, |id| REFUSED_SPAN.set(Some(id.into_non_zero_u64())));
        let key = SpanKey::from(id);
        if is_reserved(key.id) {
            return;
        }
        let parent = self.parent(attributes.parent(), attributes.is_contextual());
        match &self.user_layers {
            Some(user_layers) if !user_layers.on_new_span(attributes, id, context) => {
                self.root.recorder.skip(key, attributes, parent)
            }
            _ => self.root.recorder.create(key, attributes, parent),
        }
        // Other tests may use this thread too, and their scopes would give out the same ids on it.
        if !self.root.is_on_opening_thread() {
            self.root.reserved_ids.add(key.id);
        }
        ScopeGuard::into_inner(refusal);
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, Registry>) {
        #[cfg(feature = "log")]
        if self.root.takes_log_records {
            crate::capture::process::log_level::watch();
        }
        if matches!(&self.user_layers, Some(user_layers) if !user_layers.on_event(event, context)) {
            return;
        }
        #[cfg(feature = "log")]
        if self.root.takes_log_records && crate::capture::process::logger::is_a_copy(event) {
            return;
        }
        // Whether `log` records arrive unasked depends on which tests ran before, so they stay out of the
        // trace.
        if is_log_callsite(event.metadata()) && !self.root.takes_log_records {
            let new_recorder = || Recorder::for_scope(IGNORED_LOG_BYTES, None);
            return self.root.ignored_log_records.get_or_init(new_recorder).emit(event, None);
        }
        self.root.recorder.emit(event, self.parent(event.parent(), event.is_contextual()));
    }

    fn on_record(&self, id: &Id, values: &Record<'_>, context: Context<'_, Registry>) {
        let is_to_be_recorded = self
            .user_layers_for(id)
            .is_none_or(|(user_layers, span)| user_layers.on_record(span, id, values, context));
        if is_to_be_recorded {
            self.root.recorder.record(id.into(), values);
        }
    }

    fn on_follows_from(&self, id: &Id, cause: &Id, context: Context<'_, Registry>) {
        if let Some(user_layers) = &self.user_layers {
            user_layers.on_follows_from(id, cause, context);
        }
        self.root.recorder.link(id.into(), cause.into());
    }

    fn on_enter(&self, id: &Id, context: Context<'_, Registry>) {
        if let Some((user_layers, span)) = self.user_layers_for(id) {
            user_layers.on_enter(span, id, context);
        }
        self.root.recorder.enter(id.into());
    }

    fn on_exit(&self, id: &Id, context: Context<'_, Registry>) {
        if let Some((user_layers, span)) = self.user_layers_for(id) {
            user_layers.on_exit(span, id, context);
        }
        self.root.recorder.exit(id.into());
    }

    fn on_close(&self, id: Id, context: Context<'_, Registry>) {
        let Some((user_layers, span)) = self.user_layers_for(&id) else { return self.close(&id) };
        // `Registry` forgets the span even if a layer panics, so the recorder must do the same.
        let _close = scopeguard::guard((), |()| self.close(&id));
        user_layers.on_close(span, &id, context);
    }
}
