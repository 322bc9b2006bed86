//! The public functions that make a [`Pattern`], such as `contains` and `one_of`.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::debug_escapes::escape;
use super::pattern::{IntoPattern, Pattern, Rule};
use crate::fail::fail;
use crate::store::{Sign, Value};

/// Matches a text that contains `text`.
///
/// It also finds `text` in a value that was recorded with `?`, where `Debug` has escaped its quotes or line
/// breaks. A number or `bool` matches only if it was recorded as text, with `%` or `?`.
///
/// # Examples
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

/// Matches a text that starts with `text`.
///
/// A number or `bool` matches only if it was recorded as text, with `%` or `?`.
///
/// # Examples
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

/// Matches a recorded value whose text is `value` formatted with `{:?}`.
///
/// Use it for an enum, an `Option` or a struct that the code records with `?`.
///
/// # Examples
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

/// Matches every value, to check only that a field is set.
///
/// A field that is still `Empty` has no value, and does not match.
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(request_id = "f81d4fae");
/// spans.any_event().with_field("request_id", expect::any_value()).was_emitted().assert();
/// ```
///
/// This fails, because the field is declared but never set:
///
/// ```should_panic
/// # use tracing_span_assertions::expect;
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::info_span!("request", id = tracing::field::Empty);
/// spans.span("request").with_field("id", expect::any_value()).was_created().assert();
/// ```
pub fn any_value() -> Pattern {
    Pattern(Rule::Any)
}

/// Matches a value for which `predicate` returns `true`.
///
/// A failure report shows `description` in place of the closure.
///
/// The predicate may run any number of times for one value, so its result must depend only on that value. If
/// it panics, the assertion fails with the panic's message.
///
/// # Examples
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

/// Matches a text that ends with `text`.
///
/// A number or `bool` matches only if it was recorded as text, with `%` or `?`.
///
/// # Examples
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

/// Matches a recorded value whose text is `value` formatted with `{}`.
///
/// Use it for a value that the code records with `%`.
///
/// # Examples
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

/// Matches a value that at least one of `patterns` matches.
///
/// Each item is a number, a range, a `bool`, a string or a [`Pattern`](crate::expect::Pattern#what-converts).
///
/// # Panics
///
/// Panics if `patterns` is empty, because nothing could match.
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(status = 503);
/// spans.any_event().with_field("status", expect::one_of([502, 503])).was_emitted().assert();
/// ```
#[track_caller]
pub fn one_of(patterns: impl IntoIterator<Item = impl IntoPattern>) -> Pattern {
    let patterns: Vec<_> = patterns.into_iter().map(Into::into).collect();
    if patterns.is_empty() {
        fail("`one_of` was given no pattern, so it could match nothing: give it at least one");
    }
    Pattern(Rule::OneOf(patterns))
}

/// Matches a value that `pattern` does not match.
///
/// `pattern` is a number, a range, a `bool`, a string or a [`Pattern`](crate::expect::Pattern#what-converts).
///
/// The field must have a value. To also match spans or events that lack the field, use
/// [`except`](super::EventMatcher::except) instead.
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(status = 503);
/// spans.any_event().with_field("status", expect::not(200..300)).was_emitted().assert();
/// ```
///
/// This fails, because the event has no `status`:
///
/// ```should_panic
/// # use tracing_span_assertions::expect;
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::info!("timed out");
/// spans.any_event().with_field("status", expect::not(200..300)).was_emitted().assert();
/// ```
pub fn not(pattern: impl IntoPattern) -> Pattern {
    Pattern(Rule::Not(Box::new(pattern.into())))
}

/// Matches what `pattern` matches, unless the value was recorded only as text, as with `%` or `?`.
///
/// `pattern` is a number, a range, a `bool`, a string or a [`Pattern`](crate::expect::Pattern#what-converts).
///
/// The plain pattern `30` matches both `amount = 30` and `amount = ?30`. Use `typed` when the difference
/// matters, for example because an exporter writes the second as a string. To also check an integer's sign,
/// use [`signed`] or [`unsigned`].
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(amount = 30);
/// tracing::info!(amount = ?30);
/// spans.any_event().with_field("amount", expect::typed(30)).was_emitted_once().assert();
/// ```
pub fn typed(pattern: impl IntoPattern) -> Pattern {
    Pattern(Rule::Typed(Box::new(pattern.into())))
}

/// Matches what `pattern` matches, if the value was recorded from a signed integer type.
///
/// `pattern` is usually an integer or a range, and can be any [`Pattern`](Pattern#what-converts).
///
/// The sign matters to `tracing-opentelemetry`. It exports a signed integer of up to 64 bits as a number, and
/// any other integer as text.
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info!(status = 200_i64);
/// tracing::info!(status = 200_u16);
/// spans.any_event().with_field("status", expect::signed(200)).was_emitted_once().assert();
/// ```
pub fn signed(pattern: impl IntoPattern) -> Pattern {
    Pattern(Rule::Integer(Sign::Signed, Box::new(pattern.into())))
}

/// Matches what `pattern` matches, if the value was recorded from an unsigned integer type.
///
/// `pattern` is usually an integer or a range, and can be any [`Pattern`](Pattern#what-converts). See
/// [`signed`] for why the sign can matter.
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::expect;
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::info!(status = 200_i64);
/// tracing::info!(status = 200_u16);
/// spans.any_event().with_field("status", expect::unsigned(200)).was_emitted_once().assert();
/// ```
pub fn unsigned(pattern: impl IntoPattern) -> Pattern {
    Pattern(Rule::Integer(Sign::Unsigned, Box::new(pattern.into())))
}
