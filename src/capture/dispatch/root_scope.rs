//! What an outermost scope shares with its inner scopes and with every thread that records for it.

use std::panic::Location;
use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use tracing::Dispatch;
use tracing::dispatcher::WeakDispatch;
use tracing::span::Id;

use super::claims::IdClaims;
use super::incidents::Incidents;
use crate::capture::record::{Recorder, SpanKey};
use crate::lock::lock;
use crate::number_map::NumberMap;
use crate::settings::Settings;
use crate::store::Misuse;

pub(crate) struct RootScope {
    pub(crate) recorder: Arc<Recorder>,
    pub(crate) opened_at: &'static Location<'static>,
    /// A summary, which is empty if there are none.
    pub(crate) options: String,
    pub(crate) is_filtered: bool,
    pub(crate) takes_log_records: bool,
    /// The `log` records that it did not take, for a hint.
    pub(crate) ignored_log_records: OnceLock<Recorder>,
    pub(crate) has_given_hook: AtomicBool,
    pub(crate) has_given_dispatch: AtomicBool,
    /// Whether `own_process!` has made it the global default.
    pub(crate) owns_process: AtomicBool,
    /// Whether `own_process!` has left the test to another process, so that nothing here counts.
    pub(crate) has_moved: AtomicBool,
    pub(crate) settings: Mutex<Settings>,
    pub(crate) misuses: Incidents,
    pub(crate) claims: IdClaims,
    /// Weak, because the dispatcher owns this.
    pub(crate) weak_dispatch: OnceLock<WeakDispatch>,
    home_thread: usize,
    open_scopes: AtomicUsize,
    /// Counts exits on a thread that had not entered: an `Entered` guard crossed an `.await`.
    stray_exits: AtomicUsize,
    /// The value of `stray_exits` after each span's latest.
    last_stray_exit: Mutex<NumberMap>,
}

impl RootScope {
    /// A root with one open scope.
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
            has_moved: AtomicBool::new(false),
            settings: Mutex::new(Settings::from_environment()),
            misuses: Incidents::default(),
            claims: IdClaims::default(),
            weak_dispatch: OnceLock::new(),
            home_thread: this_thread(),
            open_scopes: AtomicUsize::new(1),
            stray_exits: AtomicUsize::new(0),
            last_stray_exit: Mutex::default(),
        }
    }

    /// The root scope that `dispatch` records into, if it is a scope's.
    pub(crate) fn behind(dispatch: &Dispatch) -> Option<&Arc<Self>> {
        dispatch.downcast_ref()
    }

    /// `None` once nothing can record into this any more.
    pub(crate) fn dispatch(&self) -> Option<Dispatch> {
        self.weak_dispatch.get()?.upgrade()
    }

    pub(crate) fn is_live(&self) -> bool {
        self.open_scopes.load(Ordering::Acquire) > 0
    }

    pub(crate) fn is_on_home_thread(&self) -> bool {
        self.home_thread == this_thread()
    }

    /// Adds a scope, unless the last one has just ended on another thread.
    pub(crate) fn try_join(&self) -> bool {
        let one_more = |open: usize| (open > 0).then_some(open + 1);
        self.open_scopes.fetch_update(Ordering::AcqRel, Ordering::Acquire, one_more).is_ok()
    }

    pub(crate) fn leave(&self) {
        if self.open_scopes.fetch_sub(1, Ordering::AcqRel) == 1 {
            self.recorder.stop(None);
            // The next scope may have this thread, and meet the spans that outlive this one.
            self.recorder.for_each_open(&|key| self.claims.add(key.id));
        }
    }

    /// A mark to pass to [`exited_elsewhere`](Self::exited_elsewhere) later.
    pub(super) fn stray_exits(&self) -> usize {
        self.stray_exits.load(Ordering::Acquire)
    }

    pub(super) fn note_stray_exit(&self, span: &Id) {
        let mut last = lock(&self.last_stray_exit);
        last.insert(SpanKey::from(span).scattered(), self.stray_exits.fetch_add(1, Ordering::AcqRel) + 1);
    }

    pub(super) fn exited_elsewhere(&self, span: &Id, since: usize) -> bool {
        self.stray_exits() != since
            && lock(&self.last_stray_exit)
                .get(&SpanKey::from(span).scattered())
                .is_some_and(|&last| last > since)
    }

    /// Notes a misuse of a span that is still open.
    #[cold]
    pub(super) fn note_misuse(&self, span: &Id, what: Misuse) {
        if let Some(span) = self.recorder.open_span(span.into()) {
            self.misuses.add(span.metadata, what);
        }
    }
}

/// Differs among the threads that are alive, and is cheaper than a `ThreadId`.
fn this_thread() -> usize {
    thread_local!(static PLACE: u8 = const { 0 });
    PLACE.with(|place| ptr::from_ref(place).addr())
}
