//! Points the process's `log` logger at `tracing`, for `with_log_records`, and watches `log`'s maximum level.
//!
//! That level belongs to the whole process, so any test may lower it while a scope relies on it. The scope
//! then misses records. We count how often each level was seen to be off, so that a lint can say so.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use tracing::{Event, Subscriber};
use tracing_log::{LogTracer, log};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::fail::fail;
use crate::lock::lock;
use crate::store::LEVELS;

/// For each of [`LEVELS`], how often `log`'s maximum level was seen to leave that level out.
type Lowerings = [u64; LEVELS.len()];

static LOWERINGS: Mutex<Lowerings> = Mutex::new([0; LEVELS.len()]);

/// Looks at `log`'s maximum level once more, and returns the counts.
pub(crate) fn lowerings() -> Lowerings {
    let mut lowerings = lock(&LOWERINGS);
    count_levels_that_are_off(&mut lowerings);
    *lowerings
}

/// Looks at `log`'s maximum level. This is cheap enough to do for every event, which catches a level that is
/// raised again before an assertion is checked.
pub(crate) fn watch_level() {
    if log::max_level() < log::LevelFilter::Trace {
        lowerings();
    }
}

fn count_levels_that_are_off(lowerings: &mut Lowerings) {
    // `log` lists its levels from ERROR to TRACE, as `LEVELS` does.
    let most_verbose = log::max_level();
    for (level, count) in log::Level::iter().zip(lowerings) {
        *count += u64::from(level > most_verbose);
    }
}

/// Sends `log` records of every level to `tracing`, for the whole process.
#[track_caller]
pub(crate) fn forward_to_tracing() {
    let mut lowerings = lock(&LOWERINGS);
    // Other scopes may have missed records until now, and raising the level would hide that.
    count_levels_that_are_off(&mut lowerings);
    // This fails if there is a logger already. The probe below tells whether that one will do.
    let _ = LogTracer::init();
    log::set_max_level(log::LevelFilter::Trace);
    drop(lowerings);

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
