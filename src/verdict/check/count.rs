//! Checks an assertion that needs only counts: how often things happened to the spans or events that match, and how
//! many of those violate an `each`.

use std::iter;
use std::sync::Arc;

use super::counter::Counter;
use super::interface::{Check, Outcome, Violations};
use crate::expect::{CountExpectation, Kind};
use crate::store::{Renumbering, SpanIndex, Store, Window};

pub(super) struct CountCheck {
    expectation: Arc<CountExpectation>,
    matches: Counter,
    /// For every `.each(wanted)`, this counts the spans or events that the assertion is about but `wanted` rejects.
    violators: Vec<Counter>,
}

impl CountCheck {
    pub(super) fn new(expectation: &Arc<CountExpectation>) -> Self {
        let counts_open_spans = expectation.matcher.kind == Kind::Span
            && expectation.criteria.iter().any(|it| it.needs_a_match());
        let counter = |matcher| Counter::new(matcher, counts_open_spans);
        Self {
            matches: counter(expectation.matcher.clone()),
            violators: expectation.violators().map(counter).collect(),
            expectation: expectation.clone(),
        }
    }

    fn counters(&mut self) -> impl Iterator<Item = &mut Counter> {
        iter::once(&mut self.matches).chain(&mut self.violators)
    }
}

impl Check for CountCheck {
    fn advance(&mut self, store: &Store, window: &Window) -> bool {
        self.counters().for_each(|counter| counter.advance(store, window));
        self.expectation.unmet_by(&self.matches.total).next().is_none()
            && self.violators.iter().all(|violators| violators.total.matches() == 0)
    }

    fn outcome(&self) -> Outcome<'_> {
        let violations =
            iter::zip(&self.expectation.each, &self.violators).map(|(wanted, counter)| Violations {
                all: &self.expectation.matcher,
                wanted,
                violators: counter.matcher(),
                count: counter.total.matches(),
            });
        Outcome::Count {
            expectation: &self.expectation,
            total: self.matches.total,
            violations: violations.collect(),
        }
    }

    fn prepare_to_forget(&mut self, store: &Store, needed: &mut Vec<SpanIndex>) {
        self.counters().for_each(|counter| counter.prepare_to_forget(store, needed));
    }

    fn renumber(&mut self, store: &Store, renumbering: &Renumbering) {
        self.counters().for_each(|counter| counter.renumber(store, renumbering));
    }
}
