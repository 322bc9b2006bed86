//! Sets and watches the maximum level of the `log` crate, which belongs to the whole process.
//!
//! `log`'s macros skip a record above that level at almost no cost, while one that a filter rejects costs about as much
//! as one that is printed. So the level is kept as low as the open scopes allow. It stays at TRACE if the logger is the
//! user's, or once any subscriber but ours exists, since we cannot know what those need.
//!
//! Any test may also lower the level while a scope relies on it, and that scope then misses records. We count how often
//! each level was seen to be off, so that a lint can say so.

use std::sync::{Arc, Mutex, Weak};

use tracing::level_filters::LevelFilter;
use tracing_log::{AsLog, AsTrace, log};

use crate::capture::dispatch::RootScope;
use crate::lock::lock;
use crate::store::LEVELS;

/// For each of [`LEVELS`], how often `log`'s maximum level was seen to leave that level out.
type Lowerings = [u64; LEVELS.len()];

struct State {
    /// The root scopes that may still be open, each with the most verbose level that its production filter passes.
    scopes: Vec<(Weak<RootScope>, LevelFilter)>,
    /// Whether somebody else's logger or subscriber may want every record.
    is_shared: bool,
    /// The level that we set last. `None` until a scope asks for `log` records.
    chosen: Option<LevelFilter>,
    lowerings: Lowerings,
}

static STATE: Mutex<State> =
    Mutex::new(State { scopes: Vec::new(), is_shared: false, chosen: None, lowerings: [0; LEVELS.len()] });

/// Makes the level allow for a root scope that is about to open, and that disables nothing up to `most_verbose`.
///
/// A scope that takes no `log` records counts too, because its layers get them, and so does the hint about them.
pub(crate) fn add_scope(root: &Arc<RootScope>, most_verbose: LevelFilter) {
    let mut state = lock(&STATE);
    state.scopes.retain(|(scope, _)| scope.upgrade().is_some_and(|scope| scope.is_live()));
    state.scopes.push((Arc::downgrade(root), most_verbose));
    state.choose_level(root.takes_log_records);
}

/// Notes that a logger or a subscriber exists which is not ours.
pub(super) fn share() {
    let mut state = lock(&STATE);
    state.is_shared = true;
    state.choose_level(false);
}

/// Returns the most verbose level that the `max_level_*` features of `log` leave in the program.
pub(crate) fn compiled_level() -> LevelFilter {
    log::STATIC_MAX_LEVEL.as_trace()
}

/// Looks at the level once more, and returns the counts.
pub(crate) fn lowerings() -> Lowerings {
    let mut state = lock(&STATE);
    state.count_levels_that_are_off();
    state.lowerings
}

/// Looks at the level. This is cheap enough to do for every event, which catches a level that is lowered and raised
/// again before an assertion is checked.
pub(crate) fn watch() {
    if log::max_level() < log::LevelFilter::Trace {
        lowerings();
    }
}

impl State {
    /// Sets the level that is needed now. Unless `is_asked_for`, that is done only to correct our own earlier choice,
    /// so that a process which never asks for `log` records keeps whatever level it has set.
    fn choose_level(&mut self, is_asked_for: bool) {
        let needed = self.scopes.iter().map(|&(_, level)| level).max().filter(|_| !self.is_shared);
        let needed = needed.unwrap_or(LevelFilter::TRACE);
        if is_asked_for || self.chosen.is_some_and(|chosen| chosen != needed) {
            // Other scopes may have missed records until now, and raising the level would hide that.
            self.count_levels_that_are_off();
            log::set_max_level(needed.as_log());
            self.chosen = Some(needed);
        }
    }

    fn count_levels_that_are_off(&mut self) {
        let most_verbose = log::max_level();
        for (level, count) in LEVELS.iter().zip(&mut self.lowerings) {
            *count += u64::from(level.as_log() > most_verbose);
        }
    }
}
