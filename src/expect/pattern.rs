//! Patterns: what a value must be.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::number::{Numbers, Set};
use super::spelling::{escape, unquote};
use crate::store::{Integer, Typed, Value};
use crate::text::{Escaped, Lazy, REPORT_WIDTH, quote};

/// What a value must be.
///
/// It comes from any integer, float, `bool`, string or range of numbers, or from [`contains`],
/// [`starts_with`], [`debug`], [`any_value`] or [`satisfies`].
///
/// - Integers compare by value, whatever their width and sign. NaN matches NaN.
/// - A typed value keeps its type: `3` matches neither `"3"` nor `3.0`.
/// - A value recorded with `%` or `?`, or as an error, has only its text. It matches the number,
///   `bool` or string that it spells, and a string may be spelt with quotes.
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::info!(amount = 30_u8, attempt = ?3, user = ?"ann");
///
/// let event = spans.any_event().with_field("amount", 30).with_field("attempt", 1..5);
/// event.with_field("user", "ann").was_emitted().assert();
/// spans.any_event().with_field("amount", "30").was_not_emitted().assert();
/// ```
#[derive(Clone)]
pub struct Pattern(pub(super) Rule);

type Predicate = dyn Fn(&Value<'_>) -> bool + Send + Sync;

#[derive(Clone)]
pub(super) enum Rule {
    Numbers(Numbers),
    Bool(bool),
    Equals(String),
    Contains { text: String, escaped: String },
    StartsWith(String),
    Debug(String),
    Any,
    Satisfies(String, Arc<AssertUnwindSafe<Box<Predicate>>>),
}

/// Text that contains `text`, also where `Debug` has escaped it. Never a typed number or `bool`.
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::warn!("card declined, retrying");
/// spans.event(expect::contains("declined")).was_emitted().assert();
/// ```
pub fn contains(text: impl Into<String>) -> Pattern {
    let text = text.into();
    Pattern(Rule::Contains { escaped: escape(&text), text })
}

/// Text that starts with `text`. Never a typed number or `bool`.
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(path = "/orders/7");
/// spans.any_event().with_field("path", expect::starts_with("/orders/")).was_emitted().assert();
/// ```
pub fn starts_with(text: impl Into<String>) -> Pattern {
    Pattern(Rule::StartsWith(text.into()))
}

/// A value that reads as `value` does with `{:?}`.
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(coupon = ?Some("SPRING"));
/// spans.any_event().with_field("coupon", expect::debug(&Some("SPRING"))).was_emitted().assert();
/// ```
pub fn debug(value: &(impl fmt::Debug + ?Sized)) -> Pattern {
    Pattern(Rule::Debug(format!("{value:?}")))
}

/// Any value at all. A field that is still `Empty` has none.
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(request_id = "f81d4fae");
/// spans.any_event().with_field("request_id", expect::any_value()).was_emitted().assert();
/// ```
pub fn any_value() -> Pattern {
    Pattern(Rule::Any)
}

/// A value that `predicate` accepts. Reports call it `description`.
///
/// The predicate may run any number of times for one value, so its answer must depend on the value
/// alone. If it panics, the assertion fails with that message.
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(amount = 30);
/// let even = expect::satisfies("even", |value| value.as_i64().is_some_and(|n| n % 2 == 0));
/// spans.any_event().with_field("amount", even).was_emitted().assert();
/// ```
pub fn satisfies(
    description: impl Into<String>,
    predicate: impl Fn(&Value<'_>) -> bool + Send + Sync + 'static,
) -> Pattern {
    Pattern(Rule::Satisfies(description.into(), Arc::new(AssertUnwindSafe(Box::new(predicate)))))
}

impl Pattern {
    pub(crate) fn matches(&self, value: Value<'_>) -> bool {
        match (&self.0, value.0) {
            (Rule::Any, _) => true,
            (Rule::Numbers(numbers), _) => numbers.contain(value),
            (Rule::Satisfies(_, predicate), _) => (predicate.0)(&value),
            (Rule::Bool(expected), Typed::Bool(found)) => *expected == found,
            (Rule::Bool(expected), Typed::Text(text)) => text.parse() == Ok(*expected),
            (Rule::Debug(expected), Typed::Text(text)) => expected == text,
            (Rule::Debug(expected), Typed::Str(text)) => *expected == format!("{text:?}"),
            (Rule::Debug(expected), _) => *expected == format!("{value:?}"),
            (Rule::Contains { escaped, .. }, Typed::Text(text)) if text.contains(escaped) => true,
            (_, Typed::Str(text)) => self.matches_text(text),
            (_, Typed::Text(text)) => {
                self.matches_text(text) || unquote(text).is_some_and(|it| self.matches_text(&it))
            }
            _ => false,
        }
    }

    fn matches_text(&self, found: &str) -> bool {
        match &self.0 {
            Rule::Equals(text) => found == text,
            Rule::Contains { text, .. } => found.contains(text),
            Rule::StartsWith(text) => found.starts_with(text),
            _ => false,
        }
    }

    /// What follows a field's name in a description: `= 30`, `in 1..5`, `containing "a"`.
    pub(super) fn after_name(&self) -> impl fmt::Display {
        Lazy(move |f| match &self.0 {
            Rule::Numbers(numbers) if numbers.is_range() => write!(f, "in {numbers}"),
            Rule::Contains { text, .. } => write!(f, "containing {}", quote(text)),
            Rule::StartsWith(text) => write!(f, "starting with {}", quote(text)),
            Rule::Any => f.write_str("set"),
            Rule::Satisfies(description, _) => write!(f, "satisfying {}", quote(description)),
            _ => write!(f, "= {self}"),
        })
    }

    /// The text it looks for, to compare with near misses.
    pub(crate) fn text(&self) -> Option<&str> {
        match &self.0 {
            Rule::Equals(text) | Rule::Contains { text, .. } | Rule::StartsWith(text) | Rule::Debug(text) => {
                Some(text)
            }
            _ => None,
        }
    }

    /// Whether the text it looks for may stand anywhere in a value.
    pub(crate) fn is_search(&self) -> bool {
        matches!(self.0, Rule::Contains { .. })
    }

    pub(crate) fn is_exact_text(&self) -> bool {
        matches!(self.0, Rule::Equals(_))
    }

    /// The patterns that read the same and match another type: `"500"` and `500`, `3` and `3.0`.
    pub(crate) fn in_other_types(&self) -> Vec<Self> {
        let text = match &self.0 {
            Rule::Equals(text) | Rule::Contains { text, .. } => text.clone(),
            Rule::Numbers(numbers) if !numbers.is_range() => numbers.to_string(),
            Rule::Bool(flag) => flag.to_string(),
            _ => return Vec::new(),
        };
        let float = text.parse::<f64>().ok().filter(|it| it.is_finite());
        let integer = Integer::parse(text.strip_suffix(".0").unwrap_or(&text))
            .filter(|it| text.starts_with(&it.to_string()));
        let rules = [
            integer.map(|it| Rule::Numbers(Numbers::Integers(Set::One(it)))),
            float
                .filter(|it| format!("{it:?}").starts_with(&text))
                .map(|it| Rule::Numbers(Numbers::Doubles(Set::One(it)))),
            text.parse().ok().map(Rule::Bool),
            self.text().is_none().then(|| Rule::Equals(text.clone())),
        ];
        rules.into_iter().flatten().map(Self).filter(|other| other.to_string() != self.to_string()).collect()
    }

    /// The types of `value` and of this pattern, if they alone rule out a match.
    pub(crate) fn type_clash(&self, value: Value<'_>) -> Option<(&'static str, &'static str)> {
        let found = match value.0 {
            Typed::Integer(_) => "an integer",
            Typed::Float(_) => "a float",
            Typed::Bool(_) => "a bool",
            Typed::Str(_) => "a string",
            Typed::Text(_) => return None,
        };
        let expected = match &self.0 {
            Rule::Numbers(numbers) => numbers.type_name(),
            Rule::Bool(_) => "a bool",
            Rule::Equals(_) | Rule::Contains { .. } | Rule::StartsWith(_) => "a string",
            Rule::Debug(_) | Rule::Any | Rule::Satisfies(..) => return None,
        };
        (found != expected).then_some((found, expected))
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Rule::Numbers(numbers) if numbers.is_range() => write!(f, "{} in {numbers}", numbers.type_name()),
            Rule::Numbers(numbers) => numbers.fmt(f),
            Rule::Bool(flag) => flag.fmt(f),
            Rule::Equals(text) => quote(text).fmt(f),
            Rule::Contains { .. } | Rule::StartsWith(_) => write!(f, "text {}", self.after_name()),
            Rule::Debug(text) => Escaped::bare(text).cut(REPORT_WIDTH).fmt(f),
            Rule::Any => f.write_str("any value"),
            Rule::Satisfies(..) => write!(f, "a value {}", self.after_name()),
        }
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
