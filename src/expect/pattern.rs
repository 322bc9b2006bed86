//! The type `Pattern`, which says what a value must be: how each kind of pattern matches, and how it is described.
//!
//! `conversions` makes patterns from plain values, and `pattern_functions` has `contains` and the like.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::{fmt, slice};

use super::debug_escapes::unquote;
use super::number::Numbers;
use crate::store::{Sign, Typed, Value};
use crate::text::{DisplayFn, Escaped, REPORT_WIDTH, quote};

/// Describes the values that a field or a message may have.
///
/// # What converts
///
/// A parameter of type [`impl IntoPattern`](IntoPattern) takes anything in this table.
///
/// | you pass | it matches |
/// |---|---|
/// | An integer of any type, such as `30` | That integer, whatever width and sign it was recorded with |
/// | An `f64` or `f32`, such as `0.5` | That float. NaN matches NaN. For an `f32` field, pass an `f32`. |
/// | A range of integers or floats: `1..5`, `1..=5`, `1..`, `..5` or `..=5` | A number in the range |
/// | A `bool` | That `bool` |
/// | A `&str` or `String` | That whole text |
/// | A `Pattern` from a function of [`expect`](crate::expect#functions), such as [`contains`](super::contains) or [`one_of`](super::one_of) | What that function says |
/// | A reference to a number, a `bool`, a `String` or a `Pattern` | The same as the value itself |
///
/// For any other type, such as an enum or an `Option`, use [`debug`](super::debug) or
/// [`display`](super::display).
///
/// # Types of recorded values
///
/// A number, a `bool` or a string keeps its type when it is recorded. So the pattern `3` matches neither the
/// string `"3"` nor the float `3.0`.
///
/// A value that is recorded with `%` or `?`, or as an error, reaches a subscriber only as text. It matches
/// any number, `bool` or string that is written the same way. You can leave out the quotes that `?` puts
/// around a string.
///
/// # Examples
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
    /// `escaped` is `text` as `Debug` writes it, which finds it inside a value that was recorded with `?`.
    Contains {
        text: String,
        escaped: String,
    },
    StartsWith(String),
    EndsWith(String),
    Debug(String),
    Display(String),
    OneOf(Vec<Pattern>),
    Not(Box<Pattern>),
    Typed(Box<Pattern>),
    Integer(Sign, Box<Pattern>),
    Any,
    /// The string describes the predicate in reports.
    Satisfies(String, Arc<AssertUnwindSafe<Box<Predicate>>>),
}

impl Pattern {
    pub(crate) fn matches(&self, value: Value<'_>) -> bool {
        match (&self.0, value.0) {
            (Rule::Any, _) => true,
            (Rule::OneOf(patterns), _) => patterns.iter().any(|it| it.matches(value)),
            (Rule::Not(pattern), _) => !pattern.matches(value),
            (Rule::Typed(pattern), found) => !matches!(found, Typed::Text(_)) && pattern.matches(value),
            (Rule::Integer(sign, pattern), found) => {
                matches!(found, Typed::Integer(_, it) if it == *sign) && pattern.matches(value)
            }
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
            // A string that was recorded with `?` has quotes and escapes, which the pattern need not repeat.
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

    /// Gives the words that follow a field's name in a description: `= 30`, `in 1..5`, `containing "a"`.
    pub(super) fn after_name(&self) -> impl fmt::Display {
        DisplayFn(move |f| match &self.0 {
            Rule::Numbers(numbers) if numbers.is_range() => write!(f, "in {numbers}"),
            Rule::Contains { text, .. } => write!(f, "containing {}", quote(text)),
            Rule::StartsWith(text) => write!(f, "starting with {}", quote(text)),
            Rule::EndsWith(text) => write!(f, "ending with {}", quote(text)),
            Rule::OneOf(_) | Rule::Not(_) | Rule::Typed(_) | Rule::Integer(..) => write!(f, "being {self}"),
            Rule::Any => f.write_str("set"),
            Rule::Satisfies(description, _) => write!(f, "satisfying {}", quote(description)),
            _ => write!(f, "= {self}"),
        })
    }

    /// The text that the pattern looks for, if it is a pattern for text.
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

    /// Whether the text that it looks for need not be at the start of a value.
    pub(crate) fn is_search(&self) -> bool {
        matches!(self.0, Rule::Contains { .. } | Rule::EndsWith(_))
    }

    /// The patterns that `one_of` was given, or for any other pattern that pattern alone.
    pub(crate) fn choices(&self) -> &[Self] {
        if let Rule::OneOf(patterns) = &self.0 { patterns } else { slice::from_ref(self) }
    }

    /// The pattern that `not` was given, if this came from `not`.
    pub(crate) fn negated(&self) -> Option<&Self> {
        if let Rule::Not(pattern) = &self.0 { Some(pattern) } else { None }
    }

    /// Whether it is a plain text, number, range or `bool`. Only such a pattern can have the wrong type by a slip: one
    /// like `typed(..)` asks for its type on purpose.
    pub(crate) fn is_literal(&self) -> bool {
        self.text().is_some() || matches!(self.0, Rule::Numbers(_) | Rule::Bool(_))
    }

    pub(crate) fn is_range(&self) -> bool {
        matches!(&self.0, Rule::Numbers(numbers) if numbers.is_range())
    }

    /// Whether it matches `value` only by undoing the escapes of `Debug`.
    pub(crate) fn needs_unescaping(&self, value: Value<'_>) -> bool {
        let Typed::Text(text) = value.0 else { return false };
        let as_it_is =
            |it: &Self| it.matches(Value(Typed::Str(text))) || it.matches_text(text.trim_matches('"'));
        text.contains('\\')
            && self.matches(value)
            && self.choices().iter().all(|it| it.text().is_some() && !as_it_is(it))
            && !matches!(self.0, Rule::Debug(_))
    }

    pub(crate) fn is_exact_text(&self) -> bool {
        matches!(self.0, Rule::Equals(_))
    }

    /// Names the type of `value` and the type that this pattern matches, if the two alone rule out a match.
    pub(crate) fn type_clash(&self, value: Value<'_>) -> Option<(&'static str, &'static str)> {
        if let Rule::Integer(wanted, pattern) = &self.0 {
            return match value.0 {
                Typed::Integer(_, sign) if sign != *wanted => Some((sign.type_name(), wanted.type_name())),
                Typed::Text(_) => Some(("text from `%` or `?`", wanted.type_name())),
                _ => pattern.type_clash(value),
            };
        }
        let found = match value.0 {
            Typed::Text(_) if matches!(self.0, Rule::Typed(_)) => {
                return Some(("text from `%` or `?`", "`typed`"));
            }
            Typed::Integer(..) => "an integer",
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
            | Rule::Integer(..)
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
            Rule::Integer(sign, pattern) => write!(f, "{pattern} as {}", sign.type_name()),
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

/// Whatever can stand for a [`Pattern`]: a number, a range, a `bool`, a string, or a pattern itself.
///
/// Name this trait in a helper function that passes such an argument on. It is the same as `Into<Pattern>`, with a
/// clearer compile error, and it cannot be implemented by hand. The `From` impls of [`Pattern`] list all the types.
///
/// # Examples
///
/// ```
/// use tracing_span_assertions::SpanAssertions;
/// use tracing_span_assertions::expect::IntoPattern;
///
/// fn assert_status(spans: &SpanAssertions, status: impl IntoPattern) {
///     spans.event("response").with_field("status", status).was_emitted().assert();
/// }
///
/// let spans = SpanAssertions::scope();
/// tracing::info!(status = 204, "response");
/// assert_status(&spans, 204);
/// assert_status(&spans, 200..300);
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a pattern",
    label = "expected a number, a range, a `bool`, a string, or a pattern from `expect`",
    note = "for a value that was recorded with `?`, write `expect::debug(&value)`; with `%`, `expect::display(&value)`",
    note = "an `Option` without `?` is recorded as what it holds, or not at all: give that, or use `without_field`"
)]
pub trait IntoPattern: Into<Pattern> {}

#[diagnostic::do_not_recommend]
impl<T: Into<Pattern>> IntoPattern for T {}
