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
    Clause, CountExpectation, Criterion, Expectation, Interval, IntoEventMatcher, IntoSpanMatcher, Matcher,
    TimingCriterion, span_conditions,
};

/// Builds an assertion on spans: first which spans, then how often something happened to them, then
/// when to check.
///
/// Conditions add up, and so do criteria. Counts are sums over all matching spans. A builder that is
/// dropped without [`mandatory`](Self::mandatory), [`finalize`](Self::finalize) or
/// [`assert`](Self::assert) fails its scope.
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// spans.span("charge").with_field("amount", 30).was_entered().was_closed_exactly(1).mandatory();
///
/// tracing::info_span!("charge", amount = 30).in_scope(|| ());
/// ```
///
/// Only events are emitted:
///
/// ```compile_fail,E0599
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// spans.span("charge").was_emitted().mandatory();
/// ```
#[must_use = "an assertion checks nothing until it ends in `mandatory()`, `assert()` or `finalize()`"]
pub struct AssertionBuilder<S> {
    declaration: Declaration,
    expectation: CountExpectation,
    state: PhantomData<fn() -> S>,
}

impl<S> AssertionBuilder<S> {
    #[track_caller]
    pub(crate) fn new(owner: &Arc<Owner>, matcher: Matcher) -> Self {
        let mut declaration = Declaration::new(owner);
        declaration.refuse_if_unusable(&matcher);
        Self { declaration, expectation: CountExpectation::new(matcher), state: PhantomData }
    }

    #[track_caller]
    pub(super) fn refine_into<T>(mut self, clause: Clause) -> AssertionBuilder<T> {
        self.expectation.matcher.add(clause);
        self.declaration.refuse_if_unusable(&self.expectation.matcher);
        self.into_state()
    }

    pub(super) fn require(mut self, criterion: Criterion) -> AssertionBuilder<Constrained> {
        self.expectation.criteria.push(criterion);
        self.into_state()
    }

    #[track_caller]
    pub(super) fn require_of_each(mut self, wanted: Matcher) -> AssertionBuilder<Constrained> {
        self.declaration.refuse_if_unusable(&wanted);
        let kind = wanted.kind;
        self.expectation.each.push(wanted);
        self.require(Criterion::AnyMatch(kind))
    }

    #[track_caller]
    pub(super) fn require_gaps(mut self, ranges: Vec<Interval<Duration>>) -> AssertionBuilder<Constrained> {
        self.declaration.require_clock("had_gaps");
        self.expectation.timing.push(TimingCriterion::Gaps(ranges));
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
    count_methods!(AssertionBuilder<Constrained>, Created, "Matching spans were created",
        "tracing::info_span!(\"job\");", "span(\"job\")":
        was_created was_not_created was_created_once was_created_exactly
        was_created_at_least was_created_at_most was_created_many);
    count_methods!(AssertionBuilder<Constrained>, Entered, "Matching spans were entered",
        "tracing::info_span!(\"job\").in_scope(|| ());", "span(\"job\")":
        was_entered was_not_entered was_entered_once was_entered_exactly
        was_entered_at_least was_entered_at_most was_entered_many);
    count_methods!(AssertionBuilder<Constrained>, Exited, "Matching spans were exited",
        "tracing::info_span!(\"job\").in_scope(|| ());", "span(\"job\")":
        was_exited was_not_exited was_exited_once was_exited_exactly
        was_exited_at_least was_exited_at_most was_exited_many);
    count_methods!(AssertionBuilder<Constrained>, Closed, "Matching spans were closed",
        "drop(tracing::info_span!(\"job\"));", "span(\"job\")":
        was_closed was_not_closed was_closed_once was_closed_exactly
        was_closed_at_least was_closed_at_most was_closed_many);

    /// At least one span matched, and none of them is open.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.any_span().all_closed().mandatory();
    /// drop(tracing::info_span!("job"));
    /// ```
    pub fn all_closed(self) -> AssertionBuilder<Constrained> {
        self.require(Criterion::AllClosed)
    }

    /// At least one span matched, and each that did also matches `wanted`.
    ///
    /// ```
    /// # use tracing_span_assertions::expect;
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let has_a_receipt = expect::any_span().with_field("receipt_id", expect::any_value());
    /// spans.span("checkout").each(has_a_receipt).mandatory();
    /// tracing::info_span!("checkout", receipt_id = 7);
    /// ```
    #[track_caller]
    pub fn each(self, wanted: impl IntoSpanMatcher) -> AssertionBuilder<Constrained> {
        self.require_of_each(wanted.into_matcher().0)
    }

    /// A matching span was entered, and the most that were in flight at once is in `range`. A span is in flight
    /// from its first entry until it closes. This needs no clock.
    ///
    /// An open child keeps a span in flight. To test a semaphore, acquire the permit before the span is entered
    /// and drop it after the span has closed.
    ///
    /// # Panics
    ///
    /// On a registry.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.span("fetch").had_peak_concurrency(..=1).mandatory();
    /// for _ in 0..3 {
    ///     tracing::info_span!("fetch").in_scope(|| ());
    /// }
    /// ```
    #[track_caller]
    pub fn had_peak_concurrency(mut self, range: impl RangeBounds<usize>) -> AssertionBuilder<Constrained> {
        self.declaration.require_whole_trace("had_peak_concurrency");
        self.expectation.timing.push(TimingCriterion::Peak(Interval::new(range)));
        self.into_state()
    }

    /// There is one more match than `ranges`, and the times between their creations are in those in turn.
    ///
    /// # Panics
    ///
    /// Without [`with_clock`](crate::ScopeOptions::with_clock).
    ///
    /// ```
    /// # use std::time::{Duration, Instant};
    /// let spans = tracing_span_assertions::SpanAssertions::options().with_clock(Instant::now).scope();
    /// spans.span("attempt").had_gaps([..Duration::from_secs(60)]).mandatory();
    /// for _ in 0..2 {
    ///     tracing::info_span!("attempt");
    /// }
    /// ```
    #[track_caller]
    pub fn had_gaps(
        self,
        ranges: impl IntoIterator<Item = impl RangeBounds<Duration>>,
    ) -> AssertionBuilder<Constrained> {
        self.require_gaps(ranges.into_iter().map(Interval::new).collect())
    }
}

impl AssertionBuilder<NoCriteria> {
    /// Counts only what happens after the first event that matches `event`, which is a message or an event matcher.
    ///
    /// That event itself does not count, and the assertion fails if there is none. A span that is open then counts as it
    /// does for [`starting_now`](Self::starting_now).
    ///
    /// # Panics
    ///
    /// On a registry, and if it is called twice.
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
    pub fn after(self, event: impl IntoEventMatcher) -> Self {
        self.narrow("after", event.into_matcher().0, |expectation| &mut expectation.after)
    }

    /// Counts only what happens before the first event that matches `event`, which is a message or an event matcher.
    ///
    /// That event itself does not count, and the assertion fails if there is none. Together with [`after`](Self::after),
    /// the first such event after that one is meant. Spans have the values that they had when it was emitted.
    ///
    /// # Panics
    ///
    /// On a registry, and if it is called twice.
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
    #[track_caller]
    pub fn before(self, event: impl IntoEventMatcher) -> Self {
        self.narrow("before", event.into_matcher().0, |expectation| &mut expectation.before)
    }

    /// Applies the criteria to each span that matches `enclosing`, counting only what lies within it at any
    /// depth. The assertion fails if no span matches.
    ///
    /// # Panics
    ///
    /// On a registry, and if it is called twice.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.span("db").per("request").was_created_once().mandatory();
    /// for _ in 0..3 {
    ///     tracing::info_span!("request").in_scope(|| tracing::info_span!("db"));
    /// }
    /// ```
    ///
    /// It comes before the criteria:
    ///
    /// ```compile_fail,E0599
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.span("db").was_created().per("request").mandatory();
    /// ```
    #[track_caller]
    pub fn per(self, enclosing: impl IntoSpanMatcher) -> Self {
        self.narrow("per", enclosing.into_matcher().0, |expectation| &mut expectation.per)
    }

    /// Puts the `matcher` that was given to `method` into its `place` in the expectation.
    #[track_caller]
    fn narrow(
        mut self,
        method: &str,
        matcher: Matcher,
        place: fn(&mut CountExpectation) -> &mut Option<Matcher>,
    ) -> Self {
        self.declaration.require_whole_trace(method);
        self.declaration.refuse_if_unusable(&matcher);
        if place(&mut self.expectation).replace(matcher).is_some() {
            self.declaration
                .refuse(format_args!("`{method}` was given twice: narrow its matcher with `within` instead"));
        }
        self
    }
}

impl AssertionBuilder<Constrained> {
    endings!();

    pub(super) fn into_parts(self) -> (Declaration, Expectation) {
        (self.declaration, Expectation::Count(Box::new(self.expectation)))
    }
}

impl<S> fmt::Debug for AssertionBuilder<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {:?}", self.expectation.matcher, self.declaration)
    }
}
