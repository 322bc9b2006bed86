//! Holds the values of all spans and events, in the order in which they were recorded.
//!
//! A value takes eight bytes, and more only if it is a large number or a new text. A span, an event or a late
//! change refers to its values by a range of indices into this table.

use std::ops::Range;

use super::encoding::{FieldIndex, ValueKind, pack_range, unpack_range};
use super::growth::{Growth, SMALL_TEST};
use super::value::Value;

#[derive(Clone)]
pub(super) struct ValueTable {
    values: Vec<PackedValue>,
    /// The bits that do not fit a payload: those of large numbers, and the range of each text.
    wide: Vec<u64>,
    /// All the texts, end to end.
    texts: String,
}

#[derive(Clone, Copy)]
struct PackedValue {
    field: FieldIndex,
    kind: ValueKind,
    /// Whether `payload` is an index into `wide`, and not the bits themselves.
    is_wide: bool,
    payload: u32,
}

impl Default for ValueTable {
    fn default() -> Self {
        Self { values: Vec::with_capacity(SMALL_TEST), wide: Vec::new(), texts: String::new() }
    }
}

impl ValueTable {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    /// Makes room for `count` more values, and returns how many bytes they take at least.
    ///
    /// Call this before pushing them. Otherwise a push could double a table that is already large.
    pub(super) fn reserve(&mut self, count: usize, growth: Growth) -> usize {
        growth.reserve(&mut self.values, count);
        count * size_of::<PackedValue>()
    }

    /// Appends a number, and returns how many bytes that took beyond those reserved.
    #[inline(always)]
    pub(super) fn push_number(
        &mut self,
        field: FieldIndex,
        kind: ValueKind,
        bits: u64,
        growth: Growth,
    ) -> usize {
        if bits > u32::MAX as u64 {
            return self.push_wide(field, kind, bits, growth);
        }
        self.values.push(PackedValue { field, kind, is_wide: false, payload: bits as u32 });
        0
    }

    /// Appends a text, and returns how many bytes that took beyond those reserved.
    pub(super) fn push_text(
        &mut self,
        field: FieldIndex,
        kind: ValueKind,
        text: &str,
        growth: Growth,
    ) -> usize {
        let bits = pack_range(self.texts.len(), text.len());
        growth.push_str(&mut self.texts, text);
        self.push_wide(field, kind, bits, growth) + text.len()
    }

    fn push_wide(&mut self, field: FieldIndex, kind: ValueKind, bits: u64, growth: Growth) -> usize {
        self.values.push(PackedValue { field, kind, is_wide: true, payload: self.wide.len() as u32 });
        growth.push(&mut self.wide, bits);
        size_of::<u64>()
    }

    /// Appends a text without storing it again, if the value at `index` is the same. Returns whether it was.
    #[inline(always)]
    pub(super) fn push_repeat(
        &mut self,
        index: usize,
        field: FieldIndex,
        kind: ValueKind,
        text: &[u8],
    ) -> bool {
        let earlier = self.values[index];
        // The kinds are compared as numbers and the texts as bytes, which saves calls in a debug build.
        let is_same = earlier.field == field
            && earlier.kind as u8 == kind as u8
            && self.texts.as_bytes()[unpack_range(self.wide[earlier.payload as usize])] == *text;
        if is_same {
            self.values.push(earlier);
        }
        is_same
    }

    /// Appends the values that `other` has at `indices`, and returns how many bytes that took.
    pub(super) fn copy_from(&mut self, other: &Self, indices: Range<usize>, growth: Growth) -> usize {
        let mut bytes = self.reserve(indices.len(), growth);
        for &value in &other.values[indices] {
            let bits = other.bits(value);
            bytes += if value.kind.is_text() {
                self.push_text(value.field, value.kind, &other.texts[unpack_range(bits)], growth)
            } else {
                self.push_number(value.field, value.kind, bits, growth)
            };
        }
        bytes
    }

    pub(super) fn field(&self, index: usize) -> FieldIndex {
        self.values[index].field
    }

    /// Returns the first of `indices` whose value is that of `field`.
    pub(super) fn find_field(
        &self,
        field: FieldIndex,
        Range { start: mut index, end }: Range<usize>,
    ) -> Option<usize> {
        // Every condition on a field comes here for every record, and an iterator would double its cost in a debug build.
        let values = self.values.as_slice();
        while index < end && values[index].field != field {
            index += 1;
        }
        if index < end { Some(index) } else { None }
    }

    /// Returns how many bytes of text the values at `indices` have, apart from the sources of errors.
    pub(super) fn text_length(&self, indices: Range<usize>) -> usize {
        let mut length = 0;
        for &value in &self.values[indices] {
            if let ValueKind::Str | ValueKind::Formatted | ValueKind::Bytes | ValueKind::Error = value.kind {
                let Range { start, end } = unpack_range(self.bits(value));
                length += end - start;
            }
        }
        length
    }

    pub(super) fn kind(&self, index: usize) -> ValueKind {
        self.values[index].kind
    }

    pub(super) fn is_error_source(&self, index: usize) -> bool {
        self.kind(index) == ValueKind::ErrorSource
    }

    pub(super) fn value(&self, index: usize) -> Value<'_> {
        let value = self.values[index];
        value.kind.decode(self.bits(value), &self.texts)
    }

    fn bits(&self, value: PackedValue) -> u64 {
        if value.is_wide { self.wide[value.payload as usize] } else { value.payload.into() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn growth() -> Growth {
        Growth::under(1024)
    }

    #[test]
    fn only_a_number_beyond_32_bits_takes_more_room() {
        let mut table = ValueTable::default();
        assert_eq!(table.reserve(3, growth()), 24);
        for (number, more_bytes) in [(0, 0), (u64::from(u32::MAX), 0), (1 << 32, 8)] {
            assert_eq!(table.push_number(0, ValueKind::U64, number, growth()), more_bytes);
            assert_eq!(table.value(table.len() - 1).as_u64(), Some(number));
        }
    }

    #[test]
    fn a_text_is_shared_only_with_the_same_field_kind_and_text() {
        let mut table = ValueTable::default();
        table.push_text(1, ValueKind::Str, "paid", growth());
        table.push_number(1, ValueKind::U64, 99, growth());
        assert!(!table.push_repeat(0, 2, ValueKind::Str, b"paid"));
        assert!(!table.push_repeat(0, 1, ValueKind::Formatted, b"paid"));
        assert!(!table.push_repeat(0, 1, ValueKind::Str, b"pai"));
        assert!(!table.push_repeat(1, 1, ValueKind::Str, b"paid"));
        assert!(table.push_repeat(0, 1, ValueKind::Str, b"paid"));
        assert_eq!((table.len(), table.value(2).as_str(), &*table.texts), (3, Some("paid"), "paid"));
    }

    #[test]
    fn a_copy_takes_along_only_its_own_texts() {
        let (mut old, mut new) = (ValueTable::default(), ValueTable::default());
        old.push_text(0, ValueKind::Str, "forgotten", growth());
        old.push_text(1, ValueKind::Str, "kept", growth());
        old.push_number(2, ValueKind::I64, -1_i64 as u64, growth());
        assert_eq!(new.copy_from(&old, 1..3, growth()), 2 * 16 + "kept".len());
        assert_eq!((new.field(0), new.value(0).as_str(), &*new.texts), (1, Some("kept"), "kept"));
        assert_eq!((new.field(1), new.value(1).as_i64()), (2, Some(-1)));
    }
}
