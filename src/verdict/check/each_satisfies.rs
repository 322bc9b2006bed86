//! The check for `each_satisfies`, which shows every match to the user's closures.
//!
//! A closure may look at anything, so its answers cannot be remembered. Another check, which this one wraps, takes the
//! other criteria of the assertion.

use rustc_hash::FxHashSet;

use super::interface::{Check, Outcome, Rejected};
use crate::expect::{CountExpectation, LabelledClosure, Matcher};
use crate::store::{Position, Store, SubjectId, Window};
use crate::trace::Tree;
use crate::verdict::matching::matches_with_counts;

pub(super) struct EachSatisfiesCheck {
    others: Box<dyn Check>,
    /// This matches only inside the spans of `per`, if there is one.
    matcher: Matcher,
    closures: Vec<LabelledClosure>,
    /// How many matches the last check saw, and which of them each closure rejected.
    matches: usize,
    rejected: Vec<Rejected>,
}

impl EachSatisfiesCheck {
    pub(super) fn new(expectation: &CountExpectation, others: Box<dyn Check>) -> Self {
        Self {
            others,
            matcher: expectation.within_per(&expectation.matcher).into_owned(),
            closures: expectation.each_satisfies.clone(),
            matches: 0,
            rejected: Vec::new(),
        }
    }

    fn find_matches(&self, store: &Store, window: &Window) -> Vec<(SubjectId, Position)> {
        let Some(mut matches) = self.others.matches_in_stretches() else {
            let matches = matches_with_counts(&self.matcher, store, window);
            return matches.into_iter().map(|(subject, _)| (subject.id, window.end)).collect();
        };
        // A match inside nested spans is listed for each of them.
        let mut seen = FxHashSet::default();
        matches.retain(|&it| seen.insert(it));
        matches.into_iter().map(|(id, end)| (id, end.min(window.end))).collect()
    }
}

impl Check for EachSatisfiesCheck {
    fn advance(&mut self, store: &Store, window: &Window) -> bool {
        let others_hold = self.others.advance(store, window);
        let matches = self.find_matches(store, window);
        (self.matches, self.rejected) = (matches.len(), Vec::new());
        if matches.is_empty() {
            return others_hold;
        }
        let tree = Tree::new(store, window.clone());
        for LabelledClosure { label, accepts } in &self.closures {
            let mut matches = matches.clone();
            matches.retain(|&(id, as_of)| !accepts(&tree, store.subject(id, as_of)));
            if !matches.is_empty() {
                self.rejected.push(Rejected { label: label.clone(), matches });
            }
        }
        others_hold && self.rejected.is_empty()
    }

    fn outcome(&self) -> Outcome<'_> {
        Outcome::EachSatisfies {
            others: Box::new(self.others.outcome()),
            matches: self.matches,
            rejected: &self.rejected,
        }
    }
}
