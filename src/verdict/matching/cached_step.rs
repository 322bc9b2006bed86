//! Compares one listed step of a sequence with the steps of a trace.

use std::iter;

use super::bindings::Bindings;
use super::cached_matcher::CachedMatcher;
use crate::expect::{Detail, ExpectedStep, Pattern};
use crate::store::{Action, Step, Store};

/// An [`ExpectedStep`] with the remembered answers of its matchers. Show it the steps in order, and have it
/// [`catch_up`](Self::catch_up) with each first.
pub(crate) struct CachedStep {
    action: Action,
    subject: CachedMatcher,
    /// The field and the value of a `recorded` step.
    value: Option<(String, Pattern)>,
    /// The cause of a `linked` step.
    cause: Option<CachedMatcher>,
    uses_clock: bool,
}

impl CachedStep {
    pub(crate) fn new(expected: &ExpectedStep) -> Self {
        let (value, cause) = match expected.detail.clone() {
            Detail::None => (None, None),
            Detail::Value(field, pattern) => (Some((field, pattern)), None),
            Detail::Cause(cause) => (None, Some(CachedMatcher::new(cause))),
        };
        let subject = CachedMatcher::new(expected.matcher.clone());
        Self { action: expected.action, subject, value, cause, uses_clock: expected.uses_clock() }
    }

    /// Forgets the answers that `step` may have made false.
    pub(crate) fn catch_up(&mut self, store: &Store, step: Step) {
        if step.action.is_late_change() || self.uses_clock && step.action == Action::Closed {
            self.matchers().for_each(|matcher| _ = matcher.catch_up(store, step.position..step.position + 1));
        }
    }

    /// Forgets all answers, for when some steps are skipped.
    pub(crate) fn forget_answers(&mut self) {
        self.matchers().for_each(CachedMatcher::forget_answers);
    }

    /// Whether `step` is what is expected, if every id is taken to match.
    pub(crate) fn matches(&mut self, store: &Store, step: Step) -> bool {
        if step.action != self.action {
            return false;
        }
        let subject = store.subject_after(step);
        self.subject.matches(subject)
            && self.value.as_ref().is_none_or(|(field, pattern)| {
                subject.recorded_by(step).is_some_and(|(name, value)| name == field && pattern.matches(value))
            })
            && self
                .cause
                .as_mut()
                .is_none_or(|cause| subject.linked_by(step).is_some_and(|it| cause.matches(it)))
    }

    /// Compares the ids for a step that [`matches`](Self::matches). It gives each way to extend `bindings` so that they
    /// agree with the step, and so none if an id already stands for another span.
    pub(crate) fn bind(&mut self, store: &Store, step: Step, bindings: &Bindings) -> Vec<Bindings> {
        let subject = store.subject_after(step);
        let ways = self.subject.bind(bindings.clone(), subject);
        let Some(matcher) = &mut self.cause else { return ways };
        let Some(cause) = subject.linked_by(step) else { return Vec::new() };
        ways.into_iter().flat_map(|way| matcher.bind(way, cause)).collect()
    }

    fn matchers(&mut self) -> impl Iterator<Item = &mut CachedMatcher> {
        iter::once(&mut self.subject).chain(&mut self.cause)
    }
}
