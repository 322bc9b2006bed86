//! The public matchers, which users build to nest in one another or to use in several assertions.
//!
//! Both wrap a `Matcher`. They are two types so that a matcher for events cannot be given where spans are meant.

use std::fmt;

use super::id::Id;
use super::kind::Kind;
use super::matcher::{Clause, Matcher};
use super::methods::{event_conditions, span_conditions};
use super::pattern::{IntoPattern, Pattern};

/// Which spans are meant. A string converts into one, as the span's name.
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

/// Which events are meant. A string or a [`Pattern`] converts into one, as the event's message.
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

/// The spans with this name.
///
/// ```
/// # use tracing_span_assertions::expect;
/// assert_eq!(expect::span("charge").to_string(), "span \"charge\"");
/// ```
pub fn span(name: impl Into<String>) -> SpanMatcher {
    any_span().with_name(name)
}

/// Every span, until conditions are added.
///
/// ```
/// # use tracing_span_assertions::expect;
/// assert_eq!(expect::any_span().without_parent().to_string(), "any span without a parent");
/// ```
pub fn any_span() -> SpanMatcher {
    SpanMatcher(Matcher::any(Kind::Span))
}

/// The events whose message matches.
///
/// ```
/// # use tracing_span_assertions::expect;
/// assert_eq!(expect::event("paid").to_string(), "event \"paid\"");
/// ```
pub fn event(message: impl IntoPattern) -> EventMatcher {
    any_event().with_message(message)
}

/// Every event, until conditions are added.
///
/// ```
/// # use tracing_span_assertions::expect;
/// assert_eq!(expect::any_event().at_level(tracing::Level::WARN).to_string(), "any event at WARN");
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

/// Does what `Into<SpanMatcher>` does, with a better compile error. It is public in a private module, so that users
/// can neither name nor implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say which spans are meant",
    label = "expected a span's name, or a matcher from `expect::span(..)`",
    note = "`spans.span(..)` starts an assertion: to nest or reuse its conditions, write `expect::span(..)`"
)]
pub trait IntoSpanMatcher {
    fn into_matcher(self) -> SpanMatcher;
}

#[diagnostic::do_not_recommend]
impl<T: Into<SpanMatcher>> IntoSpanMatcher for T {
    fn into_matcher(self) -> SpanMatcher {
        self.into()
    }
}

/// Does what `Into<EventMatcher>` does, with a better compile error. Users can neither name nor implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say which events are meant",
    label = "expected a message, a pattern, or a matcher from `expect::event(..)`",
    note = "`spans.event(..)` starts an assertion: to nest or reuse its conditions, write `expect::event(..)`"
)]
pub trait IntoEventMatcher {
    fn into_matcher(self) -> EventMatcher;
}

#[diagnostic::do_not_recommend]
impl<T: Into<EventMatcher>> IntoEventMatcher for T {
    fn into_matcher(self) -> EventMatcher {
        self.into()
    }
}
