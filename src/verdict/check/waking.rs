//! Says which steps could make an assertion hold, so that whoever waits for it is woken only by those.
//!
//! The recorder wakes every waiter at a `record` or a `follows_from`, so those need no mention here.

use tracing::Metadata;

use crate::expect::{Expectation, Matcher, Reads};
use crate::store::{Action, WakeCondition};

pub(crate) fn wake_condition(expectation: &Expectation) -> WakeCondition {
    // Each entry is an action, and the matcher that must allow its callsite.
    let mut steps: Vec<(Action, Matcher)> = Vec::new();
    let mut add = |action: Action, matcher: &Matcher| steps.push((action, matcher.clone()));
    let uses_clock = match expectation {
        Expectation::Count(count) if !count.each_satisfies.is_empty() => {
            return Box::new(is_more_than_a_poll);
        }
        Expectation::Count(count) => {
            for criterion in &count.criteria {
                add(criterion.action(), &count.matcher);
            }
            if count.per.is_some() || !count.timing.is_empty() {
                add(count.matcher.kind.first_action(), &count.matcher);
            }
            if count.reads(Reads::Concurrency) {
                add(Action::Entered, &count.matcher);
            }
            if let Some(per) = &count.per {
                add(Action::Created, per);
            }
            for event in count.marking_events() {
                add(Action::Emitted, event);
            }
            count.uses_clock()
        }
        Expectation::Sequence(sequence) => {
            for step in &sequence.steps {
                add(step.action, &step.matcher);
            }
            sequence.matchers().into_iter().any(Matcher::uses_clock)
        }
        // Once a secret has been recorded, no later step can make that untrue.
        Expectation::SecretWasNotRecorded(_) => false,
        Expectation::WholeTrace(_) => return Box::new(is_more_than_a_poll),
    };
    Box::new(move |action, callsite| {
        // With `lasting` anywhere in a matcher, the close of any span may change what matches.
        uses_clock && action == Action::Closed
            || steps.iter().any(|(wanted, matcher)| *wanted == action && matcher.allows_as_declared(callsite))
    })
}

/// A closure may look at anything. But a task that waits inside a span enters and exits that at each poll, and so
/// would wake itself without end if those steps counted.
fn is_more_than_a_poll(action: Action, _: &Metadata<'_>) -> bool {
    !matches!(action, Action::Entered | Action::Exited)
}
