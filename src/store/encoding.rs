//! Encodes a field's value as a kind and 64 bits.
//!
//! The bits of a number are the number itself. The bits of a text say where it lies in a string that holds
//! many texts, so that a stored value has no allocation of its own.

use std::ops::Range;

use super::value::{Integer, Sign, Typed, Value};

/// The place of a field in its callsite's list of field names.
pub(super) type FieldIndex = u16;

/// Says how to read the bits of a value. There is one kind for each method of `tracing`'s `Visit`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ValueKind {
    I64,
    U64,
    F64,
    Bool,
    /// A 128-bit integer does not fit the bits, so it is kept as the text of its digits.
    I128,
    U128,
    Str,
    /// The text is what `Debug` or `Display` wrote, as for `?value`, `%value` and a message.
    Formatted,
    /// The text is a list in hex, such as `[68 69]`.
    Bytes,
    Error,
    /// The text is that of one of an error's sources. These follow the error in order, under the same field.
    ErrorSource,
}

impl ValueKind {
    /// Whether the bits are the range of a text, and not a number.
    #[inline(always)]
    pub(super) fn is_text(self) -> bool {
        !matches!(self, Self::I64 | Self::U64 | Self::F64 | Self::Bool)
    }

    /// Reads a value of this kind. If it is a text, `bits` are its range in `texts`.
    pub(super) fn decode(self, bits: u64, texts: &str) -> Value<'_> {
        let text = || &texts[unpack_range(bits)];
        let digits = |sign| Typed::Integer(Integer::parse(text()).expect("stored as digits"), sign);
        Value(match self {
            Self::I64 => Typed::Integer(Integer::signed((bits as i64).into()), Sign::Signed),
            Self::U64 => Typed::Integer(Integer::Natural(bits.into()), Sign::Unsigned),
            Self::F64 => Typed::Float(f64::from_bits(bits)),
            Self::Bool => Typed::Bool(bits != 0),
            Self::I128 => digits(Sign::Signed),
            Self::U128 => digits(Sign::Unsigned),
            Self::Str => Typed::Str(text()),
            Self::Formatted | Self::Bytes | Self::Error | Self::ErrorSource => Typed::Text(text()),
        })
    }
}

/// Packs the start and the length of a text into 32 bits each.
///
/// A text of 4 GiB or more would not fit, but it exceeds every memory limit and so is never unpacked.
#[inline(always)]
pub(super) fn pack_range(start: usize, length: usize) -> u64 {
    start as u64 | (length as u64) << 32
}

pub(super) fn unpack_range(bits: u64) -> Range<usize> {
    let start = bits as u32 as usize;
    start..start + (bits >> 32) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_survives_packing_up_to_the_largest_memory_limit() {
        for (start, length) in [(0, 0), (3, 0), (3, 5), (0, 2 << 30), ((2 << 30) - 1, 1)] {
            assert_eq!(unpack_range(pack_range(start, length)), start..start + length);
        }
    }

    #[test]
    fn the_kind_decides_what_the_bits_mean() {
        assert_eq!(ValueKind::I64.decode(u64::MAX, "").as_i64(), Some(-1));
        assert_eq!(ValueKind::U64.decode(u64::MAX, "").as_u64(), Some(u64::MAX));
        assert_eq!(ValueKind::F64.decode(1.5_f64.to_bits(), "").as_f64(), Some(1.5));
        assert_eq!(ValueKind::Bool.decode(1, "").as_bool(), Some(true));
        assert_eq!(ValueKind::I128.decode(pack_range(1, 3), "a-12b").as_i64(), Some(-12));
        assert_eq!(ValueKind::Str.decode(pack_range(1, 3), "a-12b").as_str(), Some("-12"));
    }
}
