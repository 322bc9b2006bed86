//! Whether a matcher is for spans or for events.

use std::fmt;

use tracing::Metadata;

use crate::store::{Action, Subject};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Span,
    Event,
}

impl Kind {
    /// The action with which a span or an event comes to be.
    pub(crate) fn first_action(self) -> Action {
        match self {
            Self::Span => Action::Created,
            Self::Event => Action::Emitted,
        }
    }

    /// Whether `callsite` is declared to be of this kind.
    pub(crate) fn is_of(self, callsite: &Metadata<'_>) -> bool {
        callsite.is_span() == (self == Self::Span)
    }

    /// Whether `subject` is of this kind. Its callsite cannot tell, since a bridge may use one callsite for both.
    pub(crate) fn includes(self, subject: Subject<'_>) -> bool {
        subject.as_span().is_some() == (self == Self::Span)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Span => "span",
            Self::Event => "event",
        })
    }
}
