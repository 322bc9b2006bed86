//! The condition `lasting`: a span has closed, and the time from its creation to its close lies in a range.

use std::fmt;
use std::time::Duration;

use super::interface::{Explanation, RecordedNames, ValueCondition};
use crate::expect::interval::Interval;
use crate::store::Subject;

pub(crate) struct Lasting(pub(crate) Interval<Duration>);

impl ValueCondition for Lasting {
    fn holds(&self, span: Subject<'_>, _: &[String]) -> bool {
        matches!(span.duration(), Some(Ok(duration)) if self.0.contains(duration))
    }

    fn why_not(&self, span: Subject<'_>, _: &[String]) -> String {
        let range = self.0;
        match span.duration() {
            Some(Ok(duration)) => format!("it lasted {duration:?}, expected {range}"),
            Some(Err(ran_back)) => format!("{ran_back} while it was open, expected it to last {range}"),
            None => format!("it had not closed yet, expected to have lasted {range}"),
        }
    }

    /// A test that looks for slow spans surely means one that hangs, too.
    fn slip(&self, span: Subject<'_>, _: &RecordedNames<'_>) -> Option<Explanation> {
        (span.is_open() && !self.0.has_upper_bound()).then(|| {
            Explanation::new(
                "the span is still open, and `lasting` matches only one that has closed",
                "let it close first; to say that none is slow, write `each(expect::any_span().lasting(..limit))`",
            )
        })
    }

    fn why_impossible(&self, _: Option<&str>, _: &RecordedNames<'_>) -> Option<Explanation> {
        self.0.is_empty().then(|| {
            Explanation::new(
                "the range given to `lasting` is empty",
                "for one exact duration, write `it..=it`",
            )
        })
    }

    fn durations(&self) -> Option<Interval<Duration>> {
        Some(self.0)
    }
}

impl fmt::Display for Lasting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "lasting {}", self.0)
    }
}
