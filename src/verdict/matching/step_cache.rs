//! Compares one listed step of a sequence with the steps of a trace.

use super::bindings::Bindings;
use super::cache::MatchCache;
use crate::expect::{Detail, ExpectedStep};
use crate::store::{Step, Store, Subject};

/// The caches for the matchers of one [`ExpectedStep`]. The rules of [`MatchCache`] apply to it too.
pub(crate) struct StepCache {
    subject: MatchCache,
    /// The cache for the cause of a `linked` step. Other steps leave it unused.
    cause: MatchCache,
}

impl StepCache {
    pub(crate) fn new(expected: &ExpectedStep) -> Self {
        let cause = expected.matchers().nth(1).map(MatchCache::new).unwrap_or_default();
        Self { subject: MatchCache::new(&expected.matcher), cause }
    }

    /// Forgets the answers that a change to `span` may have made false.
    pub(crate) fn revise(&mut self, expected: &ExpectedStep, span: Subject<'_>) {
        for (cache, matcher) in [&mut self.subject, &mut self.cause].into_iter().zip(expected.matchers()) {
            cache.revise(matcher, span);
        }
    }

    /// Whether `step` is what is expected, if every id is taken to match.
    pub(crate) fn matches(&mut self, expected: &ExpectedStep, store: &Store, step: Step) -> bool {
        if step.action != expected.action {
            return false;
        }
        let subject = store.subject_after(step);
        self.subject.matches(&expected.matcher, subject)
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

    /// Compares the ids for a step that [`matches`](Self::matches). It gives each way to extend `bindings` so that they
    /// agree with the step, and so none if an id already stands for another span.
    pub(crate) fn bind(
        &mut self,
        expected: &ExpectedStep,
        store: &Store,
        step: Step,
        bindings: &Bindings,
    ) -> Vec<Bindings> {
        let subject = store.subject_after(step);
        let ways = bindings.clone().extended(&expected.matcher, &mut self.subject, subject);
        let Detail::Cause(matcher) = &expected.detail else { return ways };
        let Some(cause) = subject.linked_by(step) else { return Vec::new() };
        let mut with_cause = Vec::new();
        for way in ways {
            with_cause.append(&mut way.extended(matcher, &mut self.cause, cause));
        }
        with_cause
    }
}
