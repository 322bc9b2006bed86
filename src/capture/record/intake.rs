//! What writers share: the store, or while a reader has that a backlog, and the open spans.

use std::mem;
use std::sync::Weak;

use super::closed_spans::ClosedSpans;
use super::echo::Echo;
use super::open_spans::{OpenSpans, SpanKey};
use super::watcher::Watcher;
use crate::store::{Incomplete, NewStep, NewValues, Renumbering, SpanIndex, Store};

/// How far the backlog may grow during a slow check, even under a smaller memory limit. Otherwise
/// whether a trace fits would depend on timing.
const LONGEST_BACKLOG: usize = 256 << 20;

pub(super) struct Intake {
    /// `None` while it is lent to a reader.
    pub(super) store: Option<Box<Store>>,
    backlog: Vec<(NewStep, NewValues)>,
    backlog_bytes: usize,
    /// Why the store will be incomplete once it has taken the backlog.
    incomplete: Option<Incomplete>,
    memory_limit: usize,
    pub(super) is_stopped: bool,
    pub(super) retention: Retention,
    pub(super) open: OpenSpans,
    /// The index that the next span will have in the store.
    pub(super) next_span: SpanIndex,
    pub(super) watchers: Vec<Weak<Watcher>>,
    pub(super) echo: Option<Echo>,
}

pub(super) enum Retention {
    /// A scope's, whose lints also ask about spans that have closed.
    All(ClosedSpans),
    /// A registry's, with the size at which the store next forgets.
    Forgetful { at_bytes: usize },
}

impl Retention {
    fn is_exceeded_by(&self, store: &Store) -> bool {
        matches!(*self, Self::Forgetful { at_bytes } if store.unshared_bytes() >= at_bytes)
    }
}

impl Intake {
    pub(super) fn keeping_all(memory_limit: usize) -> Self {
        Self::new(memory_limit, Retention::All(ClosedSpans::default()))
    }

    pub(super) fn forgetful(memory_limit: usize, at_bytes: usize) -> Self {
        Self::new(memory_limit, Retention::Forgetful { at_bytes })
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
            echo: None,
        }
    }

    #[inline(always)]
    pub(super) fn nearest_stored(&self, key: Option<SpanKey>) -> Option<SpanIndex> {
        self.open.get(key?)?.nearest
    }

    /// Returns whether there is more to do: the store has just stopped or is due to forget, or somebody
    /// waits or listens.
    #[inline(always)]
    pub(super) fn add(&mut self, step: NewStep, values: &NewValues) -> bool {
        match &mut self.store {
            _ if self.is_stopped => false,
            Some(store) => {
                store.add(&step, values);
                store.incomplete().is_some()
                    || self.retention.is_exceeded_by(store)
                    || !self.watchers.is_empty()
                    || self.echo.is_some()
            }
            None => self.add_to_backlog(step, values),
        }
    }

    /// Takes in a gap of the store, and says whether recording has stopped.
    pub(super) fn has_stopped(&mut self) -> bool {
        self.is_stopped |= self.store.as_ref().is_some_and(|store| store.incomplete().is_some());
        self.is_stopped
    }

    /// To print after unlocking. Those of a backlog come once the store is back.
    pub(super) fn new_lines(&mut self) -> String {
        match (&mut self.echo, &self.store) {
            (Some(echo), Some(store)) => echo.new_lines(store),
            _ => String::new(),
        }
    }

    pub(super) fn is_due_to_forget(&self) -> bool {
        self.store.as_ref().is_some_and(|store| self.retention.is_exceeded_by(store))
    }

    #[cold]
    fn add_to_backlog(&mut self, step: NewStep, values: &NewValues) -> bool {
        self.backlog.push((step, values.clone()));
        self.backlog_bytes += size_of::<(NewStep, NewValues)>() + values.bytes();
        if self.backlog_bytes > self.memory_limit.max(LONGEST_BACKLOG) {
            self.stop(Some(Incomplete::MemoryLimit(self.memory_limit)));
        }
        !self.watchers.is_empty()
    }

    /// Ignores all further steps. `incomplete` says that they were wanted.
    pub(super) fn stop(&mut self, incomplete: Option<Incomplete>) {
        self.is_stopped = true;
        self.incomplete = self.incomplete.or(incomplete);
        if let Some((store, incomplete)) = self.store.as_mut().zip(self.incomplete) {
            store.mark_incomplete(incomplete);
        }
    }

    pub(super) fn lend(&mut self) -> Box<Store> {
        self.store.take().expect("readers take turns")
    }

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

    /// Follows the lent store, which has just forgotten.
    pub(super) fn renumber(&mut self, renumbering: &Renumbering) {
        let renumber = |span: &mut SpanIndex| {
            *span = renumbering.get(*span).expect("open spans and their ancestors are kept")
        };
        for (step, _) in &mut self.backlog {
            step.spans_mut().for_each(renumber);
        }
        self.open.for_each(&mut |_, span| _ = span.nearest.as_mut().map(renumber));
        renumber(&mut self.next_span);
    }
}
