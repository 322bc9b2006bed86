//! Shares a store between the threads that write it and those that read it.
//!
//! Writers take one lock, which is never held while users' code runs. A reader borrows the store from
//! under that lock, and steps wait in a backlog until it is back. So a predicate may log, and may panic.

use std::cell::Cell;
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError, Weak};

use tracing::Metadata;
use tracing_subscriber::filter::Targets;

use super::clock::Clock;
use super::echo::{self, Echo};
use super::intake::{Intake, Retention};
use super::watcher::Watcher;
use crate::lock::lock;
use crate::store::{
    Action, Incomplete, NewStep, NewValues, StepReader, Store, WakeCondition, forget_old_steps,
};

pub(crate) const DEFAULT_MEMORY_LIMIT: usize = 1 << 30;

/// A forgetful store holds at least this much, so that reports of small tests are whole.
const REMEMBERED_BYTES: usize = 512 << 10;

type Readers = Vec<Weak<dyn StepReader>>;

pub(crate) struct Recorder {
    pub(super) intake: Mutex<Intake>,
    /// Whoever holds this may borrow the store.
    readers: Mutex<Readers>,
    pub(crate) clock: Option<Clock>,
}

thread_local! {
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

impl Recorder {
    /// A recorder that keeps everything.
    pub(crate) fn for_scope(memory_limit: usize, clock: Option<Clock>) -> Self {
        Self { intake: Mutex::new(Intake::keeping_all(memory_limit)), readers: Mutex::default(), clock }
    }

    /// A recorder that hands old steps to its readers and forgets them.
    pub(crate) fn for_registry() -> Self {
        Self {
            intake: Mutex::new(Intake::forgetful(DEFAULT_MEMORY_LIMIT, REMEMBERED_BYTES)),
            readers: Mutex::default(),
            clock: None,
        }
    }

    /// Adds `step` and unlocks. `callsite` is that of the step's span or event.
    // Inlined so that each kind of step takes only its own path.
    #[inline(always)]
    pub(super) fn write(
        &self,
        mut intake: MutexGuard<'_, Intake>,
        step: NewStep,
        values: &NewValues,
        callsite: &Metadata<'_>,
    ) {
        if intake.add(step, values) {
            self.follow_up(intake, step.action(), values, callsite);
        }
    }

    #[cold]
    fn follow_up(
        &self,
        mut intake: MutexGuard<'_, Intake>,
        action: Action,
        values: &NewValues,
        callsite: &Metadata<'_>,
    ) {
        let (is_due_to_forget, is_stopped) = (intake.is_due_to_forget(), intake.has_stopped());
        let lines = intake.new_lines();
        drop(intake);
        echo::print(&lines);
        if is_due_to_forget {
            self.forget_unless_busy();
        }
        // An amendment can change what matches anywhere, and a callsite says nothing of a bridge's fields.
        let concerns_all = is_stopped || action.is_late_change() || !values.are_declared_by(callsite);
        self.wake(|watcher| concerns_all || (watcher.wake_condition)(action, callsite));
    }

    /// Ignores all further steps. `incomplete` says that they were wanted.
    pub(crate) fn stop(&self, incomplete: Option<Incomplete>) {
        lock(&self.intake).stop(incomplete);
        self.wake_watchers();
    }

    /// Watches for as long as the result lives.
    pub(crate) fn watch(&self, wake_condition: WakeCondition) -> Arc<Watcher> {
        let watcher = Arc::new(Watcher::new(wake_condition));
        let mut intake = lock(&self.intake);
        intake.watchers.retain(|it| it.strong_count() > 0);
        intake.watchers.push(Arc::downgrade(&watcher));
        watcher
    }

    pub(crate) fn wake_watchers(&self) {
        self.wake(|_| true);
    }

    #[cold]
    fn wake(&self, is_due: impl Fn(&Watcher) -> bool) {
        let mut alive = Vec::new();
        lock(&self.intake).watchers.retain(|watcher| watcher.upgrade().map(|it| alive.push(it)).is_some());
        alive.iter().filter(|watcher| is_due(watcher)).for_each(|watcher| watcher.wake());
    }

    /// Calls `read` with everything written so far.
    pub(crate) fn read<R>(&self, read: impl FnOnce(&Store) -> R) -> R {
        self.with_store(&self.lock_readers(), read)
    }

    /// Like [`read`](Self::read), but `None` if another reader has the store. Writers wait meanwhile.
    pub(crate) fn peek(&self, describe: fn(&Store) -> String) -> Option<String> {
        lock(&self.intake).store.as_deref().map(describe)
    }

    /// Prints each event that `filter` accepts.
    pub(crate) fn echo(&self, filter: Targets) {
        lock(&self.intake).echo = Some(Echo::new(filter));
    }

    /// A copy that can be read during a check of another recorder.
    pub(crate) fn copy_of_store(&self) -> Store {
        self.with_store(&lock(&self.readers), Store::clone)
    }

    /// Adds the reader that `make` returns, with no step in between.
    pub(crate) fn add_reader<R: StepReader + 'static>(&self, make: impl FnOnce(&Store) -> Arc<R>) -> Arc<R> {
        let mut readers = self.lock_readers();
        let reader = self.with_store(&readers, make);
        if readers.len() == readers.capacity() {
            readers.retain(|reader| reader.strong_count() > 0);
        }
        readers.push(Arc::<R>::downgrade(&reader));
        reader
    }

    fn lock_readers(&self) -> MutexGuard<'_, Readers> {
        assert!(
            !IS_READING.get(),
            "a `satisfies` predicate used an assertion, a scope or a registry, which would deadlock: \
             do that before or after the check, and let the predicate look only at its value"
        );
        lock(&self.readers)
    }

    /// Otherwise the next reader or writer will.
    #[cold]
    fn forget_unless_busy(&self) {
        match self.readers.try_lock() {
            Ok(readers) => self.with_store(&readers, |_| ()),
            Err(TryLockError::Poisoned(readers)) => self.with_store(&readers.into_inner(), |_| ()),
            Err(TryLockError::WouldBlock) => {}
        }
    }

    fn with_store<R>(&self, readers: &Readers, read: impl FnOnce(&Store) -> R) -> R {
        read(&self.borrow_store(readers))
    }

    /// Not generic, so that it is compiled once.
    fn borrow_store(&self, readers: &Readers) -> impl Deref<Target = Box<Store>> {
        let (is_due_to_forget, store) = {
            let mut intake = lock(&self.intake);
            (intake.is_due_to_forget(), intake.lend())
        };
        let was_reading = IS_READING.replace(true);
        let mut store = scopeguard::guard(store, move |store| {
            IS_READING.set(was_reading);
            self.take_back(store);
        });
        if is_due_to_forget && store.incomplete().is_none() {
            self.forget(&mut store, readers);
        }
        store
    }

    fn take_back(&self, store: Box<Store>) {
        let mut intake = lock(&self.intake);
        let was_stopped = intake.is_stopped;
        intake.take_back(store);
        let (is_stopped, lines) = (intake.is_stopped, intake.new_lines());
        drop(intake);
        echo::print(&lines);
        if is_stopped && !was_stopped {
            self.wake_watchers();
        }
    }

    fn forget(&self, store: &mut Store, readers: &Readers) {
        let readers: Vec<_> = readers.iter().filter_map(Weak::upgrade).collect();
        let renumbering = forget_old_steps(store, &readers);

        let mut intake = lock(&self.intake);
        intake.renumber(&renumbering);
        // Doubling keeps the total work linear when little can be forgotten.
        intake.retention = Retention::Forgetful { at_bytes: 2 * store.unshared_bytes() + REMEMBERED_BYTES };
    }
}
