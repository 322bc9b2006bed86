//! What a sequence expects: its steps, and what may come between them.

use std::fmt;

use super::conditions::Conditions;
use super::id::Id;
use super::pattern::Pattern;
use crate::matching::{Bindings, Judge};
use crate::store::{Action, Step, Store, Subject};
use crate::text::{Escaped, counted};

#[derive(Default)]
pub(crate) struct Sequence {
    pub(crate) steps: Vec<ExpectedStep>,
    pub(crate) strictness: Strictness,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Strictness {
    #[default]
    Loose,
    OnlyEvents,
    Only,
}

pub(crate) struct ExpectedStep {
    pub(crate) action: Action,
    pub(crate) subject: Conditions,
    pub(crate) detail: Detail,
}

pub(crate) enum Detail {
    None,
    Value(String, Pattern),
    Cause(Conditions),
}

impl Sequence {
    /// Whether a step of this kind must be one of the listed ones.
    pub(crate) fn forbids_extra(&self, action: Action) -> bool {
        match (self.strictness, action) {
            (Strictness::Loose, _) => false,
            (_, Action::Emitted) | (Strictness::Only, Action::Entered | Action::Exited) => true,
            (Strictness::Only, _) => self.steps.iter().any(|step| step.action == action),
            (Strictness::OnlyEvents, _) => false,
        }
    }
}

impl ExpectedStep {
    pub(crate) fn matchers(&self) -> impl Iterator<Item = &Conditions> {
        let cause = if let Detail::Cause(cause) = &self.detail { Some(cause) } else { None };
        [&self.subject].into_iter().chain(cause)
    }

    pub(crate) fn mentions(&self, id: &Id) -> bool {
        self.matchers().any(|conditions| conditions.mentions(id))
    }

    /// Whether this step can happen only while the span of `id` is open.
    pub(crate) fn needs_open(&self, id: &Id) -> bool {
        // A span stays open for as long as any below it does.
        self.matchers().any(|conditions| conditions.is_at_or_below(id))
    }
}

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
        ways.into_iter().flat_map(|way| way.extended(conditions, &mut self.cause, cause)).collect()
    }
}

impl fmt::Display for Sequence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rest = match self.strictness {
            Strictness::Loose => "",
            Strictness::OnlyEvents => " and no other event",
            Strictness::Only => " and nothing else",
        };
        write!(f, "sequence of {}{rest}", counted(self.steps.len(), "step"))
    }
}

impl fmt::Display for ExpectedStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { action, subject, detail } = self;
        match detail {
            Detail::None => write!(f, "{} {subject}", action.verb()),
            Detail::Value(field, pattern) => {
                write!(f, "recorded {} {} on {subject}", Escaped::bare(field), pattern.after_name())
            }
            Detail::Cause(cause) => write!(f, "linked {} to its cause {cause}", subject.nested()),
        }
    }
}
