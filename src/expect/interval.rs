//! A range of durations or of counts, in any of Rust's forms.

use std::fmt;
use std::ops::{Bound, RangeBounds};
use std::time::Duration;

#[derive(Clone, Copy)]
pub(crate) struct Interval<T>(Bound<T>, Bound<T>);

impl<T: Copy + PartialOrd> Interval<T> {
    pub(crate) fn new(range: impl RangeBounds<T>) -> Self {
        Self(range.start_bound().cloned(), range.end_bound().cloned())
    }

    pub(crate) fn contains(self, value: T) -> bool {
        (self.0, self.1).contains(&value)
    }

    pub(crate) fn has_upper_bound(self) -> bool {
        !matches!(self.1, Bound::Unbounded)
    }
}

impl Interval<Duration> {
    pub(crate) fn is_empty(self) -> bool {
        !self.contains(match self.0 {
            Bound::Included(start) => start,
            Bound::Excluded(start) => start.saturating_add(Duration::from_nanos(1)),
            Bound::Unbounded => Duration::ZERO,
        })
    }
}

impl<T: fmt::Debug + PartialEq> fmt::Display for Interval<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (start, end) = (words(&self.0, "at least", "more than"), words(&self.1, "at most", "less than"));
        match (&self.0, &self.1) {
            (Bound::Included(start), Bound::Included(end)) if start == end => write!(f, "exactly {start:?}"),
            (Bound::Unbounded, Bound::Unbounded) => f.write_str("any amount"),
            (Bound::Unbounded, _) | (_, Bound::Unbounded) => write!(f, "{start}{end}"),
            _ => write!(f, "{start} and {end}"),
        }
    }
}

fn words(bound: &Bound<impl fmt::Debug>, included: &str, excluded: &str) -> String {
    match bound {
        Bound::Included(value) => format!("{included} {value:?}"),
        Bound::Excluded(value) => format!("{excluded} {value:?}"),
        Bound::Unbounded => String::new(),
    }
}
