//! Checks what sums cannot tell: criteria within each span, concurrency and gaps.

use super::count::CountCheck;
use super::kind::Check;
use super::members::Members;
use super::outcome::{Offender, Outcome, Shape};
use super::tally::has_right_counts;
use crate::expect::{Claim, CountClaim, Counts};
use crate::store::{Action, Renumbering, Store, SubjectId, WakeCondition, Window};

pub(super) struct ShapeCheck {
    claim: CountClaim,
    members: Members,
    /// Without `per`, the other criteria are those of any count.
    sums: Option<CountCheck>,
}

impl ShapeCheck {
    pub(super) fn new(claim: CountClaim) -> Self {
        let mut own = claim.clone();
        let sums = claim.per.is_none().then(|| {
            own.criteria.clear();
            own.each.clear();
            CountCheck::new(claim.clone())
        });
        Self { claim, members: Members::new(own), sums }
    }

    /// For each group, the counts and the breakers of all that lies within it.
    fn totals(&self) -> Vec<(Counts, usize)> {
        let mut totals = Vec::new();
        for group in &self.members.groups.list {
            totals.push((group.own.counts, group.own.breakers));
        }
        for member in self.members.list.iter().rev() {
            if let (true, Some(group), Some(around)) =
                (member.standing.is_a_group, member.group, member.standing.around)
            {
                let (counts, breakers) = totals[group];
                totals[around.nearest].0 += counts;
                totals[around.nearest].1 += breakers;
            }
        }
        totals
    }

    fn offender(
        &self,
        span: Option<SubjectId>,
        group: usize,
        (counts, breakers): (Counts, usize),
    ) -> Offender {
        let (mut matches, tally) = (Vec::new(), self.members.groups.list[group].tally());
        for member in &self.members.list {
            let is_within =
                member.standing.around.is_some_and(|it| group == it.nearest || group == it.outermost);
            if member.standing.is_a_match && is_within {
                matches.push((member.id, member.share.flight));
            }
        }
        let peak = tally.map(|tally| (tally.in_flight.peak(), tally.in_flight.peak_at()));
        Offender { span, counts, breakers, peak, matches }
    }
}

impl Check for ShapeCheck {
    fn advance(&mut self, store: &Store, window: &Window) -> bool {
        self.members.read(store, window);
        let has_right_sums = self.sums.as_mut().is_none_or(|sums| sums.advance(store, window));
        self.members.groups.all_meet(&self.members.claim, store) && has_right_sums
    }

    fn outcome(&self) -> Outcome<'_> {
        let (Members { claim, list, groups, .. }, totals) = (&self.members, self.totals());
        let sums = self.sums.as_ref().map(|sums| Box::new(sums.outcome()));
        let mut shape =
            Shape { claim, sums, groups: groups.live, failed: 0, unjudged: 0, offenders: Vec::new() };
        let mut judge = |span, group: usize| {
            let (counts, breakers) = totals[group];
            if groups.list[group].has_failed || !has_right_counts(claim, &counts, breakers) {
                shape.failed += 1;
                if shape.failed <= Shape::MOST_KEPT {
                    shape.offenders.push(self.offender(span, group, totals[group]));
                }
            } else if groups.list[group].tally().is_none() && claim.peaks.len() + claim.gaps.len() > 0 {
                shape.unjudged += 1;
            }
        };
        if claim.per.is_none() {
            judge(None, 0);
        }
        for member in list {
            if let (true, Some(group)) = (member.standing.is_a_group, member.group) {
                judge(Some(member.id), group);
            }
        }
        Outcome::Shape(shape)
    }

    fn restart(&mut self) {
        *self = Self::new(self.claim.clone());
    }

    fn renumber(&mut self, _: &Store, _: &Renumbering) {
        unreachable!("a registry refuses such an assertion");
    }

    fn wake_condition(&self) -> WakeCondition {
        let (claim, uses_time) = (self.claim.clone(), self.claim.uses_time());
        Box::new(move |action, site| {
            let is_counted = action == claim.conditions.noun.birth()
                || action == Action::Entered && !claim.peaks.is_empty()
                || claim.criteria.iter().any(|it| it.action() == action);
            is_counted && claim.conditions.admit_as_declared(site)
                || action == Action::Created
                    && claim.per.as_ref().is_some_and(|per| per.admit_as_declared(site))
                || action == Action::Closed && uses_time
        })
    }

    fn claim(&self) -> Claim<'_> {
        Claim::Count(&self.claim)
    }
}
