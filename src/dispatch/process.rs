//! Corrections to `tracing`'s process-wide state.

use std::mem;
use std::sync::{Once, OnceLock};

use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Dispatch, Event, Metadata, Subscriber, dispatcher};

/// While only one dispatcher exists, `tracing` asks the *calling thread's* default about a new
/// callsite. On a thread without one, the answer "never" is cached for every thread. A second
/// dispatcher, never installed, makes it ask them all.
pub(crate) fn keep_callsites_enabled() {
    static INERT: OnceLock<Dispatch> = OnceLock::new();
    INERT.get_or_init(|| Dispatch::new(Inert));
}

/// Whether the thread's default can be changed now. Inside a dispatch, doing so panics.
pub(super) fn can_change_default() -> bool {
    with_current(|_| ()).is_some()
}

/// Reads the thread's default. `None` inside a dispatch, and once the thread's state is gone.
pub(super) fn with_current<R>(read: impl FnOnce(&Dispatch) -> R) -> Option<R> {
    tracing_core::dispatcher::get_current(read)
}

/// Whether it is the global default or nobody, and so needed no guard. Only `Debug` tells.
pub(super) fn is_global(dispatch: &Dispatch) -> bool {
    format!("{dispatch:?}").starts_with("Dispatch::Global")
}

/// `tracing` notices a dispatch in progress only while some thread has a default, so another test
/// ending could make [`with_current`] miss one. A forgotten guard keeps that count above zero.
pub(super) fn keep_dispatches_visible() {
    static DONE: Once = Once::new();
    if !DONE.is_completed() && can_change_default() {
        DONE.call_once(|| {
            let _restores_this_thread = dispatcher::set_default(&Dispatch::none());
            mem::forget(dispatcher::set_default(&Dispatch::none()));
        });
    }
}

/// Unlike `NoSubscriber`, it leaves the process's maximum level alone.
struct Inert;

impl Subscriber for Inert {
    fn register_callsite(&self, _: &'static Metadata<'static>) -> Interest {
        Interest::never()
    }

    fn max_level_hint(&self) -> Option<LevelFilter> {
        Some(LevelFilter::OFF)
    }

    fn enabled(&self, _: &Metadata<'_>) -> bool {
        false
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(u64::MAX)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, _: &Event<'_>) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}
