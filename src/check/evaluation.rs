//! Keeps a check up to date with its trace, and contains the panics of its predicates.

use std::any::Any;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::declare::Owner;
use crate::record::WakeCondition;
use crate::report::{Evidence, Finding};
use crate::store::{Position, Renumbering, SpanIndex, Store};

/// One kind of assertion, with what it has read so far. `Display` gives its title.
pub(crate) trait Check: Display + Send {
    /// Reads what is new in the evidence's window, and says whether the assertion holds.
    fn advance(&mut self, evidence: &Evidence<'_>) -> bool;

    /// Forgets what it has read.
    fn restart(&mut self);

    /// Says why it does not hold, just after [`advance`](Self::advance).
    fn explain(&self, evidence: &Evidence<'_>, finding: &mut Finding);

    /// Lets go of all it can, just after [`advance`](Self::advance), and names the spans it still needs.
    fn catch_up(&mut self, evidence: &Evidence<'_>, needed: &mut Vec<SpanIndex>);

    /// Moves over to `store`, just after [`catch_up`](Self::catch_up).
    fn renumber(&mut self, store: &Store, renumbering: &Renumbering);

    /// Which steps, amendments aside, could make it hold.
    fn wake_condition(&self) -> WakeCondition;

    fn link_depth(&self) -> usize;
}

pub(crate) struct Evaluation {
    pub(crate) check: Box<dyn Check>,
    start: Position,
    has_forgotten: bool,
    /// The message of a predicate's panic.
    panic: Option<String>,
}

impl Evaluation {
    pub(crate) fn new(check: Box<dyn Check>, start: Position) -> Self {
        Self { check, start, has_forgotten: false, panic: None }
    }

    pub(crate) fn evidence<'a>(&self, owner: &Owner, store: &'a Store) -> Evidence<'a> {
        Evidence { has_forgotten: self.has_forgotten, ..owner.evidence(store, self.start) }
    }

    /// `None` if the trace has a gap, or a predicate panicked.
    pub(crate) fn answer(&mut self, evidence: &Evidence<'_>) -> Option<bool> {
        if self.panic.is_some() && !self.has_forgotten {
            self.panic = None;
            self.check.restart();
        }
        if evidence.gap.is_some() {
            return None;
        }
        self.guarded(|check| check.advance(evidence))
    }

    /// Says why the last answer was not `Some(true)`.
    pub(crate) fn explain(&self, evidence: &Evidence<'_>, finding: &mut Finding) {
        if let Some(gap) = evidence.gap {
            finding.add_gap(gap, evidence);
        } else if let Some(message) = &self.panic {
            finding.add_panic(message);
        } else if let Err(panic) = catch_unwind(AssertUnwindSafe(|| self.check.explain(evidence, finding))) {
            // Looking for near misses shows a predicate values that the check itself never did.
            finding
                .add("hint", format_args!("its predicate panicked on a near miss: {}", message_of(&*panic)));
        }
    }

    pub(crate) fn catch_up(&mut self, evidence: &Evidence<'_>, needed: &mut Vec<SpanIndex>) {
        if self.answer(evidence).is_some() {
            self.guarded(|check| check.catch_up(evidence, needed));
        }
    }

    pub(crate) fn renumber(&mut self, store: &Store, renumbering: &Renumbering) {
        self.start = store.start();
        self.has_forgotten = true;
        if store.gap().is_none() {
            self.guarded(|check| check.renumber(store, renumbering));
        }
    }

    fn guarded<R>(&mut self, run: impl FnOnce(&mut dyn Check) -> R) -> Option<R> {
        if self.panic.is_some() {
            return None;
        }
        let result = catch_unwind(AssertUnwindSafe(|| run(&mut *self.check)));
        result.map_err(|panic| self.panic = Some(message_of(&*panic).to_owned())).ok()
    }
}

fn message_of(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("(not a string)")
}
