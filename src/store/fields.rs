//! Compact storage for field values: eight bytes each, and more only for large numbers and new text.

use std::ops::Range;

use super::growth::Growth;
use super::new_step::ValueKind;
use super::value::{Integer, Typed, Value};

/// The place of a field in its callsite's list of names.
pub(super) type Slot = u16;

/// The slot under which a span's links are filed.
pub(super) const LINKS: Slot = Slot::MAX;

#[derive(Clone, Default)]
pub(super) struct Fields {
    fields: Vec<Field>,
    /// Numbers of more than 32 bits, and for each text its start and its length.
    wide: Vec<u64>,
    text: String,
    /// How much text was shared rather than stored again.
    pub(super) shared_bytes: usize,
}

#[derive(Clone, Copy)]
struct Field {
    slot: Slot,
    kind: ValueKind,
    /// Whether `payload` is an index into `wide`, and not the number itself.
    is_wide: bool,
    payload: u32,
}

impl Fields {
    pub(super) fn len(&self) -> usize {
        self.fields.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.fields.len() * size_of::<Field>() + self.wide.len() * size_of::<u64>() + self.text.len()
    }

    #[inline]
    pub(super) fn push_number(&mut self, slot: Slot, kind: ValueKind, bits: u64, growth: Growth) {
        let is_wide = bits > u32::MAX as u64;
        let payload = if is_wide { self.wide.len() as u32 } else { bits as u32 };
        if is_wide {
            growth.push(&mut self.wide, bits);
        }
        growth.push(&mut self.fields, Field { slot, kind, is_wide, payload });
    }

    pub(super) fn push_text(&mut self, slot: Slot, kind: ValueKind, text: &str, growth: Growth) {
        growth.push(&mut self.fields, Field { slot, kind, is_wide: true, payload: self.wide.len() as u32 });
        growth.push(&mut self.wide, self.text.len() as u64 | (text.len() as u64) << 32);
        growth.push_str(&mut self.text, text);
    }

    /// Adds the field at `index` again, sharing its text, if it is the one described.
    #[inline]
    pub(super) fn repeat_if(
        &mut self,
        index: usize,
        slot: Slot,
        kind: ValueKind,
        text: &[u8],
        growth: Growth,
    ) -> bool {
        let earlier = self.fields[index];
        let is_same = earlier.slot == slot
            && earlier.kind as u8 == kind as u8
            && self.text.as_bytes()[self.range(earlier)] == *text;
        if is_same {
            growth.push(&mut self.fields, earlier);
            self.shared_bytes += text.len();
        }
        is_same
    }

    /// Appends a range of `other`, and returns the range of the copies.
    pub(super) fn copy(&mut self, other: &Self, range: Range<usize>, growth: Growth) -> Range<usize> {
        let first = self.len();
        for &field in &other.fields[range] {
            match field.kind.is_text() {
                true => self.push_text(field.slot, field.kind, &other.text[other.range(field)], growth),
                false => self.push_number(field.slot, field.kind, other.bits(field), growth),
            }
        }
        first..self.len()
    }

    pub(super) fn slot(&self, index: usize) -> Slot {
        self.fields[index].slot
    }

    pub(super) fn is_source(&self, index: usize) -> bool {
        self.fields[index].kind == ValueKind::Source
    }

    pub(super) fn value(&self, index: usize) -> Value<'_> {
        let field = self.fields[index];
        let (bits, text) = (self.bits(field), || &self.text[self.range(field)]);
        Value(match field.kind {
            ValueKind::Signed => Typed::Integer(Integer::signed((bits as i64).into())),
            ValueKind::Unsigned => Typed::Integer(Integer::Natural(bits.into())),
            ValueKind::Float => Typed::Float(f64::from_bits(bits)),
            ValueKind::Bool => Typed::Bool(bits != 0),
            ValueKind::Digits => Typed::Integer(Integer::parse(text()).expect("stored as digits")),
            ValueKind::Str => Typed::Str(text()),
            ValueKind::Text | ValueKind::Source => Typed::Text(text()),
        })
    }

    fn bits(&self, field: Field) -> u64 {
        if field.is_wide { self.wide[field.payload as usize] } else { field.payload.into() }
    }

    fn range(&self, field: Field) -> Range<usize> {
        let bits = self.bits(field);
        let start = bits as u32 as usize;
        start..start + (bits >> 32) as usize
    }
}
