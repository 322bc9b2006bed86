//! A range of durations or of counts, made from any of Rust's range types, with the words that a report uses for it.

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

    pub(crate) fn has_lower_bound(self) -> bool {
        !matches!(self.0, Bound::Unbounded)
    }

    pub(crate) fn has_upper_bound(self) -> bool {
        !matches!(self.1, Bound::Unbounded)
    }
}

impl Interval<Duration> {
    /// Whether no duration lies in it, as with `a..a`. If any does, the least one that its start allows does.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_are_included_as_the_range_says() {
        let members =
            |interval: Interval<usize>| (0..5).filter(|&it| interval.contains(it)).collect::<Vec<_>>();
        assert_eq!(members(Interval::new(1..3)), [1, 2]);
        assert_eq!(members(Interval::new(1..=3)), [1, 2, 3]);
        assert_eq!(members(Interval::new((Bound::Excluded(2), Bound::Unbounded))), [3, 4]);
    }

    #[test]
    fn a_range_without_a_duration_is_empty() {
        let (second, tick) = (Duration::from_secs(1), Duration::from_nanos(1));
        assert!(Interval::new(second..second).is_empty() && Interval::new(..Duration::ZERO).is_empty());
        assert!(Interval::new((Bound::Excluded(second), Bound::Excluded(second + tick))).is_empty());
        assert!(!Interval::new(second..=second).is_empty() && !Interval::new(second..).is_empty());
    }

    #[test]
    fn each_form_has_its_words() {
        let intervals = [
            Interval::new(2..=2),
            Interval::new(..3),
            Interval::new(1..),
            Interval::new(1..=4),
            Interval::new(..),
        ];
        let words = ["exactly 2", "less than 3", "at least 1", "at least 1 and at most 4", "any amount"];
        assert_eq!(intervals.map(|it: Interval<usize>| it.to_string()), words);
    }
}
