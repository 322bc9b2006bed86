//! The builder for assertions on events. It wraps the builder for spans, and offers only what applies to events.

use std::fmt;
use std::ops::RangeBounds;
use std::sync::Arc;
use std::time::Duration;

use super::count_methods::count_methods;
use super::declaration::Declaration;
use super::endings::{endings, starting_now};
use super::owner::Owner;
use super::span_builder::AssertionBuilder;
use super::state::{Constrained, NoCriteria};
use crate::expect::{
    Clause, Criterion, Expectation, Interval, IntoEventMatcher, IntoSpanMatcher, LabelledClosure, Matcher,
    event_conditions,
};
use crate::store::Subject;
use crate::trace::{Event, Tree};

/// Builds an assertion on events.
///
/// [`event`](crate::SpanAssertions::event) and [`any_event`](crate::SpanAssertions::any_event) return one.
/// Call its methods in this order:
///
/// 1. Any number of *conditions*, such as [`with_field`](Self::with_field) or [`within`](Self::within). They
///    select the events, and an event must meet all of them to match.
/// 2. One or more *criteria*, such as [`was_emitted_once`](Self::was_emitted_once) or [`each`](Self::each).
///    They say what must be true of the matching events, and all must hold.
/// 3. One *ending*, which says when to check: [`mandatory`](Self::mandatory), [`assert`](Self::assert),
///    [`wait`](Self::wait), [`wait_async`](Self::wait_async) or [`finalize`](Self::finalize).
///
/// If you forget the ending, the scope fails the test. In the examples of the methods, `spans` is an open
/// [scope](crate::SpanAssertions).
///
/// # Examples
///
/// ```
/// use tracing::Level;
/// use tracing_span_assertions::SpanAssertions;
///
/// let spans = SpanAssertions::scope();
/// spans.event("declined").at_level(Level::WARN).was_emitted_once().mandatory();
///
/// tracing::warn!("declined");
/// ```
#[must_use = "an assertion checks nothing until it ends in `mandatory()`, `assert()` or `finalize()`"]
pub struct EventBuilder<S>(AssertionBuilder<S>);

impl<S> EventBuilder<S> {
    #[track_caller]
    pub(crate) fn new(owner: &Arc<Owner>, matcher: Matcher) -> Self {
        Self(AssertionBuilder::new(owner, matcher))
    }

    event_conditions!(Self);

    count_methods! {
        returns: EventBuilder<Constrained>,
        action: Emitted,
        subject: "matching events were emitted",
        note: "The count covers everything that the assertion sees. To count inside each span, add [`per`](Self::per).",
        code: "tracing::info!(\"paid\");",
        builder: "event(\"paid\")",
        alias: "was_emitted_times",
        some: was_emitted, none: was_not_emitted, once: was_emitted_once,
        exactly: was_emitted_exactly, at_least: was_emitted_at_least, at_most: was_emitted_at_most,
    }

    /// Requires that every matching event also matches `wanted`, and that there is at least one.
    ///
    /// `wanted` is a whole message, a pattern or an
    /// [`EventMatcher`](crate::expect::EventMatcher#what-converts). A condition only selects events, and
    /// ignores those that do not meet it. With `each`, such an event fails the assertion.
    ///
    /// # Panics
    ///
    /// Panics if `wanted` has a
    /// [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::expect;
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.any_event().each(expect::any_event().within("request")).mandatory();
    /// tracing::info_span!("request").in_scope(|| tracing::info!("paid"));
    /// ```
    ///
    /// This fails, because one event is outside the request:
    ///
    /// ```should_panic
    /// # use tracing_span_assertions::expect;
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.any_event().each(expect::any_event().within("request")).mandatory();
    /// tracing::info_span!("request").in_scope(|| tracing::info!("paid"));
    /// tracing::info!("shipped");
    /// ```
    #[track_caller]
    pub fn each(self, wanted: impl IntoEventMatcher) -> EventBuilder<Constrained> {
        EventBuilder(self.0.require_of_each(wanted.into().0))
    }

    /// Requires that `closure` returns `true` for every matching event, and that there is at least one.
    ///
    /// Use it for what no condition says. A report shows `label`, and lists the events that fail. The closure may run
    /// any number of times. If it panics, or uses a scope or an assertion, this assertion fails and says so.
    ///
    /// # Panics
    ///
    /// Panics on an [`AssertionRegistry`](crate::AssertionRegistry).
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!(sent = 3, total = 3, "done");
    /// spans.event("done").each_satisfies("sent all", |done| done.field("sent") == done.field("total")).assert();
    /// ```
    #[track_caller]
    pub fn each_satisfies(
        self,
        label: impl Into<String>,
        closure: impl Fn(Event<'_>) -> bool + Send + Sync + 'static,
    ) -> EventBuilder<Constrained> {
        let accepts = Arc::new(move |tree: &Tree, event: Subject<'_>| closure(Event::new(tree, event)));
        EventBuilder(self.0.require_closure(LabelledClosure { label: label.into(), accepts }))
    }

    /// Requires that the delays between the matching events are in the given ranges.
    ///
    /// Give one range for each delay, in order. Three retries have two delays, so give two ranges. The
    /// assertion also fails if there are more or fewer events than that, or if the clock ran backwards
    /// between two of them.
    ///
    /// # Panics
    ///
    /// Panics if the scope has no [clock](crate::ScopeOptions::with_clock), and on an
    /// [`AssertionRegistry`](crate::AssertionRegistry).
    ///
    /// # Examples
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use tracing_span_assertions::SpanAssertions;
    /// # #[tokio::main(flavor = "current_thread", start_paused = true)] async fn main() {
    /// let spans = SpanAssertions::options().with_clock(tokio::time::Instant::now).scope();
    /// let secs = Duration::from_secs;
    /// spans.event("retrying").had_gaps([secs(1)..secs(2), secs(2)..secs(3)]).mandatory();
    ///
    /// tracing::warn!("retrying");
    /// for delay in [1, 2] {
    ///     tokio::time::sleep(secs(delay)).await;
    ///     tracing::warn!("retrying");
    /// }
    /// # }
    /// ```
    ///
    /// This fails, because the second event comes less than a minute after the first:
    ///
    /// ```should_panic
    /// # use std::time::{Duration, Instant};
    /// # use tracing_span_assertions::SpanAssertions;
    /// let spans = SpanAssertions::options().with_clock(Instant::now).scope();
    /// spans.event("retrying").had_gaps([Duration::from_secs(60)..]).mandatory();
    ///
    /// tracing::warn!("retrying");
    /// tracing::warn!("retrying");
    /// ```
    #[doc(alias = "at_least_apart")]
    #[track_caller]
    pub fn had_gaps(
        self,
        ranges: impl IntoIterator<Item = impl RangeBounds<Duration>>,
    ) -> EventBuilder<Constrained> {
        EventBuilder(self.0.require_gaps(ranges.into_iter().map(Interval::new).collect()))
    }

    starting_now!();

    #[track_caller]
    fn refine(self, clause: Clause) -> Self {
        Self(self.0.refine_into(clause))
    }

    fn require(self, criterion: Criterion) -> EventBuilder<Constrained> {
        EventBuilder(self.0.require(criterion))
    }

    fn declaration(&mut self) -> &mut Declaration {
        self.0.declaration()
    }
}

impl EventBuilder<NoCriteria> {
    /// Makes the assertion see only what happens after the first event that matches `event`.
    ///
    /// `event` is a whole message, a pattern or an
    /// [`EventMatcher`](crate::expect::EventMatcher#what-converts). That event itself does not count, and the
    /// assertion fails if there is none. Call `after` before the first criterion.
    ///
    /// # Panics
    ///
    /// Panics if it is called twice, or on an
    /// [`AssertionRegistry`](crate::AssertionRegistry). Also panics if `event` has
    /// a [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.any_event().at_or_above(tracing::Level::WARN).after("ready").was_not_emitted().mandatory();
    ///
    /// tracing::warn!("cache is cold");
    /// tracing::info!("ready");
    /// ```
    #[track_caller]
    pub fn after(self, event: impl IntoEventMatcher) -> Self {
        Self(self.0.after(event))
    }

    /// Makes the assertion see only what happens before the first event that matches `event`.
    ///
    /// `event` is a whole message, a pattern or an
    /// [`EventMatcher`](crate::expect::EventMatcher#what-converts). That event itself does not count, and the
    /// assertion fails if there is none. Call `before` ahead of the first criterion.
    ///
    /// With `after(start).before(end)`, the assertion sees what happens between the first `start` and the
    /// first `end` that follows it. Spans are matched by the field values that they had at `end`.
    ///
    /// # Panics
    ///
    /// Panics if it is called twice, or on an
    /// [`AssertionRegistry`](crate::AssertionRegistry). Also panics if `event` has
    /// a [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.event("migrated").before("ready").was_emitted_once().mandatory();
    ///
    /// tracing::info!("migrated");
    /// tracing::info!("ready");
    /// ```
    #[track_caller]
    pub fn before(self, event: impl IntoEventMatcher) -> Self {
        Self(self.0.before(event))
    }

    /// Checks the criteria separately inside each span that matches `enclosing`.
    ///
    /// `enclosing` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts). For each
    /// such span, only the events inside it count, at any depth. The assertion fails if no span matches
    /// `enclosing`. To count the events of all those spans together, use [`within`](Self::within).
    ///
    /// With [`after`](Self::after) or [`before`](Self::before), each span is judged by the first such event inside it.
    /// A span without the event for `before` counts as a whole, and one without the event for `after` is passed over.
    /// The assertion fails if no span has the event.
    ///
    /// # Panics
    ///
    /// Panics if it is called twice, or on an
    /// [`AssertionRegistry`](crate::AssertionRegistry). Also panics if `enclosing`
    /// has a [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.event("done").per("request").was_emitted_once().mandatory();
    /// for _ in 0..3 {
    ///     tracing::info_span!("request").in_scope(|| tracing::info!("done"));
    /// }
    /// ```
    ///
    /// This fails, because the second request has no such event:
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.event("done").per("request").was_emitted_once().mandatory();
    /// tracing::info_span!("request").in_scope(|| tracing::info!("done"));
    /// tracing::info_span!("request").in_scope(|| ());
    /// ```
    ///
    /// `per` after a criterion does not compile:
    ///
    /// ```compile_fail,E0599
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.event("done").was_emitted().per("request").mandatory();
    /// ```
    #[track_caller]
    pub fn per(self, enclosing: impl IntoSpanMatcher) -> Self {
        Self(self.0.per(enclosing))
    }
}

impl EventBuilder<Constrained> {
    /// Lets the assertion also hold if there is nothing for it to apply to, so that a fixture can declare it.
    ///
    /// It follows [`each`](Self::each) or [`each_satisfies`](Self::each_satisfies), which then hold if no event matches.
    /// After any criterion under [`per`](Self::per), it allows that no span matches `per`. An event for
    /// [`after`](Self::after) or [`before`](Self::before) may then be missing too.
    ///
    /// # Panics
    ///
    /// Panics if the assertion has none of those, because `if_any()` would then mean nothing.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.event("responded").per("request").was_emitted_once().if_any().assert();
    /// ```
    #[track_caller]
    pub fn if_any(self) -> Self {
        Self(self.0.if_any())
    }

    endings!();

    fn into_parts(self) -> (Declaration, Expectation) {
        self.0.into_parts()
    }
}

impl<S> fmt::Debug for EventBuilder<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
