//! Keeps the changes that a span gets after its creation, through `Span::record` and `Span::follows_from`.
//!
//! A change never overwrites what the span had, because a check may ask how the span stood at an earlier step.

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::slice;

use rustc_hash::FxHashMap;

use super::encoding::FieldIndex;
use super::step::{Position, SpanIndex, Window};

#[derive(Clone)]
pub(super) struct LateChange {
    pub(super) span: SpanIndex,
    pub(super) position: Position,
    /// How many events had been emitted before the change. Their log lines do not show it.
    pub(super) earlier_events: u32,
    pub(super) change: Change,
}

#[derive(Clone, Copy)]
pub(super) enum Change {
    /// A field got a value. It takes several entries of the table of values if it is an error with sources.
    Value { field: FieldIndex, first: u32, count: u32 },
    /// The span follows from this cause, which is `None` if the store does not have it.
    Link(Option<SpanIndex>),
    /// `record` was given `None` or `Empty`. That is no step, but `fmt` prints a space for it in a log line.
    NoValue,
}

/// The part of a span that a change concerns.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum SpanPart {
    Field(FieldIndex),
    Links,
    /// This stands for all the span's changes of the kind [`Change::NoValue`].
    Nothing,
}

impl Change {
    pub(super) fn value(field: FieldIndex, indices: Range<usize>) -> Self {
        Self::Value { field, first: indices.start as u32, count: indices.len() as u32 }
    }

    /// Returns where the values that the change brought are in the table of values.
    pub(super) fn values(self) -> Range<usize> {
        match self {
            Self::Value { first, count, .. } => first as usize..(first + count) as usize,
            Self::Link(_) | Self::NoValue => 0..0,
        }
    }

    fn part(self) -> SpanPart {
        match self {
            Self::Value { field, .. } => SpanPart::Field(field),
            Self::Link(_) => SpanPart::Links,
            Self::NoValue => SpanPart::Nothing,
        }
    }
}

/// All late changes in order, with an index that finds those to one part of one span.
#[derive(Clone, Default)]
pub(super) struct LateChanges {
    all: Vec<LateChange>,
    by_part: FxHashMap<(SpanIndex, SpanPart), Indices>,
    lists: Vec<Vec<u32>>,
}

/// Says which changes one part of a span has had. Most parts change once, and then need no list of their own.
#[derive(Clone, Copy)]
enum Indices {
    /// This is the index of the only change.
    One(u32),
    /// This is the place in `lists` that has the indices of the changes.
    Several(u32),
}

impl LateChanges {
    /// The index and the spare capacity are estimated to take twice as much as the change itself.
    pub(super) const BYTES_PER_CHANGE: usize = 3 * size_of::<LateChange>();

    /// Appends `late`, and returns its index.
    pub(super) fn push(&mut self, late: LateChange) -> u32 {
        let index = self.all.len() as u32;
        match self.by_part.entry((late.span, late.change.part())) {
            Entry::Vacant(entry) => _ = entry.insert(Indices::One(index)),
            Entry::Occupied(mut entry) => match *entry.get() {
                Indices::One(first) => {
                    entry.insert(Indices::Several(self.lists.len() as u32));
                    self.lists.push(vec![first, index]);
                }
                Indices::Several(list) => self.lists[list as usize].push(index),
            },
        }
        self.all.push(late);
        index
    }

    pub(super) fn all(&self) -> &[LateChange] {
        &self.all
    }

    pub(super) fn get(&self, index: u32) -> &LateChange {
        &self.all[index as usize]
    }

    /// Returns the position of the first change that came after the event with the number `event`, if any has.
    pub(super) fn first_after_event(&self, event: u32) -> Option<Position> {
        Some(self.all.get(self.all.partition_point(|late| late.earlier_events <= event))?.position)
    }

    pub(super) fn in_window(&self, window: &Window) -> impl Iterator<Item = &LateChange> {
        let first = self.all.partition_point(|late| late.position < window.start);
        self.all[first..].iter().take_while(|late| late.position < window.end)
    }

    /// Returns the indices of the changes that `part` of `span` had before `position`, in order.
    pub(super) fn before(&self, position: Position, span: SpanIndex, part: SpanPart) -> &[u32] {
        let indices = match self.by_part.get(&(span, part)) {
            None => return &[],
            Some(Indices::One(index)) => slice::from_ref(index),
            Some(&Indices::Several(list)) => &self.lists[list as usize],
        };
        &indices[..indices.partition_point(|&index| self.get(index).position < position)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_are_found_by_span_part_and_position() {
        let (span, other_span) = (SpanIndex(0), SpanIndex(1));
        let of_field = |field| Change::value(field, 0..1);
        let mut changes = LateChanges::default();
        for (position, span, change) in [
            (10, span, of_field(0)),
            (11, other_span, of_field(0)),
            (12, span, of_field(1)),
            (13, span, of_field(0)),
            (14, span, Change::Link(None)),
            (15, span, of_field(0)),
        ] {
            changes.push(LateChange { span, position, earlier_events: 0, change });
        }
        assert!(changes.before(10, span, SpanPart::Field(0)).is_empty());
        assert_eq!(changes.before(15, span, SpanPart::Field(0)), [0, 3]);
        assert_eq!(changes.before(16, span, SpanPart::Field(0)), [0, 3, 5]);
        assert_eq!(changes.before(16, span, SpanPart::Links), [4]);
        assert!(changes.before(16, other_span, SpanPart::Field(1)).is_empty());
        assert!(changes.in_window(&(11..13)).map(|late| late.position).eq([11, 12]));
    }
}
