//! Holds the state that an outermost scope shares with its inner scopes and with every thread that records
//! into it.
//!
//! Nested scopes have one subscriber and one trace between them, and may end in any order. So this state
//! belongs to none of them. It is live while any of them is open, and stays in memory while a span still
//! refers to it.

use std::panic::Location;
use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;
use tracing::Dispatch;
use tracing::dispatcher::WeakDispatch;
use tracing::span::Id;

use super::misuse_log::MisuseLog;
use super::other_subscribers::OtherSubscribers;
use super::reserved_ids::IdReservations;
use crate::capture::record::{Recorder, SpanKey};
use crate::lock::lock;
use crate::settings::Settings;
use crate::store::Misuse;

pub(crate) struct RootScope {
    pub(crate) recorder: Arc<Recorder>,
    pub(crate) opened_at: &'static Location<'static>,
    /// The calls that set the scope's options, as text. It is empty if there were none.
    pub(crate) options: String,
    pub(crate) is_filtered: bool,
    pub(crate) takes_log_records: bool,
    /// The `log` records that arrived without `with_log_records`. A report's hint may point to one of them.
    pub(crate) ignored_log_records: OnceLock<Recorder>,
    /// Whether the test has called `thread_hook`, so that threads which we do not know of may be recording.
    pub(crate) has_given_hook: AtomicBool,
    /// Whether the test has called `dispatch`, which has the same consequence.
    pub(crate) has_given_dispatch: AtomicBool,
    /// Whether `own_process!` has made this scope see every thread.
    pub(crate) owns_process: AtomicBool,
    /// Whether `own_process!` has left the test to another process, so that nothing here counts.
    pub(crate) runs_in_another_process: AtomicBool,
    pub(crate) settings: Mutex<Settings>,
    pub(crate) misuses: MisuseLog,
    pub(crate) other_subscribers: OtherSubscribers,
    /// This is true from the call of `require_tokio_threads` until a runtime with unrecorded threads is found.
    pub(crate) is_looking_for_runtimes: AtomicBool,
    /// Whether that search has found the scope's thread in a runtime whose other threads are not recorded.
    pub(crate) has_found_unseen_runtime: AtomicBool,
    /// The ids that no other scope may give out, since this scope's spans with those ids may reach its subscriber.
    pub(crate) reserved_ids: IdReservations,
    /// The scope's dispatcher. The reference is weak because the dispatcher's subscriber owns this struct.
    pub(crate) weak_dispatch: OnceLock<WeakDispatch>,
    /// The [`thread_key`] of the thread that opened the outermost scope.
    opening_thread: usize,
    open_scopes: AtomicUsize,
    /// How many stray exits there have been. An exit is stray if its thread had not entered the span, as when
    /// a task holds a guard across `.await` and moves to another thread.
    stray_exits: AtomicUsize,
    /// For each span with a stray exit, the value of `stray_exits` after its latest one.
    last_stray_exit: Mutex<FxHashMap<u64, usize>>,
}

impl RootScope {
    /// Creates the state for one open scope, which the caller is opening on this thread.
    #[track_caller]
    pub(crate) fn new(
        recorder: Recorder,
        is_filtered: bool,
        takes_log_records: bool,
        options: String,
    ) -> Self {
        Self {
            recorder: Arc::new(recorder),
            opened_at: Location::caller(),
            options,
            is_filtered,
            takes_log_records,
            ignored_log_records: OnceLock::new(),
            has_given_hook: AtomicBool::new(false),
            has_given_dispatch: AtomicBool::new(false),
            owns_process: AtomicBool::new(false),
            runs_in_another_process: AtomicBool::new(false),
            settings: Mutex::new(Settings::from_environment()),
            misuses: MisuseLog::default(),
            other_subscribers: OtherSubscribers::default(),
            is_looking_for_runtimes: AtomicBool::new(false),
            has_found_unseen_runtime: AtomicBool::new(false),
            reserved_ids: IdReservations::default(),
            weak_dispatch: OnceLock::new(),
            opening_thread: thread_key(),
            open_scopes: AtomicUsize::new(1),
            stray_exits: AtomicUsize::new(0),
            last_stray_exit: Mutex::default(),
        }
    }

    /// Returns the root scope that `dispatch` records into, if it is a scope's dispatcher.
    pub(crate) fn of(dispatch: &Dispatch) -> Option<&Arc<Self>> {
        dispatch.downcast_ref()
    }

    /// Returns the scope's dispatcher, or `None` once no scope, span or thread holds it any more.
    pub(crate) fn dispatch(&self) -> Option<Dispatch> {
        self.weak_dispatch.get()?.upgrade()
    }

    /// Whether any of the scopes that share this state is still open.
    pub(crate) fn is_live(&self) -> bool {
        self.open_scopes.load(Ordering::Acquire) > 0
    }

    /// Whether threads that we do not know of may be recording, through a hook or the dispatcher that the test has taken.
    pub(crate) fn may_have_unknown_threads(&self) -> bool {
        self.has_given_hook.load(Ordering::Relaxed) || self.has_given_dispatch.load(Ordering::Relaxed)
    }

    pub(crate) fn is_on_opening_thread(&self) -> bool {
        self.opening_thread == thread_key()
    }

    /// Counts one more open scope. Returns `false` if the last one has just ended on another thread.
    pub(crate) fn try_add_scope(&self) -> bool {
        let one_more = |open: usize| (open > 0).then_some(open + 1);
        self.open_scopes.fetch_update(Ordering::AcqRel, Ordering::Acquire, one_more).is_ok()
    }

    /// Counts one open scope less, and stops recording if it was the last.
    pub(crate) fn remove_scope(&self) {
        if self.open_scopes.fetch_sub(1, Ordering::AcqRel) == 1 {
            self.recorder.stop(None);
            // The next scope may open on this thread, and meet the spans that outlive this one.
            self.recorder.for_each_open(&|key| self.reserved_ids.add(key.id));
        }
    }

    /// Returns a count to pass to [`has_stray_exit_since`](Self::has_stray_exit_since) later.
    pub(super) fn stray_exits(&self) -> usize {
        self.stray_exits.load(Ordering::Acquire)
    }

    /// Notes that `span` was exited on a thread that had not entered it. The thread that did enter it learns
    /// from this that it is no longer in the span.
    pub(super) fn note_stray_exit(&self, span: &Id) {
        let mut last = lock(&self.last_stray_exit);
        last.insert(SpanKey::from(span).hashed_id(), self.stray_exits.fetch_add(1, Ordering::AcqRel) + 1);
    }

    pub(super) fn has_stray_exit_since(&self, span: &Id, earlier_count: usize) -> bool {
        // Every exit asks this, so the counts are compared first, which needs no lock.
        self.stray_exits() != earlier_count
            && lock(&self.last_stray_exit)
                .get(&SpanKey::from(span).hashed_id())
                .is_some_and(|&last| last > earlier_count)
    }

    /// Notes a misuse of `span`, unless that span has closed.
    #[cold]
    pub(super) fn note_misuse(&self, span: &Id, what: Misuse) {
        if let Some(span) = self.recorder.open_span(span.into()) {
            self.misuses.add(span.metadata, what);
        }
    }
}

/// Returns a number that differs among the threads that are alive. Every new span needs it, and the address
/// of a thread-local is cheaper to get than a `ThreadId`.
fn thread_key() -> usize {
    thread_local!(static PLACE: u8 = const { 0 });
    PLACE.with(|place| ptr::from_ref(place).addr())
}
