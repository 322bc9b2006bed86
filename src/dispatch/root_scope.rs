//! What an outermost scope shares with its inner scopes and with every thread that records for it.

use std::panic::Location;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;
use tracing::dispatcher::WeakDispatch;
use tracing::span::Id;

use crate::lock::lock;
use crate::record::Recorder;

pub(crate) struct RootScope {
    pub(crate) recorder: Arc<Recorder>,
    pub(crate) opened_at: &'static Location<'static>,
    pub(crate) is_filtered: bool,
    /// Weak, because the dispatcher owns this.
    pub(super) dispatch: OnceLock<WeakDispatch>,
    open_scopes: AtomicUsize,
    /// Counts exits on a thread that had not entered: an `Entered` guard crossed an `.await`.
    stray_exits: AtomicU64,
    /// The value of `stray_exits` after each span's latest.
    last_stray_exit: Mutex<FxHashMap<Id, u64>>,
}

impl RootScope {
    /// A root scope with one open scope.
    pub(crate) fn new(
        recorder: Arc<Recorder>,
        opened_at: &'static Location<'static>,
        is_filtered: bool,
    ) -> Self {
        Self {
            recorder,
            opened_at,
            is_filtered,
            dispatch: OnceLock::new(),
            open_scopes: AtomicUsize::new(1),
            stray_exits: AtomicU64::new(0),
            last_stray_exit: Mutex::default(),
        }
    }

    pub(super) fn is_live(&self) -> bool {
        self.open_scopes.load(Ordering::Acquire) > 0
    }

    /// Adds a scope, unless the last one has just ended on another thread.
    pub(crate) fn try_join(&self) -> bool {
        let one_more = |open: usize| (open > 0).then_some(open + 1);
        self.open_scopes.fetch_update(Ordering::AcqRel, Ordering::Acquire, one_more).is_ok()
    }

    pub(crate) fn leave(&self) {
        if self.open_scopes.fetch_sub(1, Ordering::AcqRel) == 1 {
            self.recorder.stop(None);
        }
    }

    /// A mark to pass to [`exited_elsewhere`](Self::exited_elsewhere) later.
    pub(super) fn stray_exits(&self) -> u64 {
        self.stray_exits.load(Ordering::Acquire)
    }

    pub(super) fn note_stray_exit(&self, span: &Id) {
        let mut last = lock(&self.last_stray_exit);
        last.insert(span.clone(), self.stray_exits.fetch_add(1, Ordering::AcqRel) + 1);
    }

    pub(super) fn exited_elsewhere(&self, span: &Id, since: u64) -> bool {
        self.stray_exits() != since && lock(&self.last_stray_exit).get(span).is_some_and(|&last| last > since)
    }
}
