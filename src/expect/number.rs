//! The patterns for a number or a range of numbers: which values they match, and how they are written.

use std::fmt;
use std::ops::{Bound, RangeBounds};

use crate::store::{Integer, Typed, Value};

#[derive(Clone)]
pub(super) enum Numbers {
    Integers(Set<Integer>),
    Doubles(Set<f64>),
    /// An `f32` pattern is kept as one, because the text `0.1` parses to different numbers as `f32` and as `f64`.
    Singles(Set<f32>),
}

/// One number, or a range of numbers.
#[derive(Clone)]
pub(super) enum Set<T> {
    One(T),
    Between(Bound<T>, Bound<T>),
}

impl<T: Copy + PartialOrd> Set<T> {
    fn contains(&self, number: T) -> bool {
        let is_nan = |number: T| number.partial_cmp(&number).is_none();
        match *self {
            Self::One(expected) => expected == number || is_nan(expected) && is_nan(number),
            Self::Between(start, end) => (start, end).contains(&number),
        }
    }

    pub(super) fn map<U>(&self, convert: fn(T) -> U) -> Set<U> {
        match *self {
            Self::One(number) => Set::One(convert(number)),
            Self::Between(start, end) => Set::Between(start.map(convert), end.map(convert)),
        }
    }
}

impl Numbers {
    /// A typed value must be of the same kind of number. One recorded with `%` or `?` is parsed.
    pub(super) fn contain(&self, value: Value<'_>) -> bool {
        match (self, value.0) {
            (Self::Integers(set), Typed::Integer(number, _)) => set.contains(number),
            (Self::Doubles(set), Typed::Float(number)) => set.contains(number),
            (Self::Singles(set), Typed::Float(number)) => set.map(f64::from).contains(number),
            (Self::Integers(set), Typed::Text(text)) => {
                Integer::parse(text).is_some_and(|it| set.contains(it))
            }
            (Self::Doubles(set), Typed::Text(text)) => text.parse().is_ok_and(|it| set.contains(it)),
            (Self::Singles(set), Typed::Text(text)) => text.parse().is_ok_and(|it| set.contains(it)),
            _ => false,
        }
    }

    pub(super) fn is_range(&self) -> bool {
        !matches!(self, Self::Integers(Set::One(_)) | Self::Doubles(Set::One(_)) | Self::Singles(Set::One(_)))
    }

    pub(super) fn type_name(&self) -> &'static str {
        match self {
            Self::Integers(_) => "an integer",
            Self::Doubles(_) | Self::Singles(_) => "a float",
        }
    }
}

impl fmt::Display for Numbers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let set = match self {
            Self::Integers(set) => set.map(|number| number.to_string()),
            Self::Doubles(set) => set.map(|number| format!("{number:?}")),
            Self::Singles(set) => set.map(|number| format!("{number:?}")),
        };
        let (start, end) = match set {
            Set::One(number) => return f.write_str(&number),
            Set::Between(start, end) => (start, end),
        };

        if let Bound::Included(start) = start {
            f.write_str(&start)?;
        }
        match end {
            Bound::Included(end) => write!(f, "..={end}"),
            Bound::Excluded(end) => write!(f, "..{end}"),
            Bound::Unbounded => f.write_str(".."),
        }
    }
}
