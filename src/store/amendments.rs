//! What changed a span after its creation, and how to find that by span and field.

use std::ops::Range;
use std::slice;

use super::fields::Slot;
use super::step::{Position, SpanIndex};
use crate::number_map::NumberMap;

/// A late `record` of one field, or a `follows_from`.
#[derive(Clone)]
pub(super) struct Amendment {
    pub(super) span: SpanIndex,
    pub(super) position: Position,
    /// The lines of these events do not show it.
    pub(super) earlier_events: u32,
    pub(super) change: Change,
}

#[derive(Clone, Copy)]
pub(super) enum Change {
    /// A value, followed by its sources if it is an error.
    Value { first: u32, count: u32 },
    /// The cause, unless it was closed, filtered out or another subscriber's.
    Link(Option<SpanIndex>),
    /// A `record` of `None` or `Empty`. It is no step, but leaves a space in a line.
    Blank,
}

impl Change {
    pub(super) fn value(fields: Range<usize>) -> Self {
        Self::Value { first: fields.start as u32, count: fields.len() as u32 }
    }

    pub(super) fn fields(self) -> Range<usize> {
        match self {
            Self::Value { first, count } => first as usize..(first + count) as usize,
            Self::Link(_) | Self::Blank => 0..0,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Amendments {
    pub(super) all: Vec<Amendment>,
    /// By span and slot: the index of the only one, or else `SEVERAL` and an index into `lists`.
    by_slot: NumberMap,
    lists: Vec<Vec<usize>>,
}

const SEVERAL: usize = 1 << 31;

impl Amendments {
    /// Returns its index.
    pub(super) fn add(&mut self, slot: Slot, amendment: Amendment) -> u32 {
        let (index, key) = (self.all.len(), key(amendment.span, slot));
        self.all.push(amendment);
        match self.by_slot.get(&key) {
            None => _ = self.by_slot.insert(key, index),
            Some(&list @ SEVERAL..) => self.lists[list - SEVERAL].push(index),
            Some(&only) => {
                self.by_slot.insert(key, SEVERAL + self.lists.len());
                self.lists.push(vec![only, index]);
            }
        }
        index as u32
    }

    /// The indices of those under one slot of `span` that came before `horizon`, in order.
    pub(super) fn of(&self, span: SpanIndex, slot: Slot, horizon: Position) -> &[usize] {
        let indices = match self.by_slot.get(&key(span, slot)) {
            None => return &[],
            Some(&list @ SEVERAL..) => &self.lists[list - SEVERAL],
            Some(only) => slice::from_ref(only),
        };
        &indices[..indices.partition_point(|&index| self.all[index].position < horizon)]
    }
}

fn key(span: SpanIndex, slot: Slot) -> u64 {
    u64::from(slot) << 32 | u64::from(span.0.wrapping_add(u32::from(slot).wrapping_mul(0x9e37_79b9)))
}
