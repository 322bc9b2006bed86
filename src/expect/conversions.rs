//! The `From` impls with which a plain number, range, `bool` or string stands for a [`Pattern`].

use std::ops::{Range, RangeBounds, RangeFrom, RangeInclusive, RangeTo, RangeToInclusive};

use super::number::{Numbers, Set};
use super::pattern::{Pattern, Rule};
use crate::store::Integer;

impl From<bool> for Pattern {
    fn from(flag: bool) -> Self {
        Self(Rule::Bool(flag))
    }
}

impl From<&bool> for Pattern {
    fn from(flag: &bool) -> Self {
        Self::from(*flag)
    }
}

impl From<String> for Pattern {
    fn from(text: String) -> Self {
        Self(Rule::Equals(text))
    }
}

impl From<&str> for Pattern {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<&String> for Pattern {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<&Pattern> for Pattern {
    fn from(pattern: &Pattern) -> Self {
        pattern.clone()
    }
}

/// Converts each `$number` type, a reference to it, and each kind of range of it.
//
// The conversions are `#[inline]` so that only those which a test uses are compiled, out of about a hundred.
macro_rules! patterns_from {
    ($($number:ty),+ => $variant:ident, $convert:expr) => {$(
        impl From<$number> for Pattern {
            #[inline]
            fn from(number: $number) -> Self {
                Self(Rule::Numbers(Numbers::$variant(Set::One(number).map($convert))))
            }
        }
        impl From<&$number> for Pattern {
            #[inline]
            fn from(number: &$number) -> Self {
                Self::from(*number)
            }
        }
        patterns_from!(@ranges $number, $variant, $convert, Range RangeInclusive RangeFrom RangeTo RangeToInclusive);
    )+};
    (@ranges $number:ty, $variant:ident, $convert:expr, $($range:ident)+) => {$(
        impl From<$range<$number>> for Pattern {
            #[inline]
            fn from(range: $range<$number>) -> Self {
                let set = Set::Between(range.start_bound().cloned(), range.end_bound().cloned());
                Self(Rule::Numbers(Numbers::$variant(set.map($convert))))
            }
        }
    )+};
}

patterns_from!(i8, i16, i32, i64, i128, isize => Integers, |number| Integer::signed(number as _));
patterns_from!(u8, u16, u32, u64, u128, usize => Integers, |number| Integer::Natural(number as _));
patterns_from!(f64 => Doubles, |number| number);
patterns_from!(f32 => Singles, |number| number);
