//! The criteria that need more than counts, because they depend on when the matches happened: peaks and gaps.
//!
//! Each has its test, its description and the words for what was found here. It is given the matches as a
//! [`Timeline`], which the check keeps up to date.

use std::fmt;
use std::time::Duration;

use super::interval::Interval;
use crate::describe::located;
use crate::store::{Elapsed, Subject};
use crate::text::counted;

/// A report lists no more spans or gaps than this.
const MOST_LISTED: usize = 10;

#[derive(Clone)]
pub(crate) enum TimingCriterion {
    /// The most spans that were in flight at once, from their first entry to their close, is in this range.
    Peak(Interval<usize>),
    /// The time from each match to the next is in the next of these ranges.
    Gaps(Vec<Interval<Duration>>),
}

/// Which half of a [`Timeline`] a criterion reads. The check keeps only those that are read, and a report draws them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reads {
    Starts,
    Concurrency,
}

/// The matches within one span of `per`, or all of them if there is no `per`.
pub(crate) trait Timeline<'a> {
    /// How many were created or emitted. This and [`start`](Self::start) need [`Reads::Starts`].
    fn starts(&self) -> usize;

    /// One of those, in the order of the trace.
    fn start(&self, index: usize) -> Subject<'a>;

    /// The most spans that were in flight at once. This needs [`Reads::Concurrency`].
    fn peak(&self) -> usize;
}

impl TimingCriterion {
    pub(crate) fn holds(&self, timeline: &dyn Timeline<'_>) -> bool {
        match self {
            Self::Peak(range) => timeline.peak() > 0 && range.contains(timeline.peak()),
            Self::Gaps(ranges) => {
                timeline.starts() == ranges.len() + 1
                    && ranges.iter().enumerate().all(|(index, range)| is_in(range, gap(timeline, index)))
            }
        }
    }

    /// Says what was found, in a few words and then in lines of detail. `at_peak` are the spans that were in flight at
    /// the peak.
    pub(crate) fn found(
        &self,
        timeline: &dyn Timeline<'_>,
        at_peak: &[Subject<'_>],
    ) -> (String, Vec<String>) {
        match self {
            Self::Peak(_) if timeline.peak() == 0 => ("none was entered".to_owned(), Vec::new()),
            Self::Peak(_) => {
                let mut lines: Vec<_> = at_peak.iter().take(MOST_LISTED).map(|&span| located(span)).collect();
                lines.extend(unlisted(at_peak.len()));
                (format!("a peak of {}", timeline.peak()), lines)
            }
            Self::Gaps(ranges) => compare_gaps(ranges, timeline),
        }
    }

    pub(crate) fn reads(&self) -> Reads {
        match self {
            Self::Peak(_) => Reads::Concurrency,
            Self::Gaps(_) => Reads::Starts,
        }
    }

    /// Whether it says that something did not happen, so that the lints should look at it.
    pub(crate) fn is_an_absence(&self) -> bool {
        matches!(self, Self::Peak(range) if range.has_upper_bound())
    }
}

/// Describes it for the line "expected" of a report.
impl fmt::Display for TimingCriterion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Peak(range) => write!(f, "a peak of {range} in flight at once"),
            Self::Gaps(ranges) => {
                write!(f, "{} between {} matches", counted(ranges.len(), "gap"), ranges.len() + 1)
            }
        }
    }
}

/// The time from the match at `index` to the next, if there is a next.
pub(crate) fn gap(timeline: &dyn Timeline<'_>, index: usize) -> Option<Elapsed> {
    if index + 1 < timeline.starts() {
        timeline.start(index + 1).time_since(timeline.start(index))
    } else {
        None
    }
}

fn is_in(range: &Interval<Duration>, gap: Option<Elapsed>) -> bool {
    matches!(gap, Some(Ok(gap)) if range.contains(gap))
}

/// Lists every gap beside its range, or only the wrong ones if there are many.
fn compare_gaps(ranges: &[Interval<Duration>], timeline: &dyn Timeline<'_>) -> (String, Vec<String>) {
    let matches = timeline.starts();
    let gaps = 0..ranges.len().max(matches.saturating_sub(1));
    let is_wrong =
        |&index: &usize| !ranges.get(index).is_some_and(|range| is_in(range, gap(timeline, index)));
    let describe = |index: usize| {
        let expected = ranges.get(index).map_or("none".to_owned(), ToString::to_string);
        let found = match gap(timeline, index) {
            Some(Ok(gap)) => format!("{gap:?}"),
            Some(Err(ran_back)) => format!("that {ran_back}"),
            None => "none".to_owned(),
        };
        let mark = if is_wrong(&index) { " (wrong)" } else { "" };
        format!("gap {}: expected {expected}, found {found}{mark}", index + 1)
    };
    let wrong = gaps.clone().filter(is_wrong).count();
    let listed = gaps.clone().filter(|index| gaps.len() <= MOST_LISTED || is_wrong(index)).take(MOST_LISTED);
    let summary = match matches {
        _ if matches == ranges.len() + 1 => counted(wrong, "wrong gap"),
        1 => "1 match".to_owned(),
        _ => format!("{matches} matches"),
    };
    let mut lines: Vec<_> = listed.map(describe).collect();
    lines.extend(unlisted(wrong));
    (summary, lines)
}

/// The line that ends a list of `total` things, if that had to be cut.
fn unlisted(total: usize) -> Option<String> {
    (total > MOST_LISTED).then(|| format!("… and {} more", total - MOST_LISTED))
}
