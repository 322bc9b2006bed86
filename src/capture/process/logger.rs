//! Points the process's `log` logger at `tracing`, for `with_log_records`.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use tracing::{Event, Subscriber};
use tracing_log::{LogTracer, log};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use super::log_level;
use crate::fail::fail;

/// Sends `log` records to `tracing`, for the whole process.
#[track_caller]
pub(crate) fn forward_to_tracing() {
    static IS_OURS: OnceLock<bool> = OnceLock::new();
    if *IS_OURS.get_or_init(|| LogTracer::init().is_ok()) {
        return;
    }
    // There was a logger already. It will do if it forwards a record.
    log_level::share();
    let has_arrived = Arc::new(AtomicBool::new(false));
    tracing::subscriber::with_default(
        tracing_subscriber::registry().with(Probe(has_arrived.clone())),
        || {
            let probe = format_args!("checking that `log` records reach `tracing`");
            log::logger().log(
                &log::Record::builder().level(log::Level::Trace).target(module_path!()).args(probe).build(),
            );
        },
    );
    if !has_arrived.load(Ordering::Relaxed) {
        fail(
            "`with_log_records` cannot work: another logger is installed, and it does not forward every record to \
             `tracing`. A process has only one logger, so remove that one from this test binary, or replace it with \
             `tracing_log::LogTracer`",
        );
    }
}

/// A layer that sets its flag when it gets an event.
struct Probe(Arc<AtomicBool>);

impl<S: Subscriber> Layer<S> for Probe {
    fn on_event(&self, _: &Event<'_>, _: Context<'_, S>) {
        self.0.store(true, Ordering::Relaxed);
    }
}
