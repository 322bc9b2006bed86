//! The builder for assertions on order.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::declaration::Declaration;
use super::endings::{endings, starting_now};
use super::owner::Owner;
use super::state::{Constrained, NoCriteria};
use crate::expect::{
    Detail, Expectation, ExpectedStep, Id, IntoEventMatcher, IntoPattern, IntoSpanMatcher, Matcher, Sequence,
    Strictness,
};
use crate::store::Action;

/// Builds an assertion that things happened in a given order.
///
/// [`sequence`](crate::SpanAssertions::sequence) returns one. List the *steps* in order, with methods such as
/// [`event`](Self::event) and [`closed`](Self::closed). Then say when to check, for example with
/// [`mandatory`](Self::mandatory) or [`assert`](Self::assert). If you forget that last call, the scope fails
/// the test.
///
/// Each step needs one match, and other things may happen between the steps. To rule those out, add
/// [`only_events`](Self::only_events), [`only`](Self::only) or [`consecutively`](Self::consecutively).
///
/// A step sees a span's fields as they were at that moment. Two steps that name the same span may match two
/// different spans of that name, unless you use an [`id`](crate::expect::id). The
/// [guide](crate::guide::sequences) has more.
///
/// # Examples
///
/// ```
/// use tracing_span_assertions::SpanAssertions;
///
/// let spans = SpanAssertions::scope();
/// spans.sequence().closed("reserve").entered("charge").event("paid").mandatory();
///
/// tracing::info_span!("reserve").in_scope(|| tracing::debug!("in stock"));
/// tracing::info_span!("charge").in_scope(|| tracing::info!("paid"));
/// ```
///
/// This fails, because the events come in the other order:
///
/// ```should_panic
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// spans.sequence().event("reserved").event("paid").mandatory();
///
/// tracing::info!("paid");
/// tracing::info!("reserved");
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

    /// Adds a step in which a matching span is created.
    ///
    /// `span` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts).
    ///
    /// # Panics
    ///
    /// Panics if `span` has a [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job").in_scope(|| ());
    /// spans.sequence().created("job").entered("job").assert();
    /// ```
    #[track_caller]
    pub fn created(self, span: impl IntoSpanMatcher) -> SequenceBuilder<Constrained> {
        self.then(Action::Created, span.into().0, Detail::None)
    }

    /// Adds a step in which a matching span is entered.
    ///
    /// `span` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts).
    ///
    /// # Panics
    ///
    /// Panics if `span` has a [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job").in_scope(|| ());
    /// spans.sequence().entered("job").exited("job").assert();
    /// ```
    #[track_caller]
    pub fn entered(self, span: impl IntoSpanMatcher) -> SequenceBuilder<Constrained> {
        self.then(Action::Entered, span.into().0, Detail::None)
    }

    /// Adds a step in which a matching span is exited.
    ///
    /// `span` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts).
    ///
    /// # Panics
    ///
    /// Panics if `span` has a [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job").in_scope(|| ());
    /// spans.sequence().exited("job").closed("job").assert();
    /// ```
    #[track_caller]
    pub fn exited(self, span: impl IntoSpanMatcher) -> SequenceBuilder<Constrained> {
        self.then(Action::Exited, span.into().0, Detail::None)
    }

    /// Adds a step in which a matching span closes.
    ///
    /// `span` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts). A span closes
    /// once its last handle has been dropped and its last child has closed.
    ///
    /// # Panics
    ///
    /// Panics if `span` has a [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job").in_scope(|| ());
    /// spans.sequence().created("job").closed("job").assert();
    /// ```
    #[track_caller]
    pub fn closed(self, span: impl IntoSpanMatcher) -> SequenceBuilder<Constrained> {
        self.then(Action::Closed, span.into().0, Detail::None)
    }

    /// Adds a step in which `Span::record` sets a field of a matching span to a matching value.
    ///
    /// `span` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts). `pattern` is a
    /// number, a range, a `bool`, a string or a [`Pattern`](crate::expect::Pattern#what-converts).
    ///
    /// A value that the span was created with is not such a step. One call that records several fields makes
    /// one step for each field.
    ///
    /// # Panics
    ///
    /// Panics if `span` has a [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job", state = "new").record("state", "running").record("state", "done");
    /// spans.sequence().recorded("job", "state", "running").recorded("job", "state", "done").assert();
    /// ```
    ///
    /// This fails, because the span was created with the value:
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job", state = "new");
    /// spans.sequence().recorded("job", "state", "new").assert();
    /// ```
    #[track_caller]
    pub fn recorded(
        self,
        span: impl IntoSpanMatcher,
        field: impl Into<String>,
        pattern: impl IntoPattern,
    ) -> SequenceBuilder<Constrained> {
        self.then(Action::Recorded, span.into().0, Detail::Value(field.into(), pattern.into()))
    }

    /// Adds a step in which `Span::follows_from` links a span that matches `consequence` to one that matches
    /// `cause`.
    ///
    /// Each argument is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts).
    ///
    /// # Panics
    ///
    /// Panics if either argument has a
    /// [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
    ///
    /// # Examples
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
        self.then(Action::Linked, consequence.into().0, Detail::Cause(cause.into().0))
    }

    /// Adds a step in which a matching event is emitted.
    ///
    /// `event` is a whole message, a pattern or an
    /// [`EventMatcher`](crate::expect::EventMatcher#what-converts).
    ///
    /// # Panics
    ///
    /// Panics if `event` has a
    /// [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!("reserved");
    /// tracing::info!("paid");
    /// spans.sequence().event("reserved").event("paid").assert();
    /// ```
    #[track_caller]
    pub fn event(self, event: impl IntoEventMatcher) -> SequenceBuilder<Constrained> {
        self.then(Action::Emitted, event.into().0, Detail::None)
    }

    /// Requires that nothing else happened before, between or after the steps.
    ///
    /// Any other event, and any other entry or exit of a span, fails the assertion. Other kinds of step are
    /// ignored until the sequence lists one of that kind. For example, once it has a [`closed`](Self::closed)
    /// step, any other close fails it too.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job").in_scope(|| ());
    /// spans.sequence().entered("job").exited("job").only().assert();
    /// ```
    ///
    /// This fails, because the sequence does not list the event:
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job").in_scope(|| tracing::info!("done"));
    /// spans.sequence().entered("job").exited("job").only().assert();
    /// ```
    pub fn only(self) -> Self {
        self.at_least_as_strict_as(Strictness::Only)
    }

    /// Requires that no other event was emitted before, between or after the steps.
    ///
    /// Unlike [`only`](Self::only), this allows anything to happen to spans.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("job").in_scope(|| tracing::info!("done"));
    /// spans.sequence().event("done").only_events().assert();
    /// ```
    ///
    /// This fails, because the sequence does not list the first event:
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::warn!("retrying");
    /// tracing::info!("done");
    /// spans.sequence().event("done").only_events().assert();
    /// ```
    pub fn only_events(self) -> Self {
        self.at_least_as_strict_as(Strictness::OnlyEvents)
    }

    /// Requires that nothing else happened between the first step and the last.
    ///
    /// Anything may happen before and after them. In between, the same things fail the assertion as for
    /// [`only`](Self::only).
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// for step in ["started", "reserved", "paid", "shipped"] {
    ///     tracing::info!("{step}");
    /// }
    /// spans.sequence().event("reserved").event("paid").consecutively().assert();
    /// ```
    ///
    /// This fails, because another event comes between the two steps:
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// for step in ["reserved", "declined", "paid"] {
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

impl SequenceBuilder<NoCriteria> {
    /// Requires the steps inside each span that matches `enclosing`. Call it before the first step.
    ///
    /// Each such span is judged on the spans and events inside it, at any depth. Its own creation, entries and close
    /// are not among the steps. The assertion fails if no span matches `enclosing`.
    ///
    /// # Panics
    ///
    /// Panics if it is called twice, or on an [`AssertionRegistry`](crate::AssertionRegistry). Also panics if
    /// `enclosing` has a [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing::{info, info_span};
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// info_span!("request").in_scope(|| { info!("committed"); info!("accepted") });
    /// spans.sequence().per("request").event("committed").event("accepted").assert();
    /// ```
    ///
    /// This fails, because the second request has the other order:
    ///
    /// ```should_panic
    /// # use tracing::{info, info_span};
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// info_span!("request").in_scope(|| { info!("committed"); info!("accepted") });
    /// info_span!("request").in_scope(|| { info!("accepted"); info!("committed") });
    /// spans.sequence().per("request").event("committed").event("accepted").assert();
    /// ```
    #[track_caller]
    pub fn per(mut self, enclosing: impl IntoSpanMatcher) -> Self {
        self.declaration.put_once("per", enclosing.into().0, &mut self.sequence.per);
        self
    }
}

impl SequenceBuilder<Constrained> {
    /// Lets a sequence with [`per`](Self::per) also hold if no span matches that, so that a fixture can declare it.
    ///
    /// # Panics
    ///
    /// Panics if the sequence has no `per`.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.sequence().per("request").event("committed").event("accepted").if_any().assert();
    /// ```
    #[track_caller]
    pub fn if_any(mut self) -> Self {
        if self.sequence.per.is_none() {
            self.declaration
                .refuse(format_args!("`if_any()` on a sequence needs `per(..)` before the first step"));
        }
        self.sequence.if_any = true;
        self
    }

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
