//! Finds out whether an assertion holds, and gives what was found as data for a report.
//!
//! There is one kind of check for each kind of assertion. Each remembers how far it has read, so that an assertion can
//! be polled in a loop while the trace grows.

mod count;
mod counter;
mod gauge;
mod grouped;
mod groups;
mod interface;
mod outcome;
mod secret;
mod sequence;
mod stretch;
mod tally;
mod tree;
mod waking;
mod whole_trace;

use crate::expect::Expectation;

pub(crate) use interface::Check;
pub(crate) use outcome::{FailedGroup, GroupedOutcome, Leaks, Outcome, Progress, UnlistedStep, Violations};
pub(crate) use stretch::{Stretch, StretchSearch};
pub(crate) use tally::Flight;
pub(crate) use waking::wake_condition;

/// Makes the check for `expectation`, which has read nothing yet.
pub(crate) fn new_check(expectation: &Expectation) -> Box<dyn Check> {
    match expectation {
        Expectation::Count(count) if count.per.is_some() || !count.timing.is_empty() => {
            Box::new(grouped::GroupedCheck::new(count))
        }
        Expectation::Count(count) => Box::new(count::CountCheck::new(count)),
        Expectation::Sequence(sequence) => Box::new(sequence::SequenceCheck::new(sequence.clone())),
        Expectation::SecretWasNotRecorded(secret) => Box::new(secret::SecretCheck::new(secret.clone())),
        Expectation::WholeTrace(rule) => Box::new(whole_trace::WholeTraceCheck::new(rule.clone())),
    }
}
