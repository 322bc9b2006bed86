//! Presents a field's value with the type that it was recorded as.
//!
//! Users see the opaque [`Value`]. Inside the crate, matchers and reports look at the [`Typed`] enum in it.

use std::cmp::Ordering;
use std::fmt;

use crate::text::{DisplayFn, Escaped};

/// The name of the field that holds an event's message.
pub(crate) const MESSAGE: &str = "message";

/// The value of a span's or an event's field.
///
/// A value keeps the type that it was recorded as, and the accessors for other types return `None`. A message,
/// an error, and a value recorded with `%` or `?` have only their text, which [`as_str`](Self::as_str) returns.
///
/// `Display` prints the value as it is. `Debug` prints it as a trace's drawing does, with a string in quotes.
///
/// # Examples
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::info!(typed = 3, text = ?3);
///
/// let trace = spans.trace();
/// let event = trace.events().next().unwrap();
/// assert_eq!(event.field("typed").unwrap().as_i64(), Some(3));
/// assert_eq!(event.field("text").unwrap().as_i64(), None);
/// assert_eq!(event.field("text").unwrap().to_string(), "3");
/// ```
#[derive(Clone, Copy)]
pub struct Value<'a>(pub(crate) Typed<'a>);

/// A value by its type.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Typed<'a> {
    Integer(Integer, Sign),
    Float(f64),
    Bool(bool),
    Str(&'a str),
    /// The value was recorded through `Debug` or `Display`, so this text is all that is known of it.
    Text(&'a str),
}

impl<'a> Value<'a> {
    /// Returns the value if it is an integer, of any type, that fits an `i64`.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::{SpanAssertions, expect};
    /// # let spans = SpanAssertions::scope();
    /// tracing::info!(balance = -4);
    /// let negative = expect::satisfies("negative", |value| value.as_i64().is_some_and(|n| n < 0));
    /// spans.any_event().with_field("balance", negative).was_emitted().assert();
    /// ```
    pub fn as_i64(&self) -> Option<i64> {
        match self.0 {
            Typed::Integer(Integer::Negative(number), _) => number.try_into().ok(),
            Typed::Integer(Integer::Natural(number), _) => number.try_into().ok(),
            _ => None,
        }
    }

    /// Returns the value if it is an integer, of any type, that fits a `u64`.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::{SpanAssertions, expect};
    /// # let spans = SpanAssertions::scope();
    /// tracing::info!(size = 4096);
    /// let aligned = expect::satisfies("aligned", |value| value.as_u64().is_some_and(|n| n % 8 == 0));
    /// spans.any_event().with_field("size", aligned).was_emitted().assert();
    /// ```
    pub fn as_u64(&self) -> Option<u64> {
        match self.0 {
            Typed::Integer(Integer::Natural(number), _) => number.try_into().ok(),
            _ => None,
        }
    }

    /// Returns the value if it was recorded as a float.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::{SpanAssertions, expect};
    /// # let spans = SpanAssertions::scope();
    /// tracing::info!(ratio = 0.5);
    /// let finite = expect::satisfies("finite", |value| value.as_f64().is_some_and(f64::is_finite));
    /// spans.any_event().with_field("ratio", finite).was_emitted().assert();
    /// ```
    pub fn as_f64(&self) -> Option<f64> {
        match self.0 {
            Typed::Float(number) => Some(number),
            _ => None,
        }
    }

    /// Returns the value if it was recorded as a `bool`.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::{SpanAssertions, expect};
    /// # let spans = SpanAssertions::scope();
    /// tracing::info!(cached = false);
    /// let a_flag = expect::satisfies("a flag", |value| value.as_bool().is_some());
    /// spans.any_event().with_field("cached", a_flag).was_emitted().assert();
    /// ```
    pub fn as_bool(&self) -> Option<bool> {
        match self.0 {
            Typed::Bool(flag) => Some(flag),
            _ => None,
        }
    }

    /// Returns the text of a string, a message, an error, or a value recorded with `%` or `?`.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::{SpanAssertions, expect};
    /// # let spans = SpanAssertions::scope();
    /// tracing::info!(file = "a.toml");
    /// let toml = expect::satisfies("TOML", |value| value.as_str().is_some_and(|s| s.ends_with(".toml")));
    /// spans.any_event().with_field("file", toml).was_emitted().assert();
    /// ```
    pub fn as_str(&self) -> Option<&'a str> {
        match self.0 {
            Typed::Str(text) | Typed::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Formats the value as the drawing shows it, with text cut after `width` characters.
    pub(crate) fn drawn(self, width: usize) -> impl fmt::Display {
        DisplayFn(move |f| match self.0 {
            Typed::Str(text) => write!(f, "{}", Escaped::quoted(text).cut(width)),
            Typed::Text(text) => write!(f, "{}", Escaped::bare(text).cut(width)),
            Typed::Float(number) => write!(f, "{number:?}"),
            Typed::Integer(..) | Typed::Bool(_) => write!(f, "{self}"),
        })
    }
}

/// Integers compare by value, whatever their type.
impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self.0, other.0) {
            (Typed::Integer(ours, _), Typed::Integer(theirs, _)) => ours == theirs,
            (ours, theirs) => ours == theirs,
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Typed::Integer(number, _) => number.fmt(f),
            Typed::Float(number) => number.fmt(f),
            Typed::Bool(flag) => flag.fmt(f),
            Typed::Str(text) | Typed::Text(text) => text.fmt(f),
        }
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.drawn(usize::MAX))
    }
}

/// Whether an integer was recorded from a signed type or from an unsigned one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sign {
    Signed,
    Unsigned,
}

impl Sign {
    pub(crate) fn type_name(self) -> &'static str {
        match self {
            Self::Signed => "a signed integer",
            Self::Unsigned => "an unsigned integer",
        }
    }
}

/// An integer from `i128::MIN` to `u128::MAX`, a range that no built-in type covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Integer {
    /// The number is below zero, so that each integer has only one form.
    Negative(i128),
    Natural(u128),
}

impl Integer {
    pub(crate) fn signed(number: i128) -> Self {
        u128::try_from(number).map_or(Self::Negative(number), Self::Natural)
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let natural = text.parse().map(Self::Natural);
        natural.or_else(|_| text.parse().map(Self::signed)).ok()
    }
}

impl Ord for Integer {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Negative(ours), Self::Negative(theirs)) => ours.cmp(theirs),
            (Self::Natural(ours), Self::Natural(theirs)) => ours.cmp(theirs),
            (Self::Negative(_), Self::Natural(_)) => Ordering::Less,
            (Self::Natural(_), Self::Negative(_)) => Ordering::Greater,
        }
    }
}

impl PartialOrd for Integer {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Negative(number) => number.fmt(f),
            Self::Natural(number) => number.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_parse_print_and_sort_over_the_whole_range() {
        let rising = [&i128::MIN.to_string(), "-1", "0", "1", &u128::MAX.to_string()];
        let integers = rising.map(|text| Integer::parse(text).unwrap());
        assert_eq!(integers.map(|integer| integer.to_string()), rising);
        for (place, integer) in integers.iter().enumerate() {
            for (other_place, other) in integers.iter().enumerate() {
                assert_eq!(integer.cmp(other), place.cmp(&other_place));
            }
        }
    }

    #[test]
    fn zero_has_one_form_and_a_float_is_no_integer() {
        assert_eq!(Integer::parse("-0"), Some(Integer::Natural(0)));
        assert_eq!(Integer::parse("1.0"), None);
    }
}
