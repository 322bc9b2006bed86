//! Applies one step of a sequence to the steps of a trace.

use super::bindings::Bindings;
use super::judge::Judge;
use crate::expect::{Detail, ExpectedStep};
use crate::store::{Step, Store, Subject};

/// The memory that goes with one [`ExpectedStep`], under the same rules as a [`Judge`].
pub(crate) struct StepJudge {
    subject: Judge,
    cause: Judge,
}

impl StepJudge {
    pub(crate) fn new(expected: &ExpectedStep) -> Self {
        let cause = expected.matchers().nth(1).map(Judge::new).unwrap_or_default();
        Self { subject: Judge::new(&expected.subject), cause }
    }

    pub(crate) fn revise(&mut self, expected: &ExpectedStep, span: Subject<'_>) {
        for (judge, conditions) in [&mut self.subject, &mut self.cause].into_iter().zip(expected.matchers()) {
            judge.revise(conditions, span);
        }
    }

    /// Whether `step` is what is expected, ids aside.
    pub(crate) fn matches(&mut self, expected: &ExpectedStep, store: &Store, step: Step) -> bool {
        if step.action != expected.action {
            return false;
        }
        let subject = store.subject_after(step);
        self.subject.matches(&expected.subject, subject)
            && match &expected.detail {
                Detail::None => true,
                Detail::Value(field, pattern) => subject
                    .recorded_by(step)
                    .is_some_and(|(name, value)| name == field && pattern.matches(value)),
                Detail::Cause(cause) => {
                    subject.linked_by(step).is_some_and(|it| self.cause.matches(cause, it))
                }
            }
    }

    /// Every way to extend `bindings` over a step that [`matches`](Self::matches).
    pub(crate) fn bind(
        &mut self,
        expected: &ExpectedStep,
        store: &Store,
        step: Step,
        bindings: &Bindings,
    ) -> Vec<Bindings> {
        let subject = store.subject_after(step);
        let ways = bindings.clone().extended(&expected.subject, &mut self.subject, subject);
        let Detail::Cause(conditions) = &expected.detail else { return ways };
        let Some(cause) = subject.linked_by(step) else { return Vec::new() };
        let mut with_cause = Vec::new();
        for way in ways {
            with_cause.append(&mut way.extended(conditions, &mut self.cause, cause));
        }
        with_cause
    }
}
