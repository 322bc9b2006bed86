//! Checks criteria against the counts of what matches.

use std::{fmt, iter};

use super::counter::Counter;
use super::kind::Check;
use crate::capture::record::WakeCondition;
use crate::expect::{Claim, CountClaim, Noun};
use crate::store::{Renumbering, SpanIndex, Store};
use crate::verdict::Evidence;
use crate::verdict::report::{Breach, Finding, explain_counts, offenders};

pub(crate) struct CountCheck {
    claim: CountClaim,
    matches: Counter,
    /// For each matcher given to `each`: the matches that break it.
    breakers: Vec<Counter>,
    /// What the report would have listed before a registry forgot it, for `matches` and each of `breakers`.
    forgotten: Vec<Vec<String>>,
}

impl CountCheck {
    pub(crate) fn new(claim: CountClaim) -> Self {
        let counts_open_spans =
            claim.conditions.noun == Noun::Span && claim.criteria.iter().any(|it| it.counts_open_spans());
        let counter = |conditions| Counter::new(conditions, counts_open_spans);
        Self {
            matches: counter(claim.conditions.clone()),
            breakers: claim.each.iter().map(|wanted| counter(claim.conditions.except(wanted))).collect(),
            forgotten: Vec::new(),
            claim,
        }
    }

    fn counters(&mut self) -> impl Iterator<Item = &mut Counter> {
        iter::once(&mut self.matches).chain(&mut self.breakers)
    }

    fn forgotten(&self, counter: usize) -> &[String] {
        self.forgotten.get(counter).map_or(&[], Vec::as_slice)
    }
}

impl Check for CountCheck {
    fn advance(&mut self, evidence: &Evidence<'_>) -> bool {
        self.counters().for_each(|counter| counter.advance(evidence.store, &evidence.window));
        self.claim.criteria.iter().all(|criterion| criterion.holds(&self.matches.total))
            && self.breakers.iter().all(|breakers| breakers.total.subjects() == 0)
    }

    fn restart(&mut self) {
        *self = Self::new(self.claim.clone());
    }

    fn explain(&self, evidence: &Evidence<'_>, finding: &mut Finding) {
        let (CountClaim { conditions, criteria, each }, total) = (&self.claim, &self.matches.total);
        if !criteria.iter().all(|criterion| criterion.holds(total)) {
            explain_counts(conditions, criteria, total, self.forgotten(0), evidence, finding);
        }
        for (index, (wanted, breakers)) in each.iter().zip(&self.breakers).enumerate() {
            let breach = Breach { wanted, breakers: &breakers.conditions, count: breakers.total.subjects() };
            breach.explain(total.subjects(), self.forgotten(index + 1), evidence, finding);
        }
    }

    fn catch_up(&mut self, evidence: &Evidence<'_>, needed: &mut Vec<SpanIndex>) {
        let (CountClaim { conditions, criteria, each }, total) = (&self.claim, &self.matches.total);
        self.forgotten.resize(each.len() + 1, Vec::new());
        let remember = |lines: &mut Vec<String>, has_failed: bool, list: &dyn Fn() -> Vec<String>| {
            if !has_failed {
                lines.clear();
            } else if lines.is_empty() {
                *lines = list();
            }
        };
        let is_exceeded = criteria.iter().any(|criterion| criterion.compare(total).is_gt());
        remember(&mut self.forgotten[0], is_exceeded, &|| offenders(conditions, criteria, total, evidence));
        for ((wanted, breakers), lines) in each.iter().zip(&self.breakers).zip(&mut self.forgotten[1..]) {
            let breach = Breach { wanted, breakers: &breakers.conditions, count: breakers.total.subjects() };
            remember(lines, breach.count > 0, &|| breach.list(evidence).0);
        }
        self.counters().for_each(|counter| counter.settle(evidence.store, needed));
    }

    fn renumber(&mut self, store: &Store, renumbering: &Renumbering) {
        self.counters().for_each(|counter| counter.renumber(store, renumbering));
    }

    fn wake_condition(&self) -> WakeCondition {
        let CountClaim { conditions, criteria, .. } = self.claim.clone();
        Box::new(move |action, site| {
            criteria.iter().any(|it| it.action() == action) && conditions.admit_as_declared(site)
        })
    }

    fn claim(&self) -> Claim<'_> {
        Claim::Count(&self.claim)
    }
}

impl fmt::Display for CountCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.claim.conditions.fmt(f)
    }
}
