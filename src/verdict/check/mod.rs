//! Finds out whether an assertion holds, and gives what was found as data for a report.
//!
//! There is one kind of check for each kind of assertion. Each remembers how far it has read, so that an assertion can
//! be polled in a loop while the trace grows.

mod count;
mod counter;
mod each_satisfies;
mod families;
mod first_match;
mod gauge;
mod grouped;
mod groups;
mod interface;
mod secret;
mod sequence;
mod sequence_per_span;
mod stretch;
mod stretch_per_span;
mod tally;
mod tree;
mod waking;
mod whole_trace;

use std::sync::Arc;

use crate::expect::{CountExpectation, Expectation, Sequence};

pub(crate) use interface::{
    Check, FailedGroup, GroupedOutcome, Leaks, Outcome, PerSpan, Progress, Rejected, Sums, UnlistedStep,
    Violations,
};
pub(crate) use stretch::{Stretch, StretchSearch};
pub(crate) use tally::Flight;
pub(crate) use waking::wake_condition;

/// Makes the check for `expectation`, which has read nothing yet.
pub(crate) fn new_check(expectation: &Expectation) -> Box<dyn Check> {
    match expectation {
        Expectation::Count(count) if count.each_satisfies.is_empty() => check_for_counts(count),
        Expectation::Count(count) => {
            Box::new(each_satisfies::EachSatisfiesCheck::new(count, check_for_counts(count)))
        }
        Expectation::Sequence(sequence @ Sequence { per: Some(per), .. }) => {
            Box::new(sequence_per_span::SequencePerSpanCheck::new(sequence, per))
        }
        Expectation::Sequence(sequence) => Box::new(sequence::SequenceCheck::new(sequence.clone())),
        Expectation::SecretWasNotRecorded(secret) => Box::new(secret::SecretCheck::new(secret.clone())),
        Expectation::WholeTrace(rule) => Box::new(whole_trace::WholeTraceCheck::new(rule.clone())),
    }
}

fn check_for_counts(count: &Arc<CountExpectation>) -> Box<dyn Check> {
    match &count.per {
        Some(per) if count.has_stretch_per_span() || stretch_per_span::needs_every_span_judged(count) => {
            Box::new(stretch_per_span::StretchPerSpanCheck::new(count, per))
        }
        None if count.stops_at_first_match => Box::new(first_match::NoMatchCheck::new(count)),
        None if count.timing.is_empty() => Box::new(count::CountCheck::new(count)),
        _ => Box::new(grouped::GroupedCheck::new(count)),
    }
}
