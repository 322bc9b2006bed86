//! Patterns: what a value must be.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::number::{Numbers, Set};
use super::spelling::unquote;
use crate::store::{Integer, Typed, Value};
use crate::text::{Escaped, Lazy, REPORT_WIDTH, quote};

/// What a value must be.
///
/// It comes from any integer, float, `bool`, string or range of numbers, or from a function of
/// [this module](crate::expect), such as [`contains`](super::contains) or [`debug`](super::debug).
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
/// assert!(!spans.any_event().with_field("amount", "30").was_emitted().finalize().try_assert());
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
    EndsWith(String),
    Debug(String),
    Display(String),
    OneOf(Vec<Pattern>),
    Not(Box<Pattern>),
    Typed(Box<Pattern>),
    Any,
    Satisfies(String, Arc<AssertUnwindSafe<Box<Predicate>>>),
}

impl Pattern {
    pub(crate) fn matches(&self, value: Value<'_>) -> bool {
        match (&self.0, value.0) {
            (Rule::Any, _) => true,
            (Rule::OneOf(patterns), _) => patterns.iter().any(|it| it.matches(value)),
            (Rule::Not(pattern), _) => !pattern.matches(value),
            (Rule::Typed(pattern), found) => !matches!(found, Typed::Text(_)) && pattern.matches(value),
            (Rule::Display(expected), Typed::Str(text) | Typed::Text(text)) => expected == text,
            (Rule::Display(expected), _) => *expected == value.to_string(),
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
            Rule::EndsWith(text) => found.ends_with(text),
            _ => false,
        }
    }

    /// What follows a field's name in a description: `= 30`, `in 1..5`, `containing "a"`.
    pub(super) fn after_name(&self) -> impl fmt::Display {
        Lazy(move |f| match &self.0 {
            Rule::Numbers(numbers) if numbers.is_range() => write!(f, "in {numbers}"),
            Rule::Contains { text, .. } => write!(f, "containing {}", quote(text)),
            Rule::StartsWith(text) => write!(f, "starting with {}", quote(text)),
            Rule::EndsWith(text) => write!(f, "ending with {}", quote(text)),
            Rule::OneOf(_) | Rule::Not(_) | Rule::Typed(_) => write!(f, "being {self}"),
            Rule::Any => f.write_str("set"),
            Rule::Satisfies(description, _) => write!(f, "satisfying {}", quote(description)),
            _ => write!(f, "= {self}"),
        })
    }

    /// The text it looks for, to compare with near misses.
    pub(crate) fn text(&self) -> Option<&str> {
        match &self.0 {
            Rule::Equals(text)
            | Rule::Contains { text, .. }
            | Rule::StartsWith(text)
            | Rule::EndsWith(text)
            | Rule::Debug(text)
            | Rule::Display(text) => Some(text),
            _ => None,
        }
    }

    /// Whether the text it looks for may stand anywhere in a value.
    pub(crate) fn is_search(&self) -> bool {
        matches!(self.0, Rule::Contains { .. } | Rule::EndsWith(_))
    }

    pub(crate) fn looks_for_text(&self) -> bool {
        self.text().is_some()
            || matches!(&self.0, Rule::OneOf(patterns) if patterns.iter().all(Self::looks_for_text))
    }

    pub(crate) fn is_negative(&self) -> bool {
        matches!(self.0, Rule::Not(_))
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
            Rule::OneOf(patterns) => return patterns.iter().flat_map(Self::in_other_types).collect(),
            Rule::Not(pattern) => {
                return pattern.in_other_types().into_iter().map(|it| Self(Rule::Not(it.into()))).collect();
            }
            Rule::Typed(pattern) => {
                return pattern.in_other_types().into_iter().map(|it| Self(Rule::Typed(it.into()))).collect();
            }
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
            Typed::Text(_) if matches!(self.0, Rule::Typed(_)) => {
                return Some(("text from `%` or `?`", "`typed`"));
            }
            Typed::Integer(_) => "an integer",
            Typed::Float(_) => "a float",
            Typed::Bool(_) => "a bool",
            Typed::Str(_) => "a string",
            Typed::Text(_) => return None,
        };
        let expected = match &self.0 {
            Rule::Numbers(numbers) => numbers.type_name(),
            Rule::Bool(_) => "a bool",
            Rule::Equals(_) | Rule::Contains { .. } | Rule::StartsWith(_) | Rule::EndsWith(_) => "a string",
            Rule::Typed(pattern) => return pattern.type_clash(value),
            Rule::Debug(_)
            | Rule::Display(_)
            | Rule::OneOf(_)
            | Rule::Not(_)
            | Rule::Any
            | Rule::Satisfies(..) => return None,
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
            Rule::Contains { .. } | Rule::StartsWith(_) | Rule::EndsWith(_) => {
                write!(f, "text {}", self.after_name())
            }
            Rule::OneOf(patterns) => {
                write!(f, "one of [{}]", patterns.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
            Rule::Not(pattern) => write!(f, "anything but {pattern}"),
            Rule::Typed(pattern) => write!(f, "{pattern} as a typed value"),
            Rule::Debug(text) | Rule::Display(text) => Escaped::bare(text).cut(REPORT_WIDTH).fmt(f),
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

/// What stands for a [`Pattern`]. Public in a private module: it is `Into`, with a better error.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a pattern",
    label = "expected a number, a range, a `bool`, a string, or a pattern from `expect`",
    note = "for a value that was recorded with `?`, write `expect::debug(&value)`; with `%`, `expect::display(&value)`",
    note = "an `Option` without `?` is recorded as what it holds, or not at all: give that, or use `without_field`"
)]
pub trait IntoPattern {
    fn into_pattern(self) -> Pattern;
}

#[diagnostic::do_not_recommend]
impl<T: Into<Pattern>> IntoPattern for T {
    fn into_pattern(self) -> Pattern {
        self.into()
    }
}
