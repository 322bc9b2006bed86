//! Conditions on what one span or event has recorded: its values, its line and its duration.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use super::interval::Interval;
use super::pattern::Pattern;
use crate::store::{Subject, Typed, Value};
use crate::text::Escaped;

#[derive(Clone)]
pub(crate) enum FieldCondition {
    Has(String, Pattern),
    Lacks(String),
    Any(Pattern),
    NoOthers,
    Line(Pattern),
    Lasting(Interval<Duration>),
    /// Only a lenient matcher has this.
    Custom(Arc<AssertUnwindSafe<Test>>),
}

type Test = Box<dyn Fn(Subject<'_>) -> bool + Send + Sync>;

impl FieldCondition {
    pub(crate) fn custom(test: Test) -> Self {
        Self::Custom(Arc::new(AssertUnwindSafe(test)))
    }

    /// `is_named` says whether the matcher that this is a part of names a field.
    pub(crate) fn holds(&self, subject: Subject<'_>, is_named: impl Fn(&str) -> bool) -> bool {
        match self {
            Self::Has(name, pattern) => subject.values_of(name).any(|value| pattern.matches(value)),
            Self::Lacks(name) => subject.value_of(name).is_none(),
            Self::Any(pattern) => subject.history().iter().any(|past| pattern.matches(past.value)),
            Self::Line(pattern) => pattern.matches(Value(Typed::Str(&subject.line()))),
            Self::Lasting(range) => {
                subject.duration().is_some_and(|it| it.is_ok_and(|it| range.contains(it)))
            }
            Self::Custom(test) => (test.0)(subject),
            Self::NoOthers => subject.values().all(|(name, _)| is_named(name)),
        }
    }
}

impl fmt::Display for FieldCondition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Has(name, pattern) => write!(f, "with {} {}", Escaped::bare(name), pattern.after_name()),
            Self::Lacks(name) => write!(f, "without {}", Escaped::bare(name)),
            Self::Any(pattern) => write!(f, "with some field {}", pattern.after_name()),
            Self::Line(pattern) => write!(f, "with its line {}", pattern.after_name()),
            Self::Lasting(range) => write!(f, "lasting {range}"),
            Self::Custom(_) => Ok(()),
            Self::NoOthers => f.write_str("with no other fields"),
        }
    }
}
