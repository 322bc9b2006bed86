//! Conditions on where a span or an event stands among the others.

use std::fmt;

use crate::store::Subject;

/// Where the parent, or the lack of one, came from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Via {
    Either,
    Explicit,
    Contextual,
}

impl Via {
    pub(crate) fn admits(self, subject: Subject<'_>) -> bool {
        match self {
            Self::Either => true,
            Self::Explicit => subject.is_explicit(),
            Self::Contextual => !subject.is_explicit(),
        }
    }
}

/// Having no parent.
#[derive(Clone, Copy)]
pub(crate) struct Root(pub(crate) Via);

impl Root {
    pub(crate) fn holds(self, subject: Subject<'_>) -> bool {
        subject.parent().is_none() && self.0.admits(subject)
    }
}

/// Which other span has to match.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Relation {
    Parent(Via),
    Ancestor,
    Cause,
}

impl Relation {
    /// The part of the condition that is about `subject` and not about the other span.
    pub(crate) fn admits(self, subject: Subject<'_>) -> bool {
        match self {
            Self::Parent(via) => via.admits(subject),
            Self::Ancestor | Self::Cause => true,
        }
    }

    pub(crate) fn candidates(self, subject: Subject<'_>) -> Vec<Subject<'_>> {
        match self {
            Self::Parent(_) => subject.parent().into_iter().collect(),
            Self::Ancestor => subject.ancestors().collect(),
            Self::Cause => subject.causes().collect(),
        }
    }
}

impl fmt::Display for Root {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Via::Either => "without a parent",
            Via::Explicit => "as an explicit root",
            Via::Contextual => "as a contextual root",
        })
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Parent(Via::Either) => "with parent",
            Self::Parent(Via::Explicit) => "with explicit parent",
            Self::Parent(Via::Contextual) => "with contextual parent",
            Self::Ancestor => "within",
            Self::Cause => "following from",
        })
    }
}
