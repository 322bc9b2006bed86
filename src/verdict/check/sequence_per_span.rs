//! The check for a sequence with `per`, which runs the ordinary check for a sequence on the steps inside each span.

use super::families::{Families, Nest, Verdict};
use super::interface::{Check, Outcome, Progress};
use super::sequence::SequenceCheck;
use crate::expect::{Matcher, Sequence};
use crate::store::{SpanIndex, Store, Window};

pub(super) struct SequencePerSpanCheck {
    sequence: Sequence,
    families: Families<(SpanIndex, Progress)>,
}

impl SequencePerSpanCheck {
    pub(super) fn new(sequence: &Sequence, per: &Matcher) -> Self {
        Self { families: Families::new(per, &sequence.matchers()), sequence: sequence.clone() }
    }
}

fn judge(sequence: &Sequence, nest: &Nest, store: &Store, window: &Window) -> Verdict<(SpanIndex, Progress)> {
    let (mut verdict, mut holds) = (Verdict::on(nest.groups.len()), vec![false; nest.groups.len()]);
    // The inner spans come first. If other steps do no harm, what holds inside one holds inside all around it.
    for (index, group) in nest.groups.iter().enumerate().rev() {
        if sequence.allows_other_steps() && group.inner.iter().any(|&inner| holds[inner]) {
            holds[index] = true;
        } else if verdict.has_failed_enough() {
            verdict.sums.unchecked += 1;
        } else {
            let mut steps = nest.steps_within(index, window.end);
            steps.retain(|step| step.position >= window.start);
            match SequenceCheck::new(sequence.clone()).read_only(&steps, store) {
                Ok(()) => holds[index] = true,
                Err(progress) => verdict.add_failure((group.span, progress)),
            }
        }
    }
    verdict.failed.reverse();
    verdict
}

impl Check for SequencePerSpanCheck {
    fn advance(&mut self, store: &Store, window: &Window) -> bool {
        self.families.advance(store, window, &mut |nest| judge(&self.sequence, nest, store, window));
        let sums = self.families.sums;
        sums.failed == 0 && (sums.spans > 0 || self.sequence.if_any)
    }

    fn outcome(&self) -> Outcome<'_> {
        Outcome::SequencePerSpan(&self.sequence, self.families.outcome())
    }
}
