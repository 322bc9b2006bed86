//! Compact storage for field values: twelve bytes each, with text in one arena.

use std::fmt::{self, Write};
use std::ops::Range;

use super::growth::Growth;
use super::value::{Integer, Typed, Value};

/// The place of a field in its callsite's list of names.
pub(crate) type Slot = u16;

#[derive(Clone, Default)]
pub(crate) struct Fields {
    fields: Vec<Field>,
    text: String,
}

#[derive(Clone, Copy)]
struct Field {
    slot: Slot,
    kind: ValueKind,
    /// The halves of a number, or the start and length of text.
    payload: [u32; 2],
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ValueKind {
    Signed,
    Unsigned,
    Float,
    Bool,
    /// A 128-bit integer, kept as its digits.
    Wide,
    Str,
    Text,
    /// A source of the error in the same slot.
    Source,
}

impl ValueKind {
    fn is_in_arena(self) -> bool {
        matches!(self, Self::Wide | Self::Str | Self::Text | Self::Source)
    }
}

/// A number of fields together with the length of their text.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    pub(crate) fields: usize,
    pub(crate) text: usize,
}

impl Extent {
    pub(crate) fn bytes(self) -> usize {
        self.fields * size_of::<Field>() + self.text
    }
}

impl Fields {
    pub(crate) fn push_number(&mut self, slot: Slot, kind: ValueKind, bits: u64) {
        self.fields.push(Field { slot, kind, payload: [bits as u32, (bits >> 32) as u32] });
    }

    pub(crate) fn push_str(&mut self, slot: Slot, kind: ValueKind, text: &str) {
        let payload = [self.text.len() as u32, text.len() as u32];
        self.text.push_str(text);
        self.fields.push(Field { slot, kind, payload });
    }

    pub(crate) fn push_formatted(&mut self, slot: Slot, kind: ValueKind, text: fmt::Arguments<'_>) {
        let start = self.text.len();
        // An impl that gives up half way has still said something worth keeping.
        let _ = self.text.write_fmt(text);
        let payload = [start as u32, (self.text.len() - start) as u32];
        self.fields.push(Field { slot, kind, payload });
    }

    pub(crate) fn extent(&self) -> Extent {
        Extent { fields: self.fields.len(), text: self.text.len() }
    }

    pub(crate) fn clear(&mut self) {
        self.fields.clear();
        self.text.clear();
    }

    #[inline]
    pub(crate) fn append(&mut self, other: &Self) {
        let shift = self.text.len() as u32;
        self.text.push_str(&other.text);
        self.fields.extend(other.fields.iter().map(|&field| match field.kind.is_in_arena() {
            true => Field { payload: [field.payload[0].wrapping_add(shift), field.payload[1]], ..field },
            false => field,
        }));
    }

    pub(crate) fn remove_last(&mut self, extent: Extent) {
        self.fields.truncate(self.fields.len() - extent.fields);
        self.text.truncate(self.text.len() - extent.text);
        self.text.shrink_to_fit();
    }

    /// Appends a range of `other`, and returns the index of the first copy.
    pub(super) fn copy(&mut self, other: &Self, range: Range<usize>) -> u32 {
        let first = self.fields.len() as u32;
        for &field in &other.fields[range] {
            if field.kind.is_in_arena() {
                self.push_str(field.slot, field.kind, other.text_of(field));
            } else {
                self.fields.push(field);
            }
        }
        first
    }

    pub(crate) fn reserve(&mut self, extent: Extent, growth: Growth) {
        growth.reserve(&mut self.fields, extent.fields);
        growth.reserve_text(&mut self.text, extent.text);
    }

    pub(crate) fn slot(&self, index: usize) -> Slot {
        self.fields[index].slot
    }

    pub(crate) fn is_source(&self, index: usize) -> bool {
        self.fields[index].kind == ValueKind::Source
    }

    pub(super) fn value(&self, index: usize) -> Value<'_> {
        let field = self.fields[index];
        let bits = u64::from(field.payload[0]) | u64::from(field.payload[1]) << 32;
        Value(match field.kind {
            ValueKind::Signed => Typed::Integer(Integer::signed((bits as i64).into())),
            ValueKind::Unsigned => Typed::Integer(Integer::Natural(bits.into())),
            ValueKind::Float => Typed::Float(f64::from_bits(bits)),
            ValueKind::Bool => Typed::Bool(bits != 0),
            ValueKind::Wide => Typed::Integer(Integer::parse(self.text_of(field)).expect("stored as digits")),
            ValueKind::Str => Typed::Str(self.text_of(field)),
            ValueKind::Text | ValueKind::Source => Typed::Text(self.text_of(field)),
        })
    }

    fn text_of(&self, field: Field) -> &str {
        let [start, length] = field.payload;
        &self.text[start as usize..(start + length) as usize]
    }
}
