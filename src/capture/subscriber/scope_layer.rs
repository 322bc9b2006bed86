//! The one layer on a scope's `Registry`. It tells the user's additions, and then the recorder, so
//! that they have seen whatever ends a `wait`.

use std::cell::Cell;
use std::num::NonZeroU64;
use std::sync::Arc;

use scopeguard::ScopeGuard;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Dispatch, Event, Metadata};
use tracing_subscriber::layer::Context;
use tracing_subscriber::{Layer, Registry};

use super::additions::Additions;
use crate::capture::dispatch::{RootScope, is_claimed, with_installations};
use crate::capture::record::{OpenSpan, Recorder, SpanKey, is_log_callsite};

/// Enough for a hint.
const IGNORED_LOG_BYTES: usize = 1 << 20;

pub(super) struct ScopeLayer {
    pub(super) root: Arc<RootScope>,
    pub(super) additions: Option<Additions>,
}

thread_local! {
    /// A span that `Registry` has just made and nobody will have: its id is claimed, or a value panicked.
    pub(super) static DISCARDED: Cell<Option<NonZeroU64>> = const { Cell::new(None) };
}

impl ScopeLayer {
    fn parent(&self, given: Option<&Id>, is_contextual: bool) -> Option<SpanKey> {
        match given {
            Some(id) => Some(id.into()),
            None if is_contextual => {
                with_installations(|installations| installations.visits.current(&self.root))?
            }
            None => None,
        }
    }

    #[inline(always)]
    fn close(&self, id: &Id) {
        self.root.recorder.close(id.into());
        self.root.claims.remove(id.into_u64());
    }

    /// The additions, if there are any and they have been told of this span.
    fn additions_for(&self, id: &Id) -> Option<(&Additions, OpenSpan)> {
        let Some(additions) = &self.additions else { return None };
        Some((additions, self.root.recorder.open_span(id.into())?))
    }
}

impl Layer<Registry> for ScopeLayer {
    fn on_layer(&mut self, registry: &mut Registry) {
        self.additions.iter_mut().for_each(|additions| additions.layers.on_layer(registry));
    }

    fn on_register_dispatch(&self, dispatch: &Dispatch) {
        // `Option` does not pass this on in `tracing-subscriber` 0.3.22.
        self.additions
            .iter()
            .flat_map(|it| &it.layers)
            .for_each(|layers| layers.on_register_dispatch(dispatch));
    }

    /// The answer of the user's layers alone.
    fn register_callsite(&self, metadata: &'static Metadata<'static>) -> Interest {
        let layers = self.additions.as_ref().and_then(|it| it.layers.as_ref());
        layers.map_or_else(Interest::always, |layers| layers.inner().register_callsite(metadata))
    }

    fn enabled(&self, metadata: &Metadata<'_>, context: Context<'_, Registry>) -> bool {
        self.additions.as_ref().is_none_or(|additions| additions.enabled(metadata, context))
    }

    fn event_enabled(&self, event: &Event<'_>, context: Context<'_, Registry>) -> bool {
        self.additions.as_ref().is_none_or(|additions| additions.event_enabled(event, context))
    }

    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, Registry>) {
        let discard = scopeguard::guard(id, |id| DISCARDED.set(Some(id.into_non_zero_u64())));
        let key = SpanKey::from(id);
        if is_claimed(key.id) {
            return;
        }
        let parent = self.parent(attributes.parent(), attributes.is_contextual());
        match &self.additions {
            Some(additions) if !additions.on_new_span(attributes, id, context) => {
                self.root.recorder.skip(key, attributes, parent)
            }
            _ => self.root.recorder.create(key, attributes, parent),
        }
        if !self.root.is_on_home_thread() {
            self.root.claims.add(key.id);
        }
        ScopeGuard::into_inner(discard);
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, Registry>) {
        #[cfg(feature = "log")]
        if self.root.takes_log_records {
            crate::capture::process::logger::watch_level();
        }
        if matches!(&self.additions, Some(additions) if !additions.on_event(event, context)) {
            return;
        }
        if is_log_callsite(event.metadata()) && !self.root.takes_log_records {
            return self
                .root
                .ignored_log_records
                .get_or_init(|| Recorder::for_scope(IGNORED_LOG_BYTES, None))
                .emit(event, None);
        }
        self.root.recorder.emit(event, self.parent(event.parent(), event.is_contextual()));
    }

    fn on_record(&self, id: &Id, values: &Record<'_>, context: Context<'_, Registry>) {
        if self
            .additions_for(id)
            .is_none_or(|(additions, span)| additions.on_record(span, id, values, context))
        {
            self.root.recorder.record(id.into(), values);
        }
    }

    fn on_follows_from(&self, id: &Id, cause: &Id, context: Context<'_, Registry>) {
        if let Some(additions) = &self.additions {
            additions.on_follows_from(id, cause, context);
        }
        self.root.recorder.link(id.into(), cause.into());
    }

    #[inline(always)]
    fn on_enter(&self, id: &Id, context: Context<'_, Registry>) {
        if let Some((additions, span)) = self.additions_for(id) {
            additions.on_enter(span, id, context);
        }
        self.root.recorder.enter(id.into());
    }

    #[inline(always)]
    fn on_exit(&self, id: &Id, context: Context<'_, Registry>) {
        if let Some((additions, span)) = self.additions_for(id) {
            additions.on_exit(span, id, context);
        }
        self.root.recorder.exit(id.into());
    }

    #[inline(always)]
    fn on_close(&self, id: Id, context: Context<'_, Registry>) {
        let Some((additions, span)) = self.additions_for(&id) else { return self.close(&id) };
        // `Registry` forgets the span even if a layer panics.
        let _close = scopeguard::guard((), |()| self.close(&id));
        additions.on_close(span, &id, context);
    }
}
