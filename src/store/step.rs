//! The steps of a trace, and the indices they refer to.

use tracing::Metadata;

/// The place of a step in its trace.
pub(crate) type Position = u32;

/// A position after every step.
pub(super) const NEVER: Position = Position::MAX;

/// Spans are numbered in order of creation, so an ancestor is always lower than its descendants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SpanIndex(pub(super) u32);

impl SpanIndex {
    pub(crate) const FIRST: Self = Self(0);

    pub(crate) fn next(self) -> Self {
        Self(self.0 + 1)
    }

    pub(crate) fn get(self) -> usize {
        self.0 as usize
    }
}

/// A span or an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SubjectId {
    Span(SpanIndex),
    Event(u32),
}

impl SubjectId {
    /// For a `NumberMap`.
    pub(crate) fn key(self) -> u64 {
        match self {
            Self::Span(span) => u64::from(span.0) << 1,
            Self::Event(event) => u64::from(event) << 1 | 1,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Created,
    Entered,
    Exited,
    Closed,
    Emitted,
    Recorded,
    Linked,
}

impl Action {
    pub(crate) fn verb(self) -> &'static str {
        match self {
            Self::Created => "created",
            Self::Entered => "entered",
            Self::Exited => "exited",
            Self::Closed => "closed",
            Self::Emitted => "emitted",
            Self::Recorded => "recorded",
            Self::Linked => "linked",
        }
    }

    /// Whether it changes what a span that already exists looks like.
    pub(crate) fn is_late_change(self) -> bool {
        matches!(self, Self::Recorded | Self::Linked)
    }
}

/// One thing that happened.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) position: Position,
    pub(crate) action: Action,
    pub(crate) subject: SubjectId,
}

/// A step in four bytes, since a trace holds more of these than of anything else: the action in the
/// low three bits, and above them the index of a span, event or amendment.
#[derive(Clone, Copy)]
pub(super) struct PackedStep(u32);

impl PackedStep {
    pub(super) fn new(action: Action, index: u32) -> Self {
        Self(index << 3 | action as u32)
    }

    pub(super) fn action(self) -> Action {
        use Action::*;
        [Created, Entered, Exited, Closed, Emitted, Recorded, Linked][self.0 as usize & 7]
    }

    pub(super) fn index(self) -> u32 {
        self.0 >> 3
    }
}

/// Whether this action at this callsite could end a wait. It runs none of the user's code.
///
/// Waking at every step would not do: polling an instrumented task enters its span, which would
/// wake it again, and a paused clock would never see it idle.
pub(crate) type WakeCondition = Box<dyn Fn(Action, &Metadata<'_>) -> bool + Send + Sync>;
