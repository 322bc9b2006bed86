//! The builder for assertions on order.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::declaration::Declaration;
use super::endings::{endings, starting_now};
use super::owner::Owner;
use super::state::Constrained;
use crate::expect::{
    Detail, Expectation, ExpectedStep, Id, IntoEventMatcher, IntoPattern, IntoSpanMatcher, Matcher, Sequence,
    Strictness,
};
use crate::store::Action;

/// Builds an assertion that steps happened in this order. Other things may come between them.
///
/// A step sees the fields of spans as they were at that step. A builder that is dropped without
/// [`mandatory`](Self::mandatory), [`finalize`](Self::finalize) or [`assert`](Self::assert) fails its
/// scope.
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// spans.sequence().closed("reserve").entered("charge").event("paid").mandatory();
///
/// tracing::info_span!("reserve").in_scope(|| tracing::debug!("in stock"));
/// tracing::info_span!("charge").in_scope(|| tracing::info!("paid"));
/// ```
#[must_use = "an assertion checks nothing until it ends in `mandatory()`, `assert()` or `finalize()`"]
pub struct SequenceBuilder<S> {
    declaration: Declaration,
    sequence: Sequence,
    state: PhantomData<fn() -> S>,
}

impl<S> SequenceBuilder<S> {
    #[track_caller]
    pub(crate) fn new(owner: &Arc<Owner>) -> Self {
        Self { declaration: Declaration::new(owner), sequence: Sequence::default(), state: PhantomData }
    }

    /// Next, a matching span is created.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job").in_scope(|| ());
    /// spans.sequence().created("job").entered("job").assert();
    /// ```
    #[track_caller]
    pub fn created(self, span: impl IntoSpanMatcher) -> SequenceBuilder<Constrained> {
        self.then(Action::Created, span.into_matcher().0, Detail::None)
    }

    /// Next, a matching span is entered.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job").in_scope(|| ());
    /// spans.sequence().entered("job").exited("job").assert();
    /// ```
    #[track_caller]
    pub fn entered(self, span: impl IntoSpanMatcher) -> SequenceBuilder<Constrained> {
        self.then(Action::Entered, span.into_matcher().0, Detail::None)
    }

    /// Next, a matching span is exited.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job").in_scope(|| ());
    /// spans.sequence().exited("job").closed("job").assert();
    /// ```
    #[track_caller]
    pub fn exited(self, span: impl IntoSpanMatcher) -> SequenceBuilder<Constrained> {
        self.then(Action::Exited, span.into_matcher().0, Detail::None)
    }

    /// Next, a matching span is closed.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job").in_scope(|| ());
    /// spans.sequence().created("job").closed("job").assert();
    /// ```
    #[track_caller]
    pub fn closed(self, span: impl IntoSpanMatcher) -> SequenceBuilder<Constrained> {
        self.then(Action::Closed, span.into_matcher().0, Detail::None)
    }

    /// Next, `record` gives this field of a matching span a matching value. A value given at creation
    /// is no such step, and a call that sets several fields is a step for each.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job", state = "new").record("state", "running").record("state", "done");
    /// spans.sequence().recorded("job", "state", "running").recorded("job", "state", "done").assert();
    /// ```
    #[track_caller]
    pub fn recorded(
        self,
        span: impl IntoSpanMatcher,
        field: impl Into<String>,
        pattern: impl IntoPattern,
    ) -> SequenceBuilder<Constrained> {
        self.then(
            Action::Recorded,
            span.into_matcher().0,
            Detail::Value(field.into(), pattern.into_pattern()),
        )
    }

    /// Next, `follows_from` links a span that matches `consequence` to one that matches `cause`.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let enqueue = tracing::info_span!("enqueue");
    /// tracing::info_span!("job").follows_from(&enqueue);
    /// spans.sequence().linked("job", "enqueue").assert();
    /// ```
    #[track_caller]
    pub fn linked(
        self,
        consequence: impl IntoSpanMatcher,
        cause: impl IntoSpanMatcher,
    ) -> SequenceBuilder<Constrained> {
        self.then(Action::Linked, consequence.into_matcher().0, Detail::Cause(cause.into_matcher().0))
    }

    /// Next, a matching event is emitted.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!("reserved");
    /// tracing::info!("paid");
    /// spans.sequence().event("reserved").event("paid").assert();
    /// ```
    #[track_caller]
    pub fn event(self, event: impl IntoEventMatcher) -> SequenceBuilder<Constrained> {
        self.then(Action::Emitted, event.into_matcher().0, Detail::None)
    }

    /// Nothing else happened, before, between or after the steps. Events, entries and exits always
    /// count. Each other kind of step counts once the sequence lists one of that kind.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job").in_scope(|| ());
    /// spans.sequence().entered("job").exited("job").only().assert();
    /// ```
    pub fn only(self) -> Self {
        self.at_least_as_strict_as(Strictness::Only)
    }

    /// No other event happened, before, between or after the steps.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job").in_scope(|| tracing::info!("done"));
    /// spans.sequence().event("done").only_events().assert();
    /// ```
    pub fn only_events(self) -> Self {
        self.at_least_as_strict_as(Strictness::OnlyEvents)
    }

    /// Nothing else happened between the first step and the last, by the rule of [`only`](Self::only).
    /// Anything may come before and after.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// for step in ["started", "reserved", "paid", "shipped"] {
    ///     tracing::info!("{step}");
    /// }
    /// spans.sequence().event("reserved").event("paid").consecutively().assert();
    /// ```
    pub fn consecutively(mut self) -> Self {
        self.sequence.is_consecutive = true;
        self
    }

    starting_now!();

    #[track_caller]
    fn then(self, action: Action, matcher: Matcher, detail: Detail) -> SequenceBuilder<Constrained> {
        let Self { mut declaration, mut sequence, .. } = self;
        let step = ExpectedStep { action, matcher, detail };
        let is_bound = |id: &Id| sequence.matchers().iter().any(|it| it.binds(id));
        if step.matchers().any(|it| it.excepts_an_unbound_id(&is_bound)) {
            declaration.refuse(format_args!(
                "an id in `except` stands for no span yet: use it in an earlier step first"
            ));
        }
        if step.uses_clock() {
            declaration.require_clock("lasting");
        }
        sequence.steps.push(step);
        SequenceBuilder { declaration, sequence, state: PhantomData }
    }

    fn at_least_as_strict_as(mut self, strictness: Strictness) -> Self {
        self.sequence.strictness = self.sequence.strictness.max(strictness);
        self
    }

    fn declaration(&mut self) -> &mut Declaration {
        &mut self.declaration
    }
}

impl SequenceBuilder<Constrained> {
    endings!();

    fn into_parts(self) -> (Declaration, Expectation) {
        (self.declaration, Expectation::Sequence(self.sequence))
    }
}

impl<S> fmt::Debug for SequenceBuilder<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {:?}", self.sequence, self.declaration)
    }
}
