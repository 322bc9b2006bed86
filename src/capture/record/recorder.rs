//! Shares a store between the threads that write it and those that read it.
//!
//! Writers take one lock, which is never held while users' code runs: values are formatted and the clock is
//! read before it is taken. A reader borrows the store from under that lock, and steps wait in a backlog until
//! it is back. So a predicate may log, and may panic.
//!
//! The methods that a layer calls for every span and event are `#[inline(always)]`. That saves calls in a debug
//! build, and in a release build it leaves each kind of step with only its own path into the store.

use std::cell::Cell;
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError, Weak};

use tracing::Event;
use tracing::span::{Attributes, Record};
use tracing_subscriber::filter::Targets;

use super::clock::{Clock, Reading};
use super::event_printer::{self, EventPrinter};
use super::spans_by_id::{OpenSpan, SpanKey};
use super::watcher::Watcher;
use super::write_state::WriteState;
use super::{log_records, spare_values};
use crate::lock::lock;
use crate::store::{
    Action, Callsite, Incomplete, NewStep, NewSubject, NewValues, SpanIndex, StepReader, Store,
    WakeCondition, forget_old_steps,
};

pub(crate) const DEFAULT_MEMORY_LIMIT: usize = 1 << 30;

/// The assertions that must read an `AssertionRegistry`'s steps before it forgets them.
type Readers = Vec<Weak<dyn StepReader>>;

pub(crate) struct Recorder {
    state: Mutex<WriteState>,
    /// Besides guarding the list, this lock makes the threads that read take turns: only the one that holds it
    /// may borrow the store.
    readers: Mutex<Readers>,
    pub(crate) clock: Option<Clock>,
}

thread_local! {
    /// Whether this thread has borrowed the store of any recorder.
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

impl Recorder {
    /// Creates a recorder that keeps every step.
    pub(crate) fn for_scope(memory_limit: usize, clock: Option<Clock>) -> Self {
        Self { state: Mutex::new(WriteState::keeping_all(memory_limit)), readers: Mutex::default(), clock }
    }

    /// Creates a recorder that hands old steps to its readers, and then forgets them.
    pub(crate) fn for_registry() -> Self {
        let state = WriteState::forgetting(DEFAULT_MEMORY_LIMIT);
        Self { state: Mutex::new(state), readers: Mutex::default(), clock: None }
    }

    /// Prints the log line of each event that `filter` accepts, as the event is stored.
    pub(crate) fn print_events(&self, filter: Targets) {
        lock(&self.state).printer = Some(EventPrinter::new(filter));
    }

    /// Ignores all further steps. If they were wanted, `incomplete` says why they will be missing.
    pub(crate) fn stop(&self, incomplete: Option<Incomplete>) {
        lock(&self.state).stop(incomplete);
        self.wake_watchers();
    }
}

/// A layer calls these methods, one for each of its callbacks.
impl Recorder {
    /// Records a new span.
    #[inline(always)]
    pub(crate) fn create(&self, key: SpanKey, attributes: &Attributes<'_>, parent: Option<SpanKey>) {
        let mut values = spare_values::take();
        let reading = self.read_clock();
        attributes.record(&mut *values);
        let (metadata, has_explicit_parent) = (attributes.metadata(), !attributes.is_contextual());
        let mut state = lock(&self.state);
        if let Some(reading) = reading {
            values.time = Some(reading.into_time());
        }
        let span = NewSubject { metadata, parent: state.stored_parent(parent), has_explicit_parent };
        state.open_span(key, metadata);
        self.write(state, &NewStep::Created(span), &values, metadata);
        spare_values::give_back(values);
    }

    /// Notes a new span that a filter rejected. It leaves no step, and its children are stored under its parent.
    pub(crate) fn skip(&self, key: SpanKey, attributes: &Attributes<'_>, parent: Option<SpanKey>) {
        let mut state = lock(&self.state);
        let nearest_stored = state.stored_parent(parent);
        state
            .open
            .insert(key, OpenSpan { metadata: attributes.metadata(), nearest_stored, is_accepted: false });
    }

    /// Records an event.
    #[inline(always)]
    pub(crate) fn emit(&self, event: &Event<'_>, parent: Option<SpanKey>) {
        let mut values = spare_values::take();
        let reading = self.read_clock();
        let metadata = log_records::visit(event, &mut *values);
        let has_explicit_parent = !event.is_contextual();
        let state = lock(&self.state);
        if let Some(reading) = reading {
            values.time = Some(reading.into_time());
        }
        let event = NewSubject { metadata, parent: state.stored_parent(parent), has_explicit_parent };
        self.write(state, &NewStep::Emitted(event), &values, metadata);
        spare_values::give_back(values);
    }

    #[inline(always)]
    pub(crate) fn enter(&self, key: SpanKey) {
        self.write_if_stored(key, NewValues::NONE, NewStep::Entered);
    }

    #[inline(always)]
    pub(crate) fn exit(&self, key: SpanKey) {
        self.write_if_stored(key, NewValues::NONE, NewStep::Exited);
    }

    /// Records the values of a call of `Span::record`.
    pub(crate) fn record(&self, key: SpanKey, record: &Record<'_>) {
        let mut values = spare_values::take();
        record.record(&mut *values);
        self.write_if_stored(key, &values, NewStep::Recorded);
        spare_values::give_back(values);
    }

    /// Records that a span follows from `cause`.
    pub(crate) fn link(&self, key: SpanKey, cause: SpanKey) {
        let state = lock(&self.state);
        let cause = state.open.get(cause).and_then(|cause| cause.index());
        let Some(&open) = state.open.get(key) else { return };
        if let Some(span) = open.index() {
            self.write(state, &NewStep::Linked { span, cause }, NewValues::NONE, open.metadata);
        }
    }

    #[inline(always)]
    pub(crate) fn close(&self, key: SpanKey) {
        let with_time;
        let values = match &self.clock {
            Some(clock) => {
                with_time = NewValues::only_time(clock.read().into_closing_time());
                &with_time
            }
            None => NewValues::NONE,
        };
        let mut state = lock(&self.state);
        let Some(closed) = state.close_span(key) else { return };
        if let Some(span) = closed.index() {
            self.write(state, &NewStep::Closed(span), values, closed.metadata);
        }
    }

    /// Notes that the subscriber has given an open span a second id, as its `clone_span` may.
    pub(crate) fn change_id(&self, old: SpanKey, new: SpanKey) {
        lock(&self.state).open.add_key(old, new);
    }

    #[inline(always)]
    fn read_clock(&self) -> Option<Reading<'_>> {
        self.clock.as_ref().map(Clock::read)
    }

    /// Writes the step that `step_of` makes for the span of `key`, if that span is open and in the store.
    #[inline(always)]
    fn write_if_stored(&self, key: SpanKey, values: &NewValues, step_of: impl FnOnce(SpanIndex) -> NewStep) {
        let state = lock(&self.state);
        let Some(&open) = state.open.get(key) else { return };
        if let Some(span) = open.index() {
            self.write(state, &step_of(span), values, open.metadata);
        }
    }

    /// Adds `step`, whose span or event is from `callsite`, and unlocks.
    #[inline(always)]
    fn write(
        &self,
        mut state: MutexGuard<'_, WriteState>,
        step: &NewStep,
        values: &NewValues,
        callsite: Callsite,
    ) {
        if state.add(step, values) {
            self.after_write(state, step.action(), values, callsite);
        }
    }

    /// Does what only some steps call for: stopping, printing, forgetting and waking.
    #[cold]
    fn after_write(
        &self,
        mut state: MutexGuard<'_, WriteState>,
        action: Action,
        values: &NewValues,
        callsite: Callsite,
    ) {
        state.stop_if_incomplete();
        let (is_due_to_forget, is_stopped, lines) =
            (state.is_due_to_forget(), state.is_stopped, state.new_lines());
        drop(state);
        event_printer::print(&lines);
        if is_due_to_forget {
            self.forget_unless_busy();
        }
        // A wake condition sees only the action and the callsite, so all watchers are woken where those do not
        // suffice. A `record` or a `follows_from` can change what the span's descendants match, and a record that
        // was forwarded from another logging library has values that its callsite does not declare.
        let concerns_all = is_stopped || action.is_late_change() || !values.are_declared_by(callsite);
        self.wake(|watcher| concerns_all || (watcher.wake_condition)(action, callsite));
    }
}

/// These methods tell a subscriber which spans it has. They also answer for spans that a filter rejected, and
/// after recording has stopped.
impl Recorder {
    pub(crate) fn open_span(&self, key: SpanKey) -> Option<OpenSpan> {
        lock(&self.state).open.get(key).copied()
    }

    pub(crate) fn is_open(&self, key: SpanKey) -> bool {
        lock(&self.state).open.get(key).is_some()
    }

    /// Calls `visit` for each open span. It runs under the writers' lock, so it must not log.
    pub(crate) fn for_each_open(&self, visit: &dyn Fn(SpanKey)) {
        lock(&self.state).open.keys().for_each(visit);
    }

    /// Returns the callsite of the last span that closed with this key while a scope was recording.
    pub(crate) fn closed_span(&self, key: SpanKey) -> Option<Callsite> {
        lock(&self.state).closed_span(key)
    }
}

/// Assertions call these methods, to read the store and to wait for it to change.
impl Recorder {
    /// Calls `read` with everything that has been written so far.
    pub(crate) fn read<R>(&self, read: impl FnOnce(&Store) -> R) -> R {
        read(&self.borrow_store(&self.lock_readers()))
    }

    /// Describes the store without waiting for a check, whose predicate may hang. Returns `None` if a reader has
    /// the store. `describe` runs under the writers' lock, so it must run none of the user's code.
    pub(crate) fn peek(&self, describe: fn(&Store) -> String) -> Option<String> {
        lock(&self.state).store.as_deref().map(describe)
    }

    /// Copies the store. Unlike [`read`](Self::read), this may be called during a check of another recorder.
    pub(crate) fn copy_of_store(&self) -> Box<Store> {
        Box::clone(&self.borrow_store(&lock(&self.readers)))
    }

    /// Adds the reader that `make` returns. No step can be forgotten between its making and its adding.
    pub(crate) fn add_reader<R: StepReader + 'static>(&self, make: impl FnOnce(&Store) -> Arc<R>) -> Arc<R> {
        let mut readers = self.lock_readers();
        let reader = make(&self.borrow_store(&readers));
        // Dropped readers are cleared out only before the list would grow, so that adding many stays cheap.
        if readers.len() == readers.capacity() {
            readers.retain(|reader| reader.strong_count() > 0);
        }
        readers.push(Arc::<R>::downgrade(&reader));
        reader
    }

    /// Returns a watcher that is woken by the steps that meet `wake_condition`, for as long as it lives.
    pub(crate) fn watch(&self, wake_condition: WakeCondition) -> Arc<Watcher> {
        let watcher = Arc::new(Watcher::new(wake_condition));
        let mut state = lock(&self.state);
        state.watchers.retain(|it| it.strong_count() > 0);
        state.watchers.push(Arc::downgrade(&watcher));
        watcher
    }

    /// Wakes every watcher, whatever it waits for.
    pub(crate) fn wake_watchers(&self) {
        self.wake(|_| true);
    }

    #[cold]
    fn wake(&self, is_due: impl Fn(&Watcher) -> bool) {
        // A waker is an executor's code, which may log, so the watchers are woken after unlocking.
        let mut alive = Vec::new();
        lock(&self.state).watchers.retain(|watcher| watcher.upgrade().map(|it| alive.push(it)).is_some());
        alive.iter().filter(|watcher| is_due(watcher)).for_each(|watcher| watcher.wake());
    }

    fn lock_readers(&self) -> MutexGuard<'_, Readers> {
        assert!(
            !IS_READING.get(),
            "a `satisfies` predicate used an assertion, a scope or a registry, which would deadlock: \
             do that before or after the check, and let the closure look only at what it is given"
        );
        lock(&self.readers)
    }

    /// Forgets old steps, unless a reader has the store. Code that logs must not wait for a check, and the next
    /// reader or writer will forget in its place.
    #[cold]
    fn forget_unless_busy(&self) {
        let readers = match self.readers.try_lock() {
            Ok(readers) => readers,
            Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => return,
        };
        drop(self.borrow_store(&readers));
    }

    /// Takes the store from the writers, and first has it forget if that is due. Dropping the result gives the
    /// store back, also during a panic. The caller must keep `readers` locked until then.
    fn borrow_store(&self, readers: &Readers) -> impl Deref<Target = Box<Store>> {
        let (is_due_to_forget, store) = {
            let mut state = lock(&self.state);
            (state.is_due_to_forget(), state.lend_store())
        };
        let was_reading = IS_READING.replace(true);
        let mut store = scopeguard::guard(store, move |store| {
            IS_READING.set(was_reading);
            self.give_back(store);
        });
        if is_due_to_forget && store.incomplete().is_none() {
            let readers: Vec<_> = readers.iter().filter_map(Weak::upgrade).collect();
            let renumbering = forget_old_steps(&mut store, &readers);
            lock(&self.state).after_forgetting(&store, &renumbering);
        }
        store
    }

    fn give_back(&self, store: Box<Store>) {
        let mut state = lock(&self.state);
        let was_stopped = state.is_stopped;
        state.take_back(store);
        let (is_stopped, lines) = (state.is_stopped, state.new_lines());
        drop(state);
        event_printer::print(&lines);
        // If the backlog took the store past its limit, every wait must end and report that.
        if is_stopped && !was_stopped {
            self.wake_watchers();
        }
    }
}
