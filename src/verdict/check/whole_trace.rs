//! The check for a rule that judges a whole trace at once. Such a rule may look at anything, so nothing is remembered
//! from one check to the next.

use std::sync::Arc;

use super::interface::{Check, Outcome};
use crate::expect::{ReportLines, TraceRule};
use crate::store::{Store, Window};

pub(super) struct WholeTraceCheck {
    rule: Arc<dyn TraceRule>,
    /// What the rule found wrong at the last check.
    lines: ReportLines,
}

impl WholeTraceCheck {
    pub(super) fn new(rule: Arc<dyn TraceRule>) -> Self {
        Self { rule, lines: Vec::new() }
    }
}

impl Check for WholeTraceCheck {
    fn advance(&mut self, store: &Store, window: &Window) -> bool {
        self.rule.check(store, window).map_err(|lines| self.lines = lines).is_ok()
    }

    fn outcome(&self) -> Outcome<'_> {
        Outcome::WholeTrace(&*self.rule, &self.lines)
    }
}
