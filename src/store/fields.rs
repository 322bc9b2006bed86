//! Compact storage for field values: eight bytes each, and more only for large numbers and new text.

use std::ops::Range;

use super::growth::Growth;
use super::new_step::{ValueKind, pack, unpack};
use super::value::{Integer, Sign, Typed, Value};

/// The place of a field in its callsite's list of names.
pub(super) type Slot = u16;

/// The slot under which a span's links are filed.
pub(super) const LINKS: Slot = Slot::MAX;
/// Likewise, its `record`s without a value.
pub(super) const BLANKS: Slot = LINKS - 1;

#[derive(Clone, Default)]
pub(super) struct Fields {
    fields: Vec<Field>,
    /// Numbers of more than 32 bits, and for each text its start and its length.
    wide: Vec<u64>,
    text: String,
}

#[derive(Clone, Copy)]
struct Field {
    slot: Slot,
    kind: ValueKind,
    /// Whether `payload` is an index into `wide`, and not the number itself.
    is_wide: bool,
    payload: u32,
}

pub(super) const FIELD_BYTES: usize = size_of::<Field>();

impl Fields {
    pub(super) fn len(&self) -> usize {
        self.fields.len()
    }

    /// Without this, adding one would double a large table.
    pub(super) fn reserve(&mut self, count: usize, growth: Growth) {
        growth.reserve(&mut self.fields, count);
    }

    /// Returns how many bytes that took, besides [`FIELD_BYTES`].
    #[inline(always)]
    pub(super) fn push_number(&mut self, slot: Slot, kind: ValueKind, bits: u64, growth: Growth) -> usize {
        if bits > u32::MAX as u64 {
            return self.push_wide(slot, kind, bits, growth);
        }
        self.fields.push(Field { slot, kind, is_wide: false, payload: bits as u32 });
        0
    }

    /// Likewise.
    pub(super) fn push_text(&mut self, slot: Slot, kind: ValueKind, text: &str, growth: Growth) -> usize {
        let bits = pack(self.text.len(), text.len());
        growth.push_str(&mut self.text, text);
        self.push_wide(slot, kind, bits, growth) + text.len()
    }

    fn push_wide(&mut self, slot: Slot, kind: ValueKind, bits: u64, growth: Growth) -> usize {
        self.fields.push(Field { slot, kind, is_wide: true, payload: self.wide.len() as u32 });
        growth.push(&mut self.wide, bits);
        size_of::<u64>()
    }

    /// Adds the field at `index` again, sharing its text, if it is the one described.
    #[inline(always)]
    pub(super) fn repeat_if(&mut self, index: usize, slot: Slot, kind: ValueKind, text: &[u8]) -> bool {
        let earlier = self.fields[index];
        let is_same = earlier.slot == slot
            && earlier.kind as u8 == kind as u8
            && self.text.as_bytes()[unpack(self.wide[earlier.payload as usize])] == *text;
        if is_same {
            self.fields.push(earlier);
        }
        is_same
    }

    /// Appends a range of `other`, and returns the range of the copies. Adds what they take to `bytes`.
    pub(super) fn copy(
        &mut self,
        other: &Self,
        range: Range<usize>,
        growth: Growth,
        bytes: &mut usize,
    ) -> Range<usize> {
        let first = self.len();
        for &field in &other.fields[range] {
            let bits = other.bits(field);
            *bytes += FIELD_BYTES
                + match field.kind.is_text() {
                    true => self.push_text(field.slot, field.kind, &other.text[unpack(bits)], growth),
                    false => self.push_number(field.slot, field.kind, bits, growth),
                };
        }
        first..self.len()
    }

    pub(super) fn slot(&self, index: usize) -> Slot {
        self.fields[index].slot
    }

    pub(super) fn kind(&self, index: usize) -> ValueKind {
        self.fields[index].kind
    }

    pub(super) fn is_source(&self, index: usize) -> bool {
        self.kind(index) == ValueKind::Source
    }

    pub(super) fn value(&self, index: usize) -> Value<'_> {
        let field = self.fields[index];
        let bits = self.bits(field);
        let text = || &self.text[unpack(bits)];
        let digits = |sign| Typed::Integer(Integer::parse(text()).expect("stored as digits"), sign);
        Value(match field.kind {
            ValueKind::Signed => Typed::Integer(Integer::signed((bits as i64).into()), Sign::Signed),
            ValueKind::Unsigned => Typed::Integer(Integer::Natural(bits.into()), Sign::Unsigned),
            ValueKind::Float => Typed::Float(f64::from_bits(bits)),
            ValueKind::Bool => Typed::Bool(bits != 0),
            ValueKind::SignedDigits => digits(Sign::Signed),
            ValueKind::UnsignedDigits => digits(Sign::Unsigned),
            ValueKind::Str => Typed::Str(text()),
            ValueKind::Text | ValueKind::Error | ValueKind::Source => Typed::Text(text()),
        })
    }

    fn bits(&self, field: Field) -> u64 {
        if field.is_wide { self.wide[field.payload as usize] } else { field.payload.into() }
    }
}
