//! The conditions on where a span or an event stands in the tree: its parent, its ancestors and its causes.
//!
//! A cause is a span that it `follows_from`. These conditions hold a matcher for the other span, so `verdict::matching`
//! applies them, with the answers that it remembers for each span.

use std::fmt;

use crate::describe::named;
use crate::store::Subject;

/// Whether the parent, or the lack of one, must have been given with `parent:` or taken from the current span.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ParentSource {
    Either,
    Explicit,
    Contextual,
}

impl ParentSource {
    pub(crate) fn allows(self, subject: Subject<'_>) -> bool {
        match self {
            Self::Either => true,
            Self::Explicit => subject.has_explicit_parent(),
            Self::Contextual => !subject.has_explicit_parent(),
        }
    }
}

/// The condition that there is no parent.
#[derive(Clone, Copy)]
pub(crate) struct Root(pub(crate) ParentSource);

impl Root {
    pub(crate) fn holds(self, subject: Subject<'_>) -> bool {
        subject.parent().is_none() && self.0.allows(subject)
    }

    /// Says what `subject`, which does not meet the condition, has instead.
    pub(crate) fn why_not(self, subject: Subject<'_>) -> String {
        match (subject.parent(), self.0) {
            (Some(parent), _) => format!("its parent is {}, expected none", named(parent)),
            (None, ParentSource::Explicit) => {
                "it is a root because no span was current, expected `parent: None`".into()
            }
            (None, _) => "it is a root because of `parent:`, expected no span to be current".into(),
        }
    }
}

/// How the other span, which has to match, is related to the span or event.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    Parent(ParentSource),
    Ancestor,
    Cause,
}

impl Relation {
    /// Whether `subject` got its parent in the required way. This is the part that does not concern the other span.
    pub(crate) fn allows(self, subject: Subject<'_>) -> bool {
        match self {
            Self::Parent(source) => source.allows(subject),
            Self::Ancestor | Self::Cause => true,
        }
    }

    /// The spans that are related to `subject` in this way, the nearest first.
    pub(crate) fn candidates(self, subject: Subject<'_>) -> impl Iterator<Item = Subject<'_>> {
        let (ancestors, causes) = match self {
            Self::Parent(_) => (1, 0),
            Self::Ancestor => (usize::MAX, 0),
            Self::Cause => (0, usize::MAX),
        };
        subject.ancestors().take(ancestors).chain(subject.causes().take(causes))
    }
}

impl fmt::Display for Root {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            ParentSource::Either => "without a parent",
            ParentSource::Explicit => "as an explicit root",
            ParentSource::Contextual => "as a contextual root",
        })
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Parent(ParentSource::Either) => "with parent",
            Self::Parent(ParentSource::Explicit) => "with explicit parent",
            Self::Parent(ParentSource::Contextual) => "with contextual parent",
            Self::Ancestor => "within",
            Self::Cause => "following from",
        })
    }
}
