//! What a sequence expects: its steps, and what may come between them.

use std::fmt;

use super::conditions::Conditions;
use super::id::Id;
use super::pattern::Pattern;
use crate::store::Action;
use crate::text::{Escaped, counted};

#[derive(Default)]
pub(crate) struct Sequence {
    pub(crate) steps: Vec<ExpectedStep>,
    pub(crate) strictness: Strictness,
    /// Whether the rule of `Only` applies between the first step and the last in any case.
    pub(crate) is_consecutive: bool,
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
    /// Whether a step of this kind must be one of the listed ones, once `matched` of those have happened.
    pub(crate) fn forbids_extra(&self, action: Action, matched: usize) -> bool {
        let is_under_way = self.is_consecutive && (1..self.steps.len()).contains(&matched);
        match (if is_under_way { Strictness::Only } else { self.strictness }, action) {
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

    pub(crate) fn uses_time(&self) -> bool {
        self.matchers().any(Conditions::uses_time)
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

impl fmt::Display for Sequence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rest = match self.strictness {
            Strictness::Loose => "",
            Strictness::OnlyEvents => " and no other event",
            Strictness::Only => " and nothing else",
        };
        let noun = if self.is_consecutive { "consecutive step" } else { "step" };
        write!(f, "sequence of {}{rest}", counted(self.steps.len(), noun))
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
