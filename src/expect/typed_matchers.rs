//! The public matchers, which users build to nest in one another or to use in several assertions.
//!
//! Both wrap a `Matcher`. They are two types so that a matcher for events cannot be given where spans are meant.

use std::fmt;

use super::id::Id;
use super::kind::Kind;
use super::matcher::{Clause, Matcher};
use super::methods::{event_conditions, span_conditions};
use super::pattern::{IntoPattern, Pattern};

/// A set of conditions that selects spans.
///
/// Start one with [`span`] or [`any_span`]. A matcher checks nothing by itself. Use it to describe a parent,
/// to share conditions between assertions, or as the return type of a helper function.
///
/// # What converts
///
/// A parameter of type [`impl IntoSpanMatcher`](IntoSpanMatcher) takes anything in this table.
///
/// | you pass | it matches |
/// |---|---|
/// | A `&str`, `String` or `&String` | The spans with that name |
/// | A `SpanMatcher` or `&SpanMatcher` | The spans that meet its conditions |
/// | A reference to an [`Id`] | The span that the id stands for in a sequence |
///
/// # Limits
///
/// Two conditions do not work in every assertion. A builder panics as soon as it is given one that it cannot
/// check, even inside another matcher.
///
/// - [`lasting`](Self::lasting) needs a scope with a [clock](crate::ScopeOptions::with_clock).
/// - [`with_id`](Self::with_id) works only in a sequence. Inside [`except`](Self::except), it needs an id
///   that an earlier step has used.
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::info_span!("checkout", order = 7).in_scope(|| tracing::info!("paid"));
///
/// let checkout = expect::span("checkout").with_field("order", 7);
/// spans.span(&checkout).was_closed().assert();
/// spans.event("paid").within(&checkout).was_emitted().assert();
/// ```
#[derive(Clone)]
#[must_use = "a matcher checks nothing by itself: pass it to `span`, `within` or a step of a sequence"]
pub struct SpanMatcher(pub(crate) Matcher);

/// A set of conditions that selects events.
///
/// Start one with [`event`] or [`any_event`]. A matcher checks nothing by itself. Use it in a step of a
/// sequence, to share conditions between assertions, or as the return type of a helper function.
///
/// # What converts
///
/// A parameter of type [`impl IntoEventMatcher`](IntoEventMatcher) takes anything in this table.
///
/// | you pass | it matches |
/// |---|---|
/// | A `&str`, `String` or `&String` | The events whose whole message is that text |
/// | A [`Pattern`], such as [`contains("declined")`](super::contains) | The events whose message matches the pattern |
/// | An `EventMatcher` or `&EventMatcher` | The events that meet its conditions |
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// tracing::warn!(attempt = 1, "declined");
///
/// let declined = expect::event("declined").with_field("attempt", 1);
/// spans.event(&declined).was_emitted().assert();
/// ```
#[derive(Clone)]
#[must_use = "a matcher checks nothing by itself: pass it to `event`"]
pub struct EventMatcher(pub(crate) Matcher);

/// Returns a matcher for the spans with this name.
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::expect;
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::info_span!("checkout", order = 7).in_scope(|| tracing::info!("paid"));
/// spans.event("paid").within(expect::span("checkout").with_field("order", 7)).was_emitted().assert();
/// ```
pub fn span(name: impl Into<String>) -> SpanMatcher {
    any_span().with_name(name)
}

/// Returns a matcher for all spans, which you can narrow with conditions.
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::expect;
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::info_span!("checkout", order = 7).in_scope(|| tracing::info!("paid"));
/// spans.event("paid").within(expect::any_span().with_field("order", 7)).was_emitted().assert();
/// ```
pub fn any_span() -> SpanMatcher {
    SpanMatcher(Matcher::any(Kind::Span))
}

/// Returns a matcher for the events whose message matches `message`.
///
/// `message` is a string, which must be the whole message, or a [`Pattern`](Pattern#what-converts) such as
/// [`contains`](super::contains).
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::expect;
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::warn!(attempt = 1, "declined");
/// tracing::info!("paid");
/// spans.sequence().event(expect::event("declined").with_field("attempt", 1)).event("paid").assert();
/// ```
pub fn event(message: impl IntoPattern) -> EventMatcher {
    any_event().with_message(message)
}

/// Returns a matcher for all events, which you can narrow with conditions.
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::expect;
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::warn!("declined");
/// spans.event("declined").each(expect::any_event().at_level(tracing::Level::WARN)).assert();
/// ```
pub fn any_event() -> EventMatcher {
    EventMatcher(Matcher::any(Kind::Event))
}

impl SpanMatcher {
    span_conditions!(Self);
}

impl EventMatcher {
    event_conditions!(Self);
}

/// The impls that both matchers have. `$from_text` is the function that a plain string stands for.
macro_rules! matcher {
    ($matcher:ident, from_text: $from_text:ident) => {
        impl $matcher {
            fn refine(mut self, clause: Clause) -> Self {
                self.0.add(clause);
                self
            }
        }

        impl From<&str> for $matcher {
            fn from(text: &str) -> Self {
                $from_text(text)
            }
        }

        impl From<String> for $matcher {
            fn from(text: String) -> Self {
                $from_text(text)
            }
        }

        impl From<&String> for $matcher {
            fn from(text: &String) -> Self {
                $from_text(text)
            }
        }

        impl From<&$matcher> for $matcher {
            fn from(matcher: &$matcher) -> Self {
                matcher.clone()
            }
        }

        impl fmt::Display for $matcher {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(&self.0, f)
            }
        }

        impl fmt::Debug for $matcher {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(&self.0, f)
            }
        }
    };
}

matcher!(SpanMatcher, from_text: span);
matcher!(EventMatcher, from_text: event);

impl From<&Id> for SpanMatcher {
    fn from(id: &Id) -> Self {
        any_span().with_id(id)
    }
}

impl From<Pattern> for EventMatcher {
    fn from(message: Pattern) -> Self {
        event(message)
    }
}

/// Whatever can say which spans are meant: a span's name, or a [`SpanMatcher`].
///
/// Name this trait in a helper function that passes such an argument on. It is the same as `Into<SpanMatcher>`, with a
/// clearer compile error, and it cannot be implemented by hand. The `From` impls of [`SpanMatcher`] list all the types.
///
/// # Examples
///
/// ```
/// use tracing_span_assertions::expect::IntoSpanMatcher;
/// use tracing_span_assertions::{SpanAssertions, expect};
///
/// fn assert_ran_once(spans: &SpanAssertions, span: impl IntoSpanMatcher) {
///     spans.span(span).was_created_once().was_closed_once().assert();
/// }
///
/// let spans = SpanAssertions::scope();
/// tracing::info_span!("job", id = 7);
/// assert_ran_once(&spans, "job");
/// assert_ran_once(&spans, expect::span("job").with_field("id", 7));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say which spans are meant",
    label = "expected a span's name, or a matcher from `expect::span(..)`",
    note = "`spans.span(..)` starts an assertion: to nest or reuse its conditions, write `expect::span(..)`"
)]
pub trait IntoSpanMatcher: Into<SpanMatcher> {}

#[diagnostic::do_not_recommend]
impl<T: Into<SpanMatcher>> IntoSpanMatcher for T {}

/// Whatever can say which events are meant: a message, a [`Pattern`] for a message, or an [`EventMatcher`].
///
/// Name this trait in a helper function that passes such an argument on. It is the same as `Into<EventMatcher>`, with a
/// clearer compile error, and it cannot be implemented by hand. The `From` impls of [`EventMatcher`] list all the types.
///
/// # Examples
///
/// ```
/// use tracing::Level;
/// use tracing_span_assertions::expect::IntoEventMatcher;
/// use tracing_span_assertions::{SpanAssertions, expect};
///
/// fn assert_warned(spans: &SpanAssertions, event: impl IntoEventMatcher) {
///     spans.event(event).at_level(Level::WARN).was_emitted().assert();
/// }
///
/// let spans = SpanAssertions::scope();
/// tracing::warn!("card declined");
/// assert_warned(&spans, "card declined");
/// assert_warned(&spans, expect::contains("declined"));
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say which events are meant",
    label = "expected a message, a pattern, or a matcher from `expect::event(..)`",
    note = "`spans.event(..)` starts an assertion: to nest or reuse its conditions, write `expect::event(..)`"
)]
pub trait IntoEventMatcher: Into<EventMatcher> {}

#[diagnostic::do_not_recommend]
impl<T: Into<EventMatcher>> IntoEventMatcher for T {}
