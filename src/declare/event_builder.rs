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
    Clause, Criterion, Expectation, Interval, IntoEventMatcher, IntoSpanMatcher, Matcher, event_conditions,
};

/// Builds an assertion on events: first which events, then how often they were emitted, then when to
/// check.
///
/// Conditions add up, and so do criteria. A builder that is dropped without
/// [`mandatory`](Self::mandatory), [`finalize`](Self::finalize) or [`assert`](Self::assert) fails its
/// scope.
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// spans.event("declined").at_level(tracing::Level::WARN).was_emitted_exactly(1).mandatory();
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

    count_methods!(EventBuilder<Constrained>, Emitted, "Matching events were emitted",
        "tracing::info!(\"paid\");", "event(\"paid\")":
        was_emitted was_not_emitted was_emitted_once was_emitted_exactly
        was_emitted_at_least was_emitted_at_most);

    /// At least one event matched, and each that did also matches `wanted`.
    ///
    /// ```
    /// # use tracing_span_assertions::expect;
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.any_event().each(expect::any_event().within("request")).mandatory();
    /// tracing::info_span!("request").in_scope(|| tracing::info!("paid"));
    /// ```
    #[track_caller]
    pub fn each(self, wanted: impl IntoEventMatcher) -> EventBuilder<Constrained> {
        EventBuilder(self.0.require_of_each(wanted.into_matcher().0))
    }

    /// There is one more match than `ranges`, and the times between their emissions are in those in turn.
    ///
    /// # Panics
    ///
    /// Without [`with_clock`](crate::ScopeOptions::with_clock).
    ///
    /// ```
    /// # use std::time::{Duration, Instant};
    /// let spans = tracing_span_assertions::SpanAssertions::options().with_clock(Instant::now).scope();
    /// spans.event("retrying").had_gaps([..Duration::from_secs(60)]).mandatory();
    /// for _ in 0..2 {
    ///     tracing::warn!("retrying");
    /// }
    /// ```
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
    /// spans.any_event().at_or_above(tracing::Level::WARN).after("ready").was_not_emitted().mandatory();
    ///
    /// tracing::warn!("cache is cold");
    /// tracing::info!("ready");
    /// ```
    #[track_caller]
    pub fn after(self, event: impl IntoEventMatcher) -> Self {
        Self(self.0.after(event))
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
    /// spans.event("migrated").before("ready").was_emitted_once().mandatory();
    ///
    /// tracing::info!("migrated");
    /// tracing::info!("ready");
    /// ```
    #[track_caller]
    pub fn before(self, event: impl IntoEventMatcher) -> Self {
        Self(self.0.before(event))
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
    /// spans.event("done").per("request").was_emitted_once().mandatory();
    /// for _ in 0..3 {
    ///     tracing::info_span!("request").in_scope(|| tracing::info!("done"));
    /// }
    /// ```
    ///
    /// It comes before the criteria:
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
