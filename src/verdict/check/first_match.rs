//! The check behind `logs_contain`, which needs to know only whether some event matches, and so stops at the first.

use super::interface::{Check, Outcome};
use super::stretch::FirstEvent;
use crate::expect::{CountExpectation, Counts};
use crate::store::{Action, Store, Window};

pub(super) struct NoMatchCheck {
    expectation: CountExpectation,
    search: FirstEvent,
    has_a_match: bool,
}

impl NoMatchCheck {
    pub(super) fn new(expectation: &CountExpectation) -> Self {
        Self {
            search: FirstEvent::new(expectation.matcher.clone()),
            expectation: expectation.clone(),
            has_a_match: false,
        }
    }
}

impl Check for NoMatchCheck {
    fn advance(&mut self, store: &Store, window: &Window) -> bool {
        self.has_a_match = self.search.find(store, window).is_some();
        !self.has_a_match
    }

    fn outcome(&self) -> Outcome<'_> {
        let total = if self.has_a_match { Counts::one(Action::Emitted) } else { Counts::default() };
        Outcome::Count { expectation: &self.expectation, total, violations: Vec::new() }
    }
}
