//! Checks criteria against the counts of what matches.

use super::counter::Counter;
use super::kind::Check;
use super::outcome::{Breach, Outcome};
use crate::expect::{Claim, CountClaim, Noun};
use crate::store::{Action, Renumbering, SpanIndex, Store, WakeCondition, Window};

pub(crate) struct CountCheck {
    claim: CountClaim,
    matches: Counter,
    /// For each matcher given to `each`: the matches that break it.
    breakers: Vec<Counter>,
}

impl CountCheck {
    pub(crate) fn new(claim: CountClaim) -> Self {
        let counts_open_spans =
            claim.conditions.noun == Noun::Span && claim.criteria.iter().any(|it| it.counts_open_spans());
        let counter = |conditions| Counter::new(conditions, counts_open_spans);
        Self {
            matches: counter(claim.conditions.clone()),
            breakers: claim.each.iter().map(|wanted| counter(claim.conditions.except(wanted))).collect(),
            claim,
        }
    }

    fn counters(&mut self) -> impl Iterator<Item = &mut Counter> {
        std::iter::once(&mut self.matches).chain(&mut self.breakers)
    }
}

impl Check for CountCheck {
    fn advance(&mut self, store: &Store, window: &Window) -> bool {
        self.counters().for_each(|counter| counter.advance(store, window));
        self.claim.criteria.iter().all(|criterion| criterion.holds(&self.matches.total))
            && self.breakers.iter().all(|breakers| breakers.total.subjects() == 0)
    }

    fn restart(&mut self) {
        *self = Self::new(self.claim.clone());
    }

    fn outcome(&self) -> Outcome<'_> {
        let mut breaches = Vec::new();
        for (wanted, breakers) in self.claim.each.iter().zip(&self.breakers) {
            breaches.push(Breach {
                wanted,
                breakers: &breakers.conditions,
                count: breakers.total.subjects(),
            });
        }
        Outcome::Count { claim: &self.claim, total: self.matches.total, breaches }
    }

    fn settle(&mut self, store: &Store, needed: &mut Vec<SpanIndex>) {
        self.counters().for_each(|counter| counter.settle(store, needed));
    }

    fn renumber(&mut self, store: &Store, renumbering: &Renumbering) {
        self.counters().for_each(|counter| counter.renumber(store, renumbering));
    }

    fn wake_condition(&self) -> WakeCondition {
        let CountClaim { conditions, criteria, .. } = self.claim.clone();
        let uses_time = self.claim.uses_time();
        Box::new(move |action, site| {
            uses_time && action == Action::Closed
                || criteria.iter().any(|it| it.action() == action) && conditions.admit_as_declared(site)
        })
    }

    fn claim(&self) -> Claim<'_> {
        Claim::Count(&self.claim)
    }
}
