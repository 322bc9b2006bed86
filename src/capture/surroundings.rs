//! Gathers the [`Facts`] of one scope, which tell what went on around it without leaving a step in its trace.
//!
//! Most of them say that the scope may have missed something: a thread that it cannot see has logged, another
//! subscriber has taken its place, or `log`'s level was lowered. The lints and a report's hints read them.

use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread::{self, ThreadId};

use tracing::Level;

use super::dispatch::thread_default::read_global_default;
use super::dispatch::{RootScope, has_prepared_runtime, look_for_unseen_runtime, with_installations};
use super::process::callsites::{reached_callsites, unseen_callsites, unseen_callsites_so_far};
use super::process::runs_alone;
use super::record::{Clock, Recorder};
use super::runtime::{current_runtime, current_task, runtime_id};
use super::subscriber::{BoxedFilter, ScopeSubscriber, interest_of};
use crate::store::{FactCounts, Facts, LEVELS, Store, UnseenThread};

pub(crate) struct Surroundings {
    /// The wrapper keeps the public types that hold this struct usable in `catch_unwind`.
    pub(crate) root: AssertUnwindSafe<Arc<RootScope>>,
    /// Whether no other test can be running, so that what happens on other threads is this test's doing.
    runs_alone: bool,
    /// The thread that opened the scope.
    thread: ThreadId,
    /// The id of the tokio runtime that the scope was opened in, if building that runtime with this crate's
    /// `Builder` would let the scope see its threads. A warning then gives that advice.
    own_runtime: Option<String>,
    /// This is set once the test is found in a runtime whose worker threads the scope does not see.
    unseen_runtime: OnceLock<UnseenThread>,
    /// How often another subscriber was found to be the default on top of the scope.
    displacements: AtomicU64,
}

impl Surroundings {
    /// Starts to watch the surroundings of a scope that is opening on this thread.
    pub(crate) fn new(root: Arc<RootScope>) -> Self {
        // A runtime records into the scope of the thread that built it, and not into one that a task opens.
        let could_prepare = |_: &String| current_task().is_none() && !has_prepared_runtime(&root);
        Self {
            own_runtime: runtime_id().filter(could_prepare),
            unseen_runtime: OnceLock::new(),
            displacements: AtomicU64::new(0),
            root: AssertUnwindSafe(root),
            runs_alone: runs_alone(),
            thread: thread::current().id(),
        }
    }

    /// Returns the counts as they stand now.
    ///
    /// Nothing tells us when the test enters a runtime or sets another default, so this also looks for both.
    pub(crate) fn fact_counts(&self) -> FactCounts {
        let is_own_thread = thread::current().id() == self.thread;
        if is_own_thread && self.has_unseen_workers() {
            self.unseen_runtime.get_or_init(|| {
                if runtime_id() == self.own_runtime {
                    UnseenThread::OwnRuntime
                } else {
                    UnseenThread::Elsewhere
                }
            });
        }
        if is_own_thread && with_installations(|it| it.is_under_another(&self.root)) == Some(true) {
            self.displacements.fetch_add(1, Ordering::Relaxed);
        }
        look_for_unseen_runtime(&self.root);
        FactCounts {
            other_subscribers: self.root.other_subscribers.created(),
            displacements: self.displacements.load(Ordering::Relaxed),
            misuses: self.root.misuses.total(),
            unseen_callsites: unseen_callsites_so_far(),
            log_lowerings: self.log_lowerings(),
        }
    }

    fn log_lowerings(&self) -> [u64; LEVELS.len()] {
        #[cfg(feature = "log")]
        if self.root.takes_log_records {
            return super::process::log_level::lowerings();
        }
        [0; LEVELS.len()]
    }

    /// Returns what was noticed between the moments at which these two counts were taken, apart from the
    /// [`ignored_log_records`](Self::ignored_log_records).
    pub(crate) fn facts(&self, since: FactCounts, until: FactCounts) -> Facts {
        let mut unseen_callsites = unseen_callsites(
            since.unseen_callsites..until.unseen_callsites,
            self.thread,
            self.own_runtime.as_deref(),
        );
        // A callsite that a filter might have rejected was perhaps not missed at all.
        unseen_callsites
            .retain(|it| self.all_filters(&|filter| interest_of(filter, it.callsite).is_always()));
        Facts {
            since,
            until,
            misuses: self.root.misuses.since(since.misuses),
            unseen_callsites,
            runs_alone: self.runs_alone,
            owns_process: self.root.owns_process.load(Ordering::Relaxed),
            is_filtered: self.root.is_filtered,
            clock_lags_behind_tokio: self.root.recorder.clock.as_ref().is_some_and(Clock::lags_behind_tokio),
            unseen_runtime: self.unseen_runtime.get().copied().filter(|_| !self.is_global_default()),
            unfinished_tasks: current_runtime().map_or(0, |runtime| runtime.unfinished_tasks),
            reached: reached_callsites(),
            log_level: self.log_level(),
            #[cfg(feature = "log")]
            compiled_log_level: self.root.takes_log_records.then(super::process::log_level::compiled_level),
            #[cfg(not(feature = "log"))]
            compiled_log_level: None,
            other_subscribers: self.root.other_subscribers.since_last_record(),
            ignored_log_records: None,
        }
    }

    /// Returns a copy of the `log` records that the scope has ignored, which may be large.
    pub(crate) fn ignored_log_records(&self) -> Option<Box<Store>> {
        self.root.ignored_log_records.get().map(Recorder::copy_of_store)
    }

    /// Starts to look for what [`has_missed_tokio_threads`](Self::has_missed_tokio_threads) reports.
    pub(crate) fn start_looking_for_runtimes(&self) {
        self.root.is_looking_for_runtimes.store(true, Ordering::Relaxed);
        look_for_unseen_runtime(&self.root);
    }

    /// Whether the test has run in a tokio runtime whose other threads the scope does not record.
    pub(crate) fn has_missed_tokio_threads(&self) -> bool {
        (self.own_runtime.is_some() || self.root.has_found_unseen_runtime.load(Ordering::Relaxed))
            && !self.is_global_default()
    }

    /// Whether the scope sees every thread, through `own_process!` or because the user has made its
    /// dispatcher the global default.
    fn is_global_default(&self) -> bool {
        let is_ours = |global| RootScope::of(&global).is_some_and(|root| Arc::ptr_eq(root, &self.root));
        self.root.owns_process.load(Ordering::Relaxed)
            || self.root.has_given_dispatch.load(Ordering::Relaxed)
                && read_global_default().is_some_and(is_ours)
    }

    /// Whether this thread is in a runtime whose workers the scope surely does not see. Once the scope has
    /// given out a hook or its dispatcher, the workers may have that, so we cannot be sure.
    fn has_unseen_workers(&self) -> bool {
        current_runtime().is_some_and(|runtime| runtime.has_workers)
            && !self.root.may_have_unknown_threads()
            && !has_prepared_runtime(&self.root)
    }

    /// Returns the most verbose level of `log` records that the scope would record.
    fn log_level(&self) -> Option<Level> {
        let passes =
            |level| self.all_filters(&|filter| filter.max_level_hint().is_none_or(|most| level <= most));
        LEVELS.into_iter().rfind(|&level| self.root.takes_log_records && passes(level))
    }

    /// Whether `test` holds for each of the scope's filters. The answer is `false` if they have been dropped.
    fn all_filters(&self, test: &dyn Fn(&BoxedFilter) -> bool) -> bool {
        let all_pass = |subscriber: &ScopeSubscriber| subscriber.filters().all(test);
        !self.root.is_filtered
            || self.root.dispatch().is_some_and(|it| it.downcast_ref().is_some_and(all_pass))
    }
}
