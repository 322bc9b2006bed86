//! The public functions that make a [`Pattern`], such as `contains` and `one_of`.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::debug_escapes::escape;
use super::pattern::{IntoPattern, Pattern, Rule};
use crate::store::{Sign, Value};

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

/// Text that ends with `text`. Never a typed number or `bool`.
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(file = "orders.csv");
/// spans.any_event().with_field("file", expect::ends_with(".csv")).was_emitted().assert();
/// ```
pub fn ends_with(text: impl Into<String>) -> Pattern {
    Pattern(Rule::EndsWith(text.into()))
}

/// A value that reads as `value` does with `{}`.
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// let peer = std::net::Ipv4Addr::LOCALHOST;
/// tracing::info!(%peer);
/// spans.any_event().with_field("peer", expect::display(&peer)).was_emitted().assert();
/// ```
pub fn display(value: &(impl fmt::Display + ?Sized)) -> Pattern {
    Pattern(Rule::Display(value.to_string()))
}

/// A value that any of `patterns` matches.
///
/// # Panics
///
/// If there are none, since that could match nothing.
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(status = 503);
/// spans.any_event().with_field("status", expect::one_of([502, 503])).was_emitted().assert();
/// ```
#[track_caller]
pub fn one_of(patterns: impl IntoIterator<Item = impl IntoPattern>) -> Pattern {
    let patterns: Vec<_> = patterns.into_iter().map(IntoPattern::into_pattern).collect();
    assert!(
        !patterns.is_empty(),
        "`one_of` was given no pattern, so it could match nothing: give it at least one"
    );
    Pattern(Rule::OneOf(patterns))
}

/// A value that `pattern` does not match. A field with no value matches neither: to take that in too,
/// use `except`.
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(status = 503);
/// spans.any_event().with_field("status", expect::not(200..300)).was_emitted().assert();
/// ```
pub fn not(pattern: impl IntoPattern) -> Pattern {
    Pattern(Rule::Not(Box::new(pattern.into_pattern())))
}

/// What `pattern` matches, unless the value has only its text, as one recorded with `%` or `?` does.
/// An exporter tells `30` from `"30"`, but see [`signed`].
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(amount = 30);
/// tracing::info!(amount = ?30);
/// spans.any_event().with_field("amount", expect::typed(30)).was_emitted_once().assert();
/// ```
pub fn typed(pattern: impl IntoPattern) -> Pattern {
    Pattern(Rule::Typed(Box::new(pattern.into_pattern())))
}

/// What `pattern` matches, if it was recorded as a signed integer. `tracing-opentelemetry` exports one of
/// up to 64 bits as a number, and any other integer as text.
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(status = 200_i64);
/// tracing::info!(status = 200_u16);
/// spans.any_event().with_field("status", expect::signed(200)).was_emitted_once().assert();
/// ```
pub fn signed(pattern: impl IntoPattern) -> Pattern {
    Pattern(Rule::Integer(Sign::Signed, Box::new(pattern.into_pattern())))
}

/// What `pattern` matches, if it was recorded as an unsigned integer.
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(status = 200_i64);
/// spans.any_event().with_any_field(expect::unsigned(expect::any_value())).was_not_emitted().assert();
/// ```
pub fn unsigned(pattern: impl IntoPattern) -> Pattern {
    Pattern(Rule::Integer(Sign::Unsigned, Box::new(pattern.into_pattern())))
}
