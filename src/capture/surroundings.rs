//! What went on around a scope and left no step in its trace. The lints and the hints read it.

use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, ThreadId};

use tracing::{Level, Metadata};

use crate::capture::dispatch::runtime::{current_runtime, is_polling};
use crate::capture::dispatch::{Incident, RootScope, read_global_default, with_installations};
use crate::capture::process::{Sighting, runs_alone, sightings, sightings_so_far};
use crate::capture::record::Recorder;
use crate::capture::subscriber::{BoxedFilter, ScopeSubscriber, interest_of};

/// A moment, as counts of what had been noticed by then.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    incidents: u64,
    sightings: usize,
    log_lowerings: [u64; 5],
}

pub(crate) struct Surroundings {
    pub(crate) root: AssertUnwindSafe<Arc<RootScope>>,
    /// Whether no other test can be the cause of a sighting.
    pub(crate) runs_alone: bool,
    thread: ThreadId,
    /// Whether the scope was opened in async code, as all that follows on its thread then is.
    is_async: bool,
    was_in_unseen_runtime: AtomicBool,
}

impl Surroundings {
    /// For a scope that opens on this thread now.
    pub(crate) fn new(root: Arc<RootScope>) -> Self {
        Self {
            is_async: current_runtime().is_some() && is_polling(),
            was_in_unseen_runtime: AtomicBool::new(false),
            root: AssertUnwindSafe(root),
            runs_alone: runs_alone(),
            thread: thread::current().id(),
        }
    }

    /// Also takes a look at the runtime, and at the guards that this thread still holds.
    pub(crate) fn mark(&self) -> Mark {
        let is_own_thread = thread::current().id() == self.thread;
        with_installations(|installations| installations.visits.review(self.is_async && is_own_thread));
        if is_own_thread && self.has_unseen_workers() {
            self.was_in_unseen_runtime.store(true, Ordering::Relaxed);
        }
        Mark {
            incidents: self.root.incidents.total(),
            sightings: sightings_so_far(),
            #[cfg(feature = "log")]
            log_lowerings: if self.root.takes_log_records {
                crate::capture::process::logger::lowerings()
            } else {
                [0; 5]
            },
            #[cfg(not(feature = "log"))]
            log_lowerings: [0; 5],
        }
    }

    pub(crate) fn incidents(&self, period: &Range<Mark>) -> Vec<Incident> {
        self.root.incidents.since(period.start.incidents)
    }

    /// Callsites that the scope would have recorded, had it seen the thread that reached them.
    pub(crate) fn sightings(&self, period: &Range<Mark>) -> Vec<Sighting> {
        let mut found = sightings(period.start.sightings..period.end.sightings);
        let passes = |callsite: &'static Metadata<'static>| {
            self.filters_agree(|filter| interest_of(filter, callsite).is_always())
        };
        found.retain(|sighting| passes(sighting.callsite));
        found
    }

    /// If so, the code ran under a subscriber of its own.
    pub(crate) fn is_own_thread(&self, sighting: &Sighting) -> bool {
        sighting.thread.id() == self.thread
    }

    /// Whether the test has been in a multi-thread runtime whose workers the scope does not record.
    pub(crate) fn is_in_unseen_runtime(&self) -> bool {
        let is_ours = |global| RootScope::behind(&global).is_some_and(|root| Arc::ptr_eq(root, &self.root));
        self.was_in_unseen_runtime.load(Ordering::Relaxed)
            && !(self.root.has_given_dispatch.load(Ordering::Relaxed)
                && read_global_default().is_some_and(is_ours))
    }

    /// Once the scope has given out a hook or its dispatcher, a newer runtime's threads may have that.
    fn has_unseen_workers(&self) -> bool {
        current_runtime().is_some_and(|runtime| runtime.has_workers)
            && !self.root.has_given_hook.load(Ordering::Relaxed)
            && !self.root.has_given_dispatch.load(Ordering::Relaxed)
            && with_installations(|installations| installations.has_runtime_for(&self.root)) == Some(false)
    }

    /// `None` outside a tokio runtime.
    pub(crate) fn unfinished_tasks(&self) -> Option<usize> {
        current_runtime().map(|runtime| runtime.unfinished_tasks)
    }

    /// The levels of `log` records that the scope asked for and could not get, most severe first.
    pub(crate) fn missed_log_levels(&self, period: &Range<Mark>) -> Vec<Level> {
        let levels =
            [Level::ERROR, Level::WARN, Level::INFO, Level::DEBUG, Level::TRACE].into_iter().enumerate();
        let lowered =
            levels.filter(|&(index, _)| period.end.log_lowerings[index] > period.start.log_lowerings[index]);
        let passes = |&level: &Level| {
            self.filters_agree(|filter| filter.max_level_hint().is_none_or(|most| level <= most))
        };
        lowered.map(|(_, level)| level).filter(passes).collect()
    }

    /// The `log` records that arrived although the scope did not ask for them.
    pub(crate) fn ignored_log_records(&self) -> Option<&Recorder> {
        self.root.ignored_log_records.get()
    }

    /// `false` also if they can no longer be asked.
    fn filters_agree(&self, test: impl Fn(&BoxedFilter) -> bool) -> bool {
        let all_pass = |subscriber: &ScopeSubscriber| subscriber.stack.filters().all(&test);
        !self.root.is_filtered
            || self.root.dispatch().is_some_and(|it| it.downcast_ref().is_some_and(all_pass))
    }
}
