//! Says which steps could make an assertion hold, so that whoever waits for it is woken only by those.
//!
//! The recorder wakes every waiter at a `record` or a `follows_from`, so those need no mention here.

use crate::expect::{Expectation, Matcher, Reads};
use crate::store::{Action, WakeCondition};

pub(crate) fn wake_condition(expectation: &Expectation) -> WakeCondition {
    // Each entry is an action, and the matcher that must allow its callsite.
    let mut steps: Vec<(Action, Matcher)> = Vec::new();
    let uses_clock = match expectation {
        Expectation::Count(count) => {
            let mut actions: Vec<_> = count.criteria.iter().map(|criterion| criterion.action()).collect();
            if count.per.is_some() || !count.timing.is_empty() {
                actions.push(count.matcher.kind.first_action());
            }
            if count.reads(Reads::Concurrency) {
                actions.push(Action::Entered);
            }
            steps.extend(actions.into_iter().map(|action| (action, count.matcher.clone())));
            steps.extend(count.per.iter().map(|per| (Action::Created, per.clone())));
            steps.extend(count.marking_events().map(|event| (Action::Emitted, event.clone())));
            count.uses_clock()
        }
        Expectation::Sequence(sequence) => {
            steps.extend(sequence.steps.iter().map(|step| (step.action, step.matcher.clone())));
            sequence.steps.iter().any(|step| step.uses_clock())
        }
        // Once a secret has been recorded, no later step can make that untrue.
        Expectation::SecretWasNotRecorded(_) => false,
    };
    Box::new(move |action, callsite| {
        // With `lasting` anywhere in a matcher, the close of any span may change what matches.
        uses_clock && action == Action::Closed
            || steps.iter().any(|(wanted, matcher)| *wanted == action && matcher.allows_as_declared(callsite))
    })
}
