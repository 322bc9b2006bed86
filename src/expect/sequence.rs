//! What a sequence expects: its steps, and what may come between them.

use std::fmt;

use super::id::Id;
use super::matcher::Matcher;
use super::pattern::Pattern;
use crate::store::Action;
use crate::text::{Escaped, counted};

#[derive(Clone, Default)]
pub(crate) struct Sequence {
    pub(crate) steps: Vec<ExpectedStep>,
    pub(crate) strictness: Strictness,
    /// Whether `consecutively()` was called, which applies `Strictness::Only` from the first step to the last.
    pub(crate) is_consecutive: bool,
    /// If given, the steps must happen inside each span that this matches.
    pub(crate) per: Option<Matcher>,
    /// Whether it also holds if no span matches `per`.
    pub(crate) if_any: bool,
}

/// What else may happen beside the listed steps. A later variant is stricter, and the strictest one given applies.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Strictness {
    /// Anything may.
    #[default]
    Loose,
    /// No other event may.
    OnlyEvents,
    /// No other event, entry or exit may, and no other step of a kind that the sequence lists.
    Only,
}

#[derive(Clone)]
pub(crate) struct ExpectedStep {
    pub(crate) action: Action,
    pub(crate) matcher: Matcher,
    pub(crate) detail: Detail,
}

/// What a step asks beside its action and its span or event.
#[derive(Clone)]
pub(crate) enum Detail {
    None,
    /// The field that `record` set, and its value.
    Value(String, Pattern),
    /// The span that was given to `follows_from`.
    Cause(Matcher),
}

impl Sequence {
    /// The matchers of all steps, and that of `per`.
    pub(crate) fn matchers(&self) -> Vec<&Matcher> {
        self.steps.iter().flat_map(ExpectedStep::matchers).chain(&self.per).collect()
    }

    /// Whether anything at all may happen before, between and after the listed steps.
    pub(crate) fn allows_other_steps(&self) -> bool {
        self.strictness == Strictness::Loose && !self.is_consecutive
    }

    /// Whether an unlisted step with this action ends an attempt that has got through `matched` of the listed steps.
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
    /// The matcher of the step's own span or event, and then that of its cause if it has one.
    pub(crate) fn matchers(&self) -> impl Iterator<Item = &Matcher> {
        let cause = if let Detail::Cause(cause) = &self.detail { Some(cause) } else { None };
        [&self.matcher].into_iter().chain(cause)
    }

    pub(crate) fn uses_clock(&self) -> bool {
        self.matchers().any(Matcher::uses_clock)
    }

    pub(crate) fn mentions(&self, id: &Id) -> bool {
        self.matchers().any(|matcher| matcher.mentions(id))
    }

    /// Whether this step can happen only while the span of `id` is open.
    pub(crate) fn needs_open(&self, id: &Id) -> bool {
        // A span stays open for as long as any span below it does, so nothing can happen below a closed one.
        self.matchers().any(|matcher| matcher.is_at_or_below(id))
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
        write!(f, "sequence of {}{rest}", counted(self.steps.len(), noun))?;
        self.per.iter().try_for_each(|per| write!(f, " per {}", per.nested()))
    }
}

impl fmt::Display for ExpectedStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { action, matcher, detail } = self;
        match detail {
            Detail::None => write!(f, "{} {matcher}", action.verb()),
            Detail::Value(field, pattern) => {
                write!(f, "recorded {} {} on {matcher}", Escaped::bare(field), pattern.after_name())
            }
            Detail::Cause(cause) => write!(f, "linked {} to its cause {cause}", matcher.nested()),
        }
    }
}
