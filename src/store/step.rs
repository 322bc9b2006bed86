//! Defines a step, which is one thing that happened to a span or an event, and the numbers by which the store refers
//! to steps, spans and events. Those of spans change when a registry forgets, as a [`Renumbering`] says.

use std::ops::Range;

use tracing::Metadata;

/// The number of a step. Steps are numbered in the order in which they were recorded.
pub(crate) type Position = u32;

/// The positions of the steps that an assertion or a copy of the trace sees.
pub(crate) type Window = Range<Position>;

/// A position after every step, for what has not happened.
pub(super) const NEVER: Position = Position::MAX;

/// The number of a span in the store. Unlike a span's `Id`, it is not reused when the span closes.
///
/// Spans are numbered in order of creation, so an ancestor is always lower than its descendants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SpanIndex(pub(super) u32);

impl SpanIndex {
    pub(crate) const FIRST: Self = Self(0);

    pub(crate) fn next(self) -> Self {
        Self(self.0 + 1)
    }

    #[inline(always)]
    pub(crate) fn get(self) -> usize {
        self.0 as usize
    }
}

/// Identifies a span or an event. Events are numbered apart from spans, in order of emission.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SubjectId {
    Span(SpanIndex),
    Event(u32),
}

/// What happened in a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Created,
    Entered,
    Exited,
    Closed,
    /// An event was emitted. Every other action happens to a span.
    Emitted,
    /// One field got a value through `Span::record`.
    Recorded,
    /// The span got a cause through `Span::follows_from`.
    Linked,
}

impl Action {
    /// Returns the word by which a report names this action.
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

    /// Whether this action changes the values or links of an existing span, and so what that span matches.
    pub(crate) fn is_late_change(self) -> bool {
        matches!(self, Self::Recorded | Self::Linked)
    }
}

/// One thing that happened to a span or an event.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) position: Position,
    pub(crate) action: Action,
    pub(crate) subject: SubjectId,
}

/// Tells whether an action at a callsite could end an assertion's wait. It must run none of the user's code,
/// because it is called from inside a `tracing` callback.
///
/// Waking a waiting task at every step would not do. Polling an instrumented task enters its span, which
/// would wake the task again, and a paused clock would never see it idle.
pub(crate) type WakeCondition = Box<dyn Fn(Action, &Metadata<'_>) -> bool + Send + Sync>;

/// The new index of each span that was kept. The spans stay in the same order.
pub(crate) struct Renumbering {
    new_indices: Vec<Option<SpanIndex>>,
    kept: u32,
}

impl Renumbering {
    /// Numbers the spans anew. `is_kept` has an entry for each span of the store.
    pub(super) fn keeping(is_kept: &[bool]) -> Self {
        let mut unused = 0..;
        let new_index = |&is_kept: &bool| if is_kept { unused.next().map(SpanIndex) } else { None };
        Self { new_indices: is_kept.iter().map(new_index).collect(), kept: unused.start }
    }

    /// Returns the new index of a span, or `None` if it was forgotten.
    ///
    /// Other threads may have created spans while the store was forgetting. Those follow the ones that it kept.
    pub(crate) fn get(&self, old: SpanIndex) -> Option<SpanIndex> {
        match self.new_indices.get(old.get()) {
            Some(&new) => new,
            None => Some(SpanIndex(old.0 - self.new_indices.len() as u32 + self.kept)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kept_spans_close_ranks_and_newer_ones_follow() {
        let renumbering = Renumbering::keeping(&[false, true, false, true]);
        let new = [0, 1, 2, 3, 4, 5].map(|old| renumbering.get(SpanIndex(old)).map(SpanIndex::get));
        assert_eq!(new, [None, Some(0), None, Some(1), Some(2), Some(3)]);
    }
}
