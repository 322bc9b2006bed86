//! Holds all that the recorder's writers share under one lock: the store, and the spans that are open.
//!
//! A reader takes the store away while it checks assertions. New steps then wait here in a backlog.

use std::mem;
use std::sync::Weak;

use super::event_printer::EventPrinter;
use super::spans_by_id::{ClosedSpans, OpenSpan, OpenSpans, SpanKey};
use super::watcher::Watcher;
use crate::store::{Callsite, Incomplete, NewStep, NewValues, Renumbering, SpanIndex, Store};

/// The backlog may grow this large during a slow check, even under a smaller memory limit. A step takes more
/// room there than in the store, so otherwise it would depend on timing whether a trace fits.
const LARGEST_BACKLOG_BYTES: usize = 256 << 20;

/// A registry's store grows by at least this much before it forgets, so that a small test's report is whole.
const REMEMBERED_BYTES: usize = 512 << 10;

pub(super) struct WriteState {
    /// This is `None` while a reader has the store.
    pub(super) store: Option<Box<Store>>,
    backlog: Vec<(NewStep, NewValues)>,
    backlog_bytes: usize,
    /// Why recording was cut short. The store cannot be told while a reader has it, so it is kept here too.
    incomplete: Option<Incomplete>,
    memory_limit: usize,
    /// Whether further steps are ignored. The open spans are still tracked, because the subscriber asks.
    pub(super) is_stopped: bool,
    retention: Retention,
    pub(super) open: OpenSpans,
    /// The index that the next span will have. The store cannot be asked, since a reader may have it.
    next_span: SpanIndex,
    pub(super) watchers: Vec<Weak<Watcher>>,
    pub(super) printer: Option<EventPrinter>,
}

/// Says how much of the past a recorder keeps.
enum Retention {
    /// A scope keeps every step, and also the ids of closed spans, which its lints ask about.
    All(ClosedSpans),
    /// A registry forgets old steps once its store has reached this size.
    ForgetAt { bytes: usize },
}

impl Retention {
    #[inline(always)]
    fn is_exceeded_by(&self, store: &Store) -> bool {
        matches!(*self, Self::ForgetAt { bytes } if store.unshared_bytes() >= bytes)
    }
}

impl WriteState {
    pub(super) fn keeping_all(memory_limit: usize) -> Self {
        Self::new(memory_limit, Retention::All(ClosedSpans::default()))
    }

    pub(super) fn forgetting(memory_limit: usize) -> Self {
        Self::new(memory_limit, Retention::ForgetAt { bytes: REMEMBERED_BYTES })
    }

    fn new(memory_limit: usize, retention: Retention) -> Self {
        Self {
            store: Some(Box::new(Store::new(memory_limit))),
            backlog: Vec::new(),
            backlog_bytes: 0,
            incomplete: None,
            memory_limit,
            is_stopped: false,
            retention,
            open: OpenSpans::default(),
            next_span: SpanIndex::FIRST,
            watchers: Vec::new(),
            printer: None,
        }
    }

    /// Returns the parent to store for a child of `parent`: that span, or its nearest ancestor that is stored.
    #[inline(always)]
    pub(super) fn stored_parent(&self, parent: Option<SpanKey>) -> Option<SpanIndex> {
        self.open.get(parent?)?.nearest_stored
    }

    /// Notes a new span as open, with the index that its step of creation will give it.
    #[inline(always)]
    pub(super) fn open_span(&mut self, key: SpanKey, metadata: Callsite) {
        let mut nearest_stored = None;
        if !self.is_stopped {
            nearest_stored = Some(self.next_span);
            self.next_span = self.next_span.next();
        }
        self.open.insert(key, OpenSpan { metadata, nearest_stored, is_accepted: true });
    }

    /// Notes that a span has closed, and returns it if it was open.
    #[inline(always)]
    pub(super) fn close_span(&mut self, key: SpanKey) -> Option<OpenSpan> {
        let span = self.open.remove(key);
        if let (Some(span), Retention::All(closed), false) = (&span, &mut self.retention, self.is_stopped) {
            closed.add(key, span.metadata);
        }
        span
    }

    pub(super) fn closed_span(&mut self, key: SpanKey) -> Option<Callsite> {
        match &mut self.retention {
            Retention::All(closed) => closed.get(key),
            Retention::ForgetAt { .. } => None,
        }
    }

    /// Adds a step to the store or to the backlog, unless recording has stopped.
    ///
    /// Returns whether the recorder has more to do, which is rare: the store has reached its limit or is due
    /// to forget, an assertion is waiting, or events are being printed.
    #[inline(always)]
    pub(super) fn add(&mut self, step: &NewStep, values: &NewValues) -> bool {
        match &mut self.store {
            _ if self.is_stopped => false,
            Some(store) => {
                store.add(step, values);
                store.incomplete().is_some()
                    || self.retention.is_exceeded_by(store)
                    || !self.watchers.is_empty()
                    || self.printer.is_some()
            }
            None => {
                self.add_to_backlog(*step, values);
                !self.watchers.is_empty()
            }
        }
    }

    #[cold]
    fn add_to_backlog(&mut self, step: NewStep, values: &NewValues) {
        self.backlog.push((step, values.clone()));
        self.backlog_bytes += size_of::<(NewStep, NewValues)>() + values.bytes();
        if self.backlog_bytes > self.memory_limit.max(LARGEST_BACKLOG_BYTES) {
            self.stop(Some(Incomplete::MemoryLimit(self.memory_limit)));
        }
    }

    /// Ignores all further steps. If they were wanted, `incomplete` says why they will be missing.
    pub(super) fn stop(&mut self, incomplete: Option<Incomplete>) {
        self.is_stopped = true;
        self.incomplete = self.incomplete.or(incomplete);
        if let Some((store, reason)) = self.store.as_mut().zip(self.incomplete) {
            store.mark_incomplete(reason);
        }
    }

    /// Stops if the store has refused a step, because later steps could refer to the span that it lacks.
    pub(super) fn stop_if_incomplete(&mut self) {
        self.is_stopped |= self.store.as_ref().is_some_and(|store| store.incomplete().is_some());
    }

    /// Returns the log lines to print after unlocking. Those of a backlog come once the store is back.
    pub(super) fn new_lines(&mut self) -> String {
        match (&mut self.printer, &self.store) {
            (Some(printer), Some(store)) => printer.new_lines(store),
            _ => String::new(),
        }
    }

    pub(super) fn lend_store(&mut self) -> Box<Store> {
        self.store.take().expect("readers take turns")
    }

    /// Takes the store back from a reader, and adds the backlog to it.
    pub(super) fn take_back(&mut self, mut store: Box<Store>) {
        self.backlog_bytes = 0;
        for (step, values) in mem::take(&mut self.backlog) {
            if store.incomplete().is_none() {
                store.add(&step, &values);
            }
        }
        let incomplete = store.incomplete().or(self.incomplete);
        self.store = Some(store);
        if incomplete.is_some() {
            self.stop(incomplete);
        }
    }

    pub(super) fn is_due_to_forget(&self) -> bool {
        self.store.as_ref().is_some_and(|store| self.retention.is_exceeded_by(store))
    }

    /// Updates every span index that is held here, now that the lent `store` has forgotten its old steps.
    pub(super) fn after_forgetting(&mut self, store: &Store, renumbering: &Renumbering) {
        let renumber = |span: &mut SpanIndex| {
            *span = renumbering.get(*span).expect("open spans and their ancestors are kept");
        };
        for (step, _) in &mut self.backlog {
            for span in step.spans_mut() {
                renumber(span);
            }
        }
        for open in self.open.spans_mut() {
            if let Some(span) = &mut open.nearest_stored {
                renumber(span);
            }
        }
        renumber(&mut self.next_span);
        // Waiting until the store has doubled keeps the total work linear when little can be forgotten.
        self.retention = Retention::ForgetAt { bytes: 2 * store.unshared_bytes() + REMEMBERED_BYTES };
    }
}
