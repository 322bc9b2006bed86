//! The check for an assertion that needs more than one sum, because it has `per`, a peak or gaps.
//!
//! `tree` sorts the matches into groups, one for each span that matches `per`. Without `per` there is a single group,
//! which serves the peaks and gaps, and an ordinary `CountCheck` takes the other criteria.

use std::sync::Arc;

use super::count::CountCheck;
use super::interface::{Check, FailedGroup, GroupedOutcome, Outcome, Sums};
use super::tally::has_right_counts;
use super::tree::Tree;
use crate::expect::{CountExpectation, Counts};
use crate::store::{Store, SubjectId, Window};

pub(super) struct GroupedCheck {
    tree: Tree,
    /// The check for the counts, if there is no `per`.
    counts: Option<CountCheck>,
}

/// The counts of the matches within one group, and how many of them violate an `each`.
type Totals = (Counts, usize);

impl GroupedCheck {
    pub(super) fn new(shared: &Arc<CountExpectation>) -> Self {
        let expectation = &**shared;
        if expectation.per.is_some() {
            return Self { tree: Tree::new(expectation.clone()), counts: None };
        }
        let only_timing = CountExpectation { criteria: Vec::new(), each: Vec::new(), ..expectation.clone() };
        Self { tree: Tree::new(only_timing), counts: Some(CountCheck::new(shared)) }
    }

    /// The totals of every group. A check has them only for the innermost and outermost, but a report lists all.
    fn totals(&self) -> Vec<Totals> {
        let groups = self.tree.groups.list.iter();
        let mut totals: Vec<_> = groups.map(|it| (it.as_nearest.counts, it.as_nearest.violators)).collect();
        // Children come after their parents, so going backwards completes each total before it is added.
        for node in self.tree.nodes.iter().rev() {
            if let (Some(group), Some(enclosing)) = (node.active_group(), node.role.enclosing) {
                let (counts, violators) = totals[group];
                totals[enclosing.nearest].0 += counts;
                totals[enclosing.nearest].1 += violators;
            }
        }
        totals
    }

    fn failed_group(
        &self,
        span: Option<SubjectId>,
        group: usize,
        (counts, violators): Totals,
    ) -> FailedGroup<'_> {
        let matches = self.tree.nodes.iter().filter(|node| {
            node.role.is_a_match
                && node.role.enclosing.is_some_and(|it| group == it.nearest || group == it.outermost)
        });
        let matches = matches.map(|node| (node.id, node.contribution)).collect();
        FailedGroup {
            span,
            counts,
            violators,
            matches,
            stretch: None,
            tally: self.tree.groups.list[group].tally(),
        }
    }
}

impl Check for GroupedCheck {
    fn advance(&mut self, store: &Store, window: &Window) -> bool {
        self.tree.advance(store, window);
        let has_right_counts = self.counts.as_mut().is_none_or(|counts| counts.advance(store, window));
        self.tree.groups.all_meet(&self.tree.expectation, store) && has_right_counts
    }

    fn outcome(&self) -> Outcome<'_> {
        let (Tree { expectation, nodes, groups, .. }, totals) = (&self.tree, self.totals());
        let mut outcome = GroupedOutcome {
            expectation,
            counts: self.counts.as_ref().map(|counts| Box::new(counts.outcome())),
            sums: Sums {
                spans: groups.active,
                started: groups.active,
                marked: groups.active,
                ..Sums::default()
            },
            first_failed: Vec::new(),
        };
        let of_everything = expectation.per.is_none().then_some((None, 0));
        let of_spans = nodes.iter().filter_map(|node| Some((Some(node.id), node.active_group()?)));
        for (span, group) in of_everything.into_iter().chain(of_spans) {
            let (counts, violators) = totals[group];
            if groups.list[group].has_failed || !has_right_counts(expectation, &counts, violators) {
                outcome.sums.failed += 1;
                if outcome.sums.failed <= GroupedOutcome::MOST_KEPT {
                    outcome.first_failed.push(self.failed_group(span, group, totals[group]));
                }
            } else if groups.list[group].tally().is_none() && !expectation.timing.is_empty() {
                outcome.sums.unchecked += 1;
            }
        }
        Outcome::Grouped(outcome)
    }
}
