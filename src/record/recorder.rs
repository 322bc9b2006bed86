//! Shares a trace between the threads that write it and those that read it.
//!
//! Writers append to a journal, under a lock that is never held while users' code runs. The journal
//! moves into the store in batches, under a second lock that writers never wait for. So a predicate
//! may log, and may panic, while a check reads the store.

use std::cell::Cell;
use std::mem;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError, Weak};

use tracing::Metadata;

use super::intake::Intake;
use super::journal::{Journal, NewStep};
use super::watcher::{WakeCondition, Watcher};
use crate::lock::lock;
use crate::store::{Fields, Gap, StepReader, Store};

pub(crate) const DEFAULT_MEMORY_LIMIT: usize = 1 << 30;

/// Keeps every offset within a `u32`, and every index within a packed step.
const LARGEST_MEMORY_LIMIT: usize = 2 << 30;

/// Small enough for a journal to stay in the processor's cache.
const BATCH_BYTES: usize = 32 << 10;

/// How far the journal may grow during a slow check, even under a smaller memory limit. Otherwise
/// whether a trace fits would depend on timing.
const LONGEST_BACKLOG: usize = 256 << 20;

/// A forgetful store holds at least this much, so that reports of small tests are whole.
const REMEMBERED_BYTES: usize = 512 << 10;

pub(crate) struct Recorder {
    inbox: Mutex<Inbox>,
    archive: Mutex<Archive>,
    memory_limit: usize,
}

#[derive(Default)]
struct Inbox {
    journal: Journal,
    watchers: Vec<Weak<Watcher>>,
    stopped: bool,
    /// Why the store will be incomplete once it has taken the journal.
    gap: Option<Gap>,
}

#[derive(Default)]
struct Archive {
    intake: Intake,
    /// An empty journal to swap for the full one.
    spare: Journal,
    /// The size at which the store next forgets. `None` if it never does.
    forget_at: Option<usize>,
    readers: Vec<Weak<dyn StepReader>>,
}

thread_local! {
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

impl Recorder {
    /// A recorder that keeps everything.
    pub(crate) fn new(memory_limit: usize) -> Self {
        Self {
            inbox: Mutex::default(),
            archive: Mutex::default(),
            memory_limit: memory_limit.min(LARGEST_MEMORY_LIMIT),
        }
    }

    /// A recorder that hands old steps to its readers and forgets them.
    pub(crate) fn forgetful() -> Self {
        let recorder = Self::new(DEFAULT_MEMORY_LIMIT);
        lock(&recorder.archive).forget_at = Some(REMEMBERED_BYTES);
        recorder
    }

    /// `callsite` is that of the entry's span or event, and is asked only while somebody waits. An
    /// amendment can change what matches anywhere, so it gives `None`, which wakes every watcher.
    // Inlined so that each entry is built in place, which saves a tenth of the recording time.
    #[inline(always)]
    pub(crate) fn write(
        &self,
        entry: NewStep,
        values: Option<&Fields>,
        callsite: impl FnOnce() -> Option<&'static Metadata<'static>>,
    ) {
        let mut inbox = lock(&self.inbox);
        if inbox.stopped {
            return;
        }
        inbox.journal.push(entry, values);
        let (waiting, is_watched) = (inbox.journal.bytes(), !inbox.watchers.is_empty());
        drop(inbox);
        if waiting >= BATCH_BYTES {
            self.pass_on(waiting);
        } else if let Some(action) = entry.action().filter(|_| is_watched) {
            let callsite = callsite();
            self.wake(|watcher| callsite.is_none_or(|callsite| (watcher.wake_condition)(action, callsite)));
        }
    }

    /// Moves the journal into the store, which may reach its limit by that.
    #[cold]
    fn pass_on(&self, waiting: usize) {
        match self.archive.try_lock() {
            Ok(archive) => self.with_current(archive, |_| ()),
            Err(TryLockError::Poisoned(archive)) => self.with_current(archive.into_inner(), |_| ()),
            Err(TryLockError::WouldBlock) if waiting > self.memory_limit.max(LONGEST_BACKLOG) => {
                self.stop(Some(Gap::MemoryLimit(self.memory_limit)));
            }
            // Whoever has the store, or the next writer, will take the journal.
            Err(TryLockError::WouldBlock) => {}
        }
        self.wake_watchers();
    }

    /// Ignores all further entries. `gap` says that they were wanted.
    pub(crate) fn stop(&self, gap: Option<Gap>) {
        let mut inbox = lock(&self.inbox);
        inbox.stopped = true;
        inbox.gap = inbox.gap.or(gap);
        drop(inbox);
        self.wake_watchers();
    }

    /// Watches for as long as the result lives.
    pub(crate) fn watch(&self, wake_condition: WakeCondition) -> Arc<Watcher> {
        let watcher = Arc::new(Watcher::new(wake_condition));
        let mut inbox = lock(&self.inbox);
        inbox.watchers.retain(|it| it.strong_count() > 0);
        inbox.watchers.push(Arc::downgrade(&watcher));
        watcher
    }

    pub(crate) fn wake_watchers(&self) {
        self.wake(|_| true);
    }

    #[cold]
    fn wake(&self, is_due: impl Fn(&Watcher) -> bool) {
        let mut alive = Vec::new();
        lock(&self.inbox).watchers.retain(|watcher| watcher.upgrade().map(|it| alive.push(it)).is_some());
        alive.iter().filter(|watcher| is_due(watcher)).for_each(|watcher| watcher.wake());
    }

    /// Calls `read` with everything written so far.
    pub(crate) fn read<R>(&self, read: impl FnOnce(&Store) -> R) -> R {
        self.with_current(self.lock_archive(), |archive| read(&archive.intake.store))
    }

    /// Adds the reader that `make` returns, with no step in between.
    pub(crate) fn add_reader<R: StepReader + 'static>(&self, make: impl FnOnce(&Store) -> Arc<R>) -> Arc<R> {
        self.with_current(self.lock_archive(), |archive| {
            let made = make(&archive.intake.store);
            if archive.readers.len() == archive.readers.capacity() {
                archive.readers.retain(|reader| reader.strong_count() > 0);
            }
            archive.readers.push(Arc::<R>::downgrade(&made));
            made
        })
    }

    fn lock_archive(&self) -> MutexGuard<'_, Archive> {
        assert!(
            !IS_READING.get(),
            "a `satisfies` predicate used an assertion, a scope or a registry, which would deadlock: \
             do that before or after the check, and let the predicate look only at its value"
        );
        lock(&self.archive)
    }

    fn with_current<R>(
        &self,
        mut archive: MutexGuard<'_, Archive>,
        then: impl FnOnce(&mut Archive) -> R,
    ) -> R {
        let _reading = scopeguard::guard(IS_READING.replace(true), |before| IS_READING.set(before));
        archive.forget_if_due();
        self.drain_into(&mut archive);
        then(&mut archive)
    }

    fn drain_into(&self, archive: &mut Archive) {
        let Archive { intake, spare, .. } = archive;
        let gap = {
            let mut inbox = lock(&self.inbox);
            mem::swap(&mut inbox.journal, spare);
            inbox.gap
        };
        intake.absorb(spare, self.memory_limit);
        intake.store.gap = intake.store.gap.or(gap);
        if spare.bytes() > 4 * BATCH_BYTES {
            *spare = Journal::default();
        }
        spare.clear();
    }
}

impl Archive {
    fn forget_if_due(&mut self) {
        if self.forget_at.is_none_or(|size| self.intake.store.bytes() < size) {
            return;
        }
        let readers: Vec<_> = self.readers.iter().filter_map(Weak::upgrade).collect();
        let mut needed = Vec::new();
        for reader in &readers {
            reader.catch_up(&self.intake.store, &mut needed);
        }
        let renumbering = self.intake.store.forget_all_but(needed);
        self.intake.open.renumber(&renumbering);
        for reader in &readers {
            reader.renumber(&self.intake.store, &renumbering);
        }
        // Doubling keeps the total work linear when little can be forgotten.
        self.forget_at = Some(2 * self.intake.store.bytes() + REMEMBERED_BYTES);
    }
}
