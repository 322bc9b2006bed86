//! The process's `log` logger, which `with_log_records` points at `tracing`.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use tracing::{Event, Subscriber};
use tracing_log::{LogTracer, log};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::fail::fail;
use crate::lock::lock;

/// For each level from ERROR to TRACE, how often `log`'s maximum level was seen to leave it out.
static LOWERINGS: Mutex<[u64; 5]> = Mutex::new([0; 5]);

/// The counts, with one more look taken.
pub(crate) fn lowerings() -> [u64; 5] {
    let mut lowerings = lock(&LOWERINGS);
    count_lowering(&mut lowerings);
    *lowerings
}

/// Cheap enough for every record, which catches a level that is raised again before the check.
pub(crate) fn watch_level() {
    if log::max_level() < log::LevelFilter::Trace {
        lowerings();
    }
}

fn count_lowering(lowerings: &mut [u64; 5]) {
    // `Off` is 0, so this skips the levels that are on.
    lowerings.iter_mut().skip(log::max_level() as usize).for_each(|count| *count += 1);
}

/// Sends `log` records of every level to `tracing`, for the whole process.
#[track_caller]
pub(crate) fn forward_to_tracing() {
    // This fails if there is a logger already. The probe tells whether that one will do.
    let mut lowerings = lock(&LOWERINGS);
    count_lowering(&mut lowerings);
    let _ = LogTracer::init();
    log::set_max_level(log::LevelFilter::Trace);
    drop(lowerings);

    let arrived = Arc::new(AtomicBool::new(false));
    tracing::subscriber::with_default(tracing_subscriber::registry().with(Probe(arrived.clone())), || {
        let probe = format_args!("checking that `log` records reach `tracing`");
        log::logger()
            .log(&log::Record::builder().level(log::Level::Trace).target(module_path!()).args(probe).build());
    });
    if !arrived.load(Ordering::Relaxed) {
        fail(
            "`with_log_records` cannot work: another logger is installed, and it does not forward every record to \
         `tracing`. A process has only one logger, so remove that one from this test binary, or replace it with \
         `tracing_log::LogTracer`",
        );
    }
}

struct Probe(Arc<AtomicBool>);

impl<S: Subscriber> Layer<S> for Probe {
    fn on_event(&self, _: &Event<'_>, _: Context<'_, S>) {
        self.0.store(true, Ordering::Relaxed);
    }
}
