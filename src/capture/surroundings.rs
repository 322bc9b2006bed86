//! Gathers the facts of one scope: what went on around it, and left no step in its trace.

use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread::{self, ThreadId};

use tracing::Level;

use super::dispatch::runtime::{current_runtime, current_task, runtime_id};
use super::dispatch::{RootScope, read_global_default, with_installations};
use super::process::{reached_callsites, runs_alone, unseen_callsites, unseen_callsites_so_far};
use super::record::Recorder;
use super::subscriber::{BoxedFilter, ScopeSubscriber, interest_of};
use crate::store::{FactCounts, Facts, LEVELS, UnseenThread};

pub(crate) struct Surroundings {
    pub(crate) root: AssertUnwindSafe<Arc<RootScope>>,
    runs_alone: bool,
    thread: ThreadId,
    /// The one that the scope was opened in, if preparing it would let the scope see its threads.
    own_runtime: Option<String>,
    unseen_runtime: OnceLock<UnseenThread>,
    displacements: AtomicU64,
}

impl Surroundings {
    /// For a scope that opens on this thread now.
    pub(crate) fn new(root: Arc<RootScope>) -> Self {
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

    /// Also takes a look at the runtime, and at this thread's default.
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
        FactCounts {
            displacements: self.displacements.load(Ordering::Relaxed),
            misuses: self.root.misuses.total(),
            unseen_callsites: unseen_callsites_so_far(),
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

    pub(crate) fn facts(&self, since: FactCounts, until: FactCounts) -> Facts {
        let mut unseen_callsites = unseen_callsites(
            since.unseen_callsites..until.unseen_callsites,
            self.thread,
            self.own_runtime.as_deref(),
        );
        unseen_callsites
            .retain(|it| self.filters_agree(&|filter| interest_of(filter, it.callsite).is_always()));
        Facts {
            since,
            until,
            misuses: self.root.misuses.since(since.misuses),
            unseen_callsites,
            runs_alone: self.runs_alone,
            owns_process: self.root.owns_process.load(Ordering::Relaxed),
            is_filtered: self.root.is_filtered,
            unseen_runtime: self.unseen_runtime.get().copied().filter(|_| !self.is_global_default()),
            unfinished_tasks: current_runtime().map_or(0, |runtime| runtime.unfinished_tasks),
            reached: reached_callsites(),
            log_level: self.log_level(),
            ignored_log_records: self.root.ignored_log_records.get().map(Recorder::copy_of_store),
        }
    }

    fn is_global_default(&self) -> bool {
        let is_ours = |global| RootScope::behind(&global).is_some_and(|root| Arc::ptr_eq(root, &self.root));
        self.root.owns_process.load(Ordering::Relaxed)
            || self.root.has_given_dispatch.load(Ordering::Relaxed)
                && read_global_default().is_some_and(is_ours)
    }

    /// Once the scope has given out a hook or its dispatcher, a newer runtime's threads may have that.
    fn has_unseen_workers(&self) -> bool {
        current_runtime().is_some_and(|runtime| runtime.has_workers)
            && !self.root.has_given_hook.load(Ordering::Relaxed)
            && !self.root.has_given_dispatch.load(Ordering::Relaxed)
            && !has_prepared_runtime(&self.root)
    }

    fn log_level(&self) -> Option<Level> {
        let passes =
            |level| self.filters_agree(&|filter| filter.max_level_hint().is_none_or(|most| level <= most));
        LEVELS.into_iter().rfind(|&level| self.root.takes_log_records && passes(level))
    }

    /// `false` also if they can no longer be asked.
    fn filters_agree(&self, test: &dyn Fn(&BoxedFilter) -> bool) -> bool {
        let all_pass = |subscriber: &ScopeSubscriber| subscriber.stack.filters().all(test);
        !self.root.is_filtered
            || self.root.dispatch().is_some_and(|it| it.downcast_ref().is_some_and(all_pass))
    }
}

fn has_prepared_runtime(root: &RootScope) -> bool {
    with_installations(|installations| installations.has_runtime_for(root)) != Some(false)
}
