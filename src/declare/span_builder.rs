//! The builder for assertions on spans. The builder for events wraps it, and uses its `pub(super)` methods.

use std::fmt;
use std::marker::PhantomData;
use std::ops::RangeBounds;
use std::sync::Arc;
use std::time::Duration;

use super::count_methods::count_methods;
use super::declaration::Declaration;
use super::endings::{endings, starting_now};
use super::owner::Owner;
use super::state::{Constrained, HasMatcher, NoCriteria, State};
use crate::expect::{
    Clause, CountExpectation, Criterion, Expectation, Interval, IntoEventMatcher, IntoSpanMatcher,
    LabelledClosure, Matcher, TimingCriterion, span_conditions,
};
use crate::store::Subject;
use crate::trace::{Span, Tree};

/// Builds an assertion on spans.
///
/// [`span`](crate::SpanAssertions::span), [`any_span`](crate::SpanAssertions::any_span) and
/// [`build`](crate::SpanAssertions::build) return one. Call its methods in this order:
///
/// 1. Any number of *conditions*, such as [`with_field`](Self::with_field) or [`within`](Self::within). They
///    select the spans, and a span must meet all of them to match.
/// 2. One or more *criteria*, such as [`was_closed_once`](Self::was_closed_once) or [`each`](Self::each).
///    They say what must be true of the matching spans, and all must hold. A count is the total over all
///    matching spans.
/// 3. One *ending*, which says when to check: [`mandatory`](Self::mandatory), [`assert`](Self::assert),
///    [`wait`](Self::wait), [`wait_async`](Self::wait_async) or [`finalize`](Self::finalize).
///
/// If you forget the ending, the scope fails the test. In the examples of the methods, `spans` is an open
/// [scope](crate::SpanAssertions).
///
/// # Examples
///
/// ```
/// use tracing_span_assertions::SpanAssertions;
///
/// let spans = SpanAssertions::scope();
/// spans.span("charge").with_field("amount", 30).was_entered().was_closed_once().mandatory();
///
/// tracing::info_span!("charge", amount = 30).in_scope(|| ());
/// ```
///
/// `was_emitted` is for [events](crate::assertion::EventBuilder), so this does not compile:
///
/// ```compile_fail,E0599
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// spans.span("charge").was_emitted().mandatory();
/// ```
#[must_use = "an assertion checks nothing until it ends in `mandatory()`, `assert()` or `finalize()`"]
pub struct AssertionBuilder<S> {
    declaration: Declaration,
    /// Nothing shares this until the builder is ended. It is large, so it starts in the place where it will stay.
    expectation: Arc<CountExpectation>,
    state: PhantomData<fn() -> S>,
}

impl<S> AssertionBuilder<S> {
    #[track_caller]
    pub(crate) fn new(owner: &Arc<Owner>, matcher: Matcher) -> Self {
        let mut declaration = Declaration::new(owner);
        declaration.refuse_if_unusable(&matcher);
        Self { declaration, expectation: Arc::new(CountExpectation::new(matcher)), state: PhantomData }
    }

    #[track_caller]
    pub(super) fn refine_into<T>(mut self, clause: Clause) -> AssertionBuilder<T> {
        if let (Clause::Value(condition), true) = (&clause, self.expectation.marking_events().count() > 0) {
            Arc::make_mut(&mut self.expectation).written_after_marker.push(condition.clone());
        }
        Arc::make_mut(&mut self.expectation).matcher.add(clause);
        self.declaration.refuse_if_unusable(&self.expectation.matcher);
        self.into_state()
    }

    pub(super) fn require(mut self, criterion: Criterion) -> AssertionBuilder<Constrained> {
        Arc::make_mut(&mut self.expectation).criteria.push(criterion);
        self.into_state()
    }

    #[track_caller]
    pub(super) fn require_of_each(mut self, wanted: Matcher) -> AssertionBuilder<Constrained> {
        self.declaration.refuse_if_unusable(&wanted);
        let kind = wanted.kind;
        Arc::make_mut(&mut self.expectation).each.push(wanted);
        self.require(Criterion::AnyMatch(kind))
    }

    #[track_caller]
    pub(super) fn require_closure(mut self, closure: LabelledClosure) -> AssertionBuilder<Constrained> {
        self.declaration.require_whole_trace("each_satisfies");
        Arc::make_mut(&mut self.expectation).each_satisfies.push(closure);
        let kind = self.expectation.matcher.kind;
        self.require(Criterion::AnyMatch(kind))
    }

    #[track_caller]
    pub(super) fn require_gaps(mut self, ranges: Vec<Interval<Duration>>) -> AssertionBuilder<Constrained> {
        self.declaration.require_clock("had_gaps");
        Arc::make_mut(&mut self.expectation).timing.push(TimingCriterion::Gaps(ranges));
        self.into_state()
    }

    pub(super) fn declaration(&mut self) -> &mut Declaration {
        &mut self.declaration
    }

    fn into_state<T>(self) -> AssertionBuilder<T> {
        let Self { declaration, expectation, .. } = self;
        AssertionBuilder { declaration, expectation, state: PhantomData }
    }

    starting_now!();
}

impl<S: State> AssertionBuilder<S> {
    span_conditions!(AssertionBuilder<S::Refined>);

    #[track_caller]
    fn refine(self, clause: Clause) -> AssertionBuilder<S::Refined> {
        self.refine_into(clause)
    }
}

impl<S: HasMatcher> AssertionBuilder<S> {
    count_methods! {
        returns: AssertionBuilder<Constrained>,
        action: Created,
        subject: "matching spans were created",
        note: "The count is the total over all matching spans. To count inside each enclosing span, add [`per`](Self::per).",
        code: "tracing::info_span!(\"job\");",
        builder: "span(\"job\")",
        alias: "was_created_times",
        some: was_created, none: was_not_created, once: was_created_once,
        exactly: was_created_exactly, at_least: was_created_at_least, at_most: was_created_at_most,
        many: was_created_many,
    }
    count_methods! {
        returns: AssertionBuilder<Constrained>,
        action: Entered,
        subject: "matching spans were entered",
        note: "The count is the total over all matching spans. An instrumented future enters its span at every poll, \
        and once more when it is dropped. To count calls of an async function, count creations or closes.",
        code: "tracing::info_span!(\"job\").in_scope(|| ());",
        builder: "span(\"job\")",
        alias: "was_entered_times",
        some: was_entered, none: was_not_entered, once: was_entered_once,
        exactly: was_entered_exactly, at_least: was_entered_at_least, at_most: was_entered_at_most,
        many: was_entered_many,
    }
    count_methods! {
        returns: AssertionBuilder<Constrained>,
        action: Exited,
        subject: "matching spans were exited",
        note: "The count is the total over all matching spans. An instrumented future exits its span after every poll, \
        and once more when it is dropped. To count calls of an async function, count creations or closes.",
        code: "tracing::info_span!(\"job\").in_scope(|| ());",
        builder: "span(\"job\")",
        alias: "was_exited_times",
        some: was_exited, none: was_not_exited, once: was_exited_once,
        exactly: was_exited_exactly, at_least: was_exited_at_least, at_most: was_exited_at_most,
        many: was_exited_many,
    }
    count_methods! {
        returns: AssertionBuilder<Constrained>,
        action: Closed,
        subject: "matching spans were closed",
        note: "The count is the total over all matching spans. A span closes once its last handle has been dropped \
        and its last child has closed.",
        code: "drop(tracing::info_span!(\"job\"));",
        builder: "span(\"job\")",
        alias: "was_closed_times",
        some: was_closed, none: was_not_closed, once: was_closed_once,
        exactly: was_closed_exactly, at_least: was_closed_at_least, at_most: was_closed_at_most,
        many: was_closed_many,
    }

    /// Requires that every matching span has closed, and that there is at least one.
    ///
    /// Use it to find a span that leaks. A span closes once its last handle has been dropped and its last
    /// child has closed.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.any_span().all_closed().mandatory();
    /// drop(tracing::info_span!("job"));
    /// ```
    ///
    /// This fails, because a handle keeps the span open:
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let _job = tracing::info_span!("job");
    /// spans.any_span().all_closed().assert();
    /// ```
    pub fn all_closed(self) -> AssertionBuilder<Constrained> {
        self.require(Criterion::AllClosed)
    }

    /// Requires that every matching span also matches `wanted`, and that there is at least one.
    ///
    /// `wanted` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts). A condition
    /// only selects spans, and ignores those that do not meet it. With `each`, such a span fails the
    /// assertion.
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
    /// let has_a_receipt = expect::any_span().with_field("receipt_id", expect::any_value());
    /// spans.span("checkout").each(has_a_receipt).mandatory();
    /// tracing::info_span!("checkout", receipt_id = 7);
    /// ```
    ///
    /// This fails, because the second span has no receipt:
    ///
    /// ```should_panic
    /// # use tracing_span_assertions::expect;
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let has_a_receipt = expect::any_span().with_field("receipt_id", expect::any_value());
    /// spans.span("checkout").each(has_a_receipt).mandatory();
    /// tracing::info_span!("checkout", receipt_id = 7);
    /// tracing::info_span!("checkout");
    /// ```
    #[track_caller]
    pub fn each(self, wanted: impl IntoSpanMatcher) -> AssertionBuilder<Constrained> {
        self.require_of_each(wanted.into().0)
    }

    /// Requires that `closure` returns `true` for every matching span, and that there is at least one.
    ///
    /// Use it for what no condition says. A report shows `label`, and lists the spans that fail. The closure may run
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
    /// let item = tracing::info_span!("item");
    /// tracing::info_span!("batch").follows_from(&item);
    /// spans.span("batch").each_satisfies("links its item", |batch| batch.follows_from().count() == 1).assert();
    /// ```
    ///
    /// This fails, because the link is missing:
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("batch");
    /// spans.span("batch").each_satisfies("links its item", |batch| batch.follows_from().count() == 1).assert();
    /// ```
    #[track_caller]
    pub fn each_satisfies(
        self,
        label: impl Into<String>,
        closure: impl Fn(Span<'_>) -> bool + Send + Sync + 'static,
    ) -> AssertionBuilder<Constrained> {
        let accepts =
            Arc::new(move |tree: &Tree, span: Subject<'_>| Span::new(tree, span).is_some_and(&closure));
        self.require_closure(LabelledClosure { label: label.into(), accepts })
    }

    /// Requires that the largest number of matching spans in progress at the same time is in `range`.
    ///
    /// A span is in progress from its first entry until it closes. The assertion fails if no matching span
    /// was entered. It needs no clock.
    ///
    /// A span can be in progress although no work is running in it:
    ///
    /// - A span stays open, and so goes on counting, while any handle to it is kept or one of its children is
    ///   open.
    /// - An instrumented future counts even if it is cancelled before its first poll, because dropping it
    ///   enters its span.
    ///
    /// To test the limit of a semaphore, acquire the permit before the span is entered, and release it after
    /// the span has closed.
    ///
    /// # Panics
    ///
    /// Panics on an [`AssertionRegistry`](crate::AssertionRegistry).
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.span("fetch").had_peak_concurrency(..=1).mandatory();
    /// for _ in 0..3 {
    ///     tracing::info_span!("fetch").in_scope(|| ());
    /// }
    /// ```
    ///
    /// This fails, because a handle keeps the first span open while the second runs:
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.span("fetch").had_peak_concurrency(..=1).mandatory();
    /// let first = tracing::info_span!("fetch");
    /// first.in_scope(|| ());
    /// tracing::info_span!("fetch").in_scope(|| ());
    /// ```
    #[doc(alias = "at_most_in_flight")]
    #[track_caller]
    pub fn had_peak_concurrency(mut self, range: impl RangeBounds<usize>) -> AssertionBuilder<Constrained> {
        self.declaration.require_whole_trace("had_peak_concurrency");
        Arc::make_mut(&mut self.expectation).timing.push(TimingCriterion::Peak(Interval::new(range)));
        self.into_state()
    }

    /// Requires that the delays between the creations of the matching spans are in the given ranges.
    ///
    /// Give one range for each delay, in order. Three attempts have two delays, so give two ranges. The
    /// assertion also fails if there are more or fewer spans than that, or if the clock ran backwards between
    /// two of them.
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
    /// spans.span("attempt").had_gaps([secs(1)..secs(2), secs(2)..secs(3)]).mandatory();
    ///
    /// tracing::info_span!("attempt");
    /// for delay in [1, 2] {
    ///     tokio::time::sleep(secs(delay)).await;
    ///     tracing::info_span!("attempt");
    /// }
    /// # }
    /// ```
    ///
    /// This fails, because the second span is created less than a minute after the first:
    ///
    /// ```should_panic
    /// # use std::time::{Duration, Instant};
    /// # use tracing_span_assertions::SpanAssertions;
    /// let spans = SpanAssertions::options().with_clock(Instant::now).scope();
    /// spans.span("attempt").had_gaps([Duration::from_secs(60)..]).mandatory();
    ///
    /// tracing::info_span!("attempt");
    /// tracing::info_span!("attempt");
    /// ```
    #[doc(alias = "at_least_apart")]
    #[track_caller]
    pub fn had_gaps(
        self,
        ranges: impl IntoIterator<Item = impl RangeBounds<Duration>>,
    ) -> AssertionBuilder<Constrained> {
        self.require_gaps(ranges.into_iter().map(Interval::new).collect())
    }
}

impl AssertionBuilder<NoCriteria> {
    /// Makes the assertion see only what happens after the first event that matches `event`.
    ///
    /// `event` is a whole message, a pattern or an
    /// [`EventMatcher`](crate::expect::EventMatcher#what-converts). The assertion fails if there is no such
    /// event. Call `after` before the first criterion.
    ///
    /// A span that is already open at that event does not count as created. Its later entries, exits and
    /// close do count, as with [`starting_now`](Self::starting_now).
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
    /// spans.span("job").after("queue stopped").was_not_created().mandatory();
    ///
    /// tracing::info_span!("job");
    /// tracing::info!("queue stopped");
    /// ```
    #[track_caller]
    pub fn after(mut self, event: impl IntoEventMatcher) -> Self {
        self.declaration.put_once("after", event.into().0, &mut Arc::make_mut(&mut self.expectation).after);
        self
    }

    /// Makes the assertion see only what happens before the first event that matches `event`.
    ///
    /// `event` is a whole message, a pattern or an
    /// [`EventMatcher`](crate::expect::EventMatcher#what-converts). The assertion fails if there is no such
    /// event. Spans are matched by the field values that they had at that event. Call `before` ahead of the
    /// first criterion.
    ///
    /// With `after(start).before(end)`, the assertion sees what happens between the first `start` and the
    /// first `end` that follows it.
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
    /// spans.span("job").before("queue stopped").all_closed().mandatory();
    ///
    /// drop(tracing::info_span!("job"));
    /// tracing::info!("queue stopped");
    /// ```
    ///
    /// This fails, because the job closes only after the event:
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.span("job").before("queue stopped").all_closed().mandatory();
    ///
    /// let job = tracing::info_span!("job");
    /// tracing::info!("queue stopped");
    /// drop(job);
    /// ```
    #[track_caller]
    pub fn before(mut self, event: impl IntoEventMatcher) -> Self {
        self.declaration.put_once("before", event.into().0, &mut Arc::make_mut(&mut self.expectation).before);
        self
    }

    /// Checks the criteria separately inside each span that matches `enclosing`.
    ///
    /// `enclosing` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts). For each
    /// such span, only the spans inside it count, at any depth. The assertion fails if no span matches
    /// `enclosing`. To count inside all of them together, use [`within`](Self::within).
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
    /// spans.span("db").per("request").was_created_once().mandatory();
    /// for _ in 0..3 {
    ///     tracing::info_span!("request").in_scope(|| tracing::info_span!("db"));
    /// }
    /// ```
    ///
    /// This fails, because the second request has no such span:
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.span("db").per("request").was_created_once().mandatory();
    /// tracing::info_span!("request").in_scope(|| tracing::info_span!("db"));
    /// tracing::info_span!("request").in_scope(|| ());
    /// ```
    ///
    /// `per` after a criterion does not compile:
    ///
    /// ```compile_fail,E0599
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.span("db").was_created().per("request").mandatory();
    /// ```
    #[track_caller]
    pub fn per(mut self, enclosing: impl IntoSpanMatcher) -> Self {
        self.declaration.put_once("per", enclosing.into().0, &mut Arc::make_mut(&mut self.expectation).per);
        self
    }
}

impl AssertionBuilder<Constrained> {
    /// Lets the assertion also hold if there is nothing for it to apply to, so that a fixture can declare it.
    ///
    /// It follows [`each`](Self::each), [`each_satisfies`](Self::each_satisfies), [`all_closed`](Self::all_closed) or
    /// [`had_peak_concurrency`](Self::had_peak_concurrency), which then hold if no span matches. After any criterion
    /// under [`per`](Self::per), it allows that no span matches `per`. An event for [`after`](Self::after) or
    /// [`before`](Self::before) may then be missing too. A count such as `was_created_once` stays as strict as it is.
    ///
    /// # Panics
    ///
    /// Panics if the assertion has none of those, because `if_any()` would then mean nothing.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.span("job").all_closed().if_any().assert();
    /// ```
    ///
    /// This fails, because there is a job, and it is open:
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let job = tracing::info_span!("job");
    /// spans.span("job").all_closed().if_any().assert();
    /// ```
    #[track_caller]
    pub fn if_any(mut self) -> Self {
        if !self.expectation.needs_something_to_apply_to() {
            self.declaration.refuse(format_args!(
                "`if_any()` must follow `each`, `each_satisfies`, `all_closed`, `had_peak_concurrency`, or a criterion \
                 under `per`: to allow a count of zero, use one such as `was_created_at_most`"
            ));
        }
        Arc::make_mut(&mut self.expectation).if_any = true;
        self
    }

    endings!();

    pub(super) fn into_parts(self) -> (Declaration, Expectation) {
        (self.declaration, Expectation::Count(self.expectation))
    }
}

impl<S> fmt::Debug for AssertionBuilder<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {:?}", self.expectation.matcher, self.declaration)
    }
}
