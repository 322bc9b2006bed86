//! Points the process's `log` logger at `tracing`, for `with_log_records`.
//!
//! With its feature `log-always`, `tracing` also sends a copy of each of its own spans and events to `log`. Those come
//! back through the logger, and this file recognises them so that nothing counts twice.

use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;
use tracing::{Event, Metadata, Subscriber};
use tracing_log::{LogTracer, log};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use super::callsites::{as_ours, reached_callsites};
use super::log_level;
use crate::capture::record::{is_log_callsite, real_metadata};
use crate::fail::fail;
use crate::lock::lock;

/// Whether `tracing` sends copies to `log`. It is known once a scope has asked for `log` records.
static SENDS_COPIES: OnceLock<bool> = OnceLock::new();

/// Sends `log` records to `tracing`, for the whole process.
#[track_caller]
pub(crate) fn forward_to_tracing() {
    static IS_OURS: OnceLock<bool> = OnceLock::new();
    if !*IS_OURS.get_or_init(|| LogTracer::init().is_ok()) {
        require_forwarding();
    }
    SENDS_COPIES.get_or_init(|| {
        // No copy is sent while `log` is switched off. The scope that is opening would raise the level anyway.
        log::set_max_level(log::max_level().max(log::LevelFilter::Error));
        has_an_event(
            || tracing::error!("checking whether `tracing` copies its events to `log`"),
            is_log_callsite,
        )
    });
}

/// Whether `event` is a `log` record that `tracing` has made of one of its own spans or events. Such a copy names the
/// source line of a callsite that has been reached, and has that callsite's target or one of `tracing`'s for spans.
pub(crate) fn is_a_copy(event: &Event<'_>) -> bool {
    static KNOWN: Mutex<Option<FxHashMap<usize, bool>>> = Mutex::new(None);
    if SENDS_COPIES.get() != Some(&true) || !is_log_callsite(event.metadata()) {
        return false;
    }
    let record = real_metadata(event);
    let has_an_original = || {
        reached_callsites().iter().any(|original| {
            original.line().is_some()
                && (original.line(), original.file()) == (record.line(), record.file())
                && (original.target() == record.target() || record.target().starts_with("tracing::span"))
        })
    };
    *lock(&KNOWN).get_or_insert_default().entry(ptr::from_ref(record).addr()).or_insert_with(has_an_original)
}

/// Whether `tracing` gets an event from a callsite that `is_meant` accepts, while `work` runs.
fn has_an_event(work: impl FnOnce(), is_meant: fn(&Metadata<'_>) -> bool) -> bool {
    let has_arrived = Arc::new(AtomicBool::new(false));
    let probe = tracing_subscriber::registry().with(Probe(has_arrived.clone(), is_meant));
    as_ours(|| tracing::subscriber::with_default(probe, work));
    has_arrived.load(Ordering::Relaxed)
}

/// Fails unless the logger that was there before us forwards a record.
#[track_caller]
fn require_forwarding() {
    log_level::share();
    let send = || {
        let probe = format_args!("checking that `log` records reach `tracing`");
        log::logger()
            .log(&log::Record::builder().level(log::Level::Trace).target(module_path!()).args(probe).build());
    };
    if !has_an_event(send, |_| true) {
        fail(
            "`with_log_records` cannot work: another logger is installed, and it does not forward every record to \
             `tracing`. A process has only one logger, so remove that one from this test binary, or replace it with \
             `tracing_log::LogTracer`",
        );
    }
}

/// A layer that sets its flag when it gets an event whose callsite the function accepts.
struct Probe(Arc<AtomicBool>, fn(&Metadata<'_>) -> bool);

impl<S: Subscriber> Layer<S> for Probe {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        self.0.fetch_or(self.1(event.metadata()), Ordering::Relaxed);
    }
}
