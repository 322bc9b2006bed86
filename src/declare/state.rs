//! The type states of a builder, which make an assertion without a criterion a compile error.

/// The state of a span builder that does not yet say which spans it is about.
///
/// [`build`](crate::SpanAssertions::build) returns a builder in this state. Its first condition, such as
/// `with_name`, moves it to [`NoCriteria`].
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::assertion::{AssertionBuilder, NoMatcher};
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// let builder: AssertionBuilder<NoMatcher> = spans.build();
/// builder.with_name("retry").was_not_created().assert();
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct NoMatcher;

/// The state of a builder that does not yet say what must be true.
///
/// A criterion such as `was_created`, or the first step of a sequence, moves it to [`Constrained`]. Until
/// then it has no `mandatory`, `assert` or `finalize`, because the assertion could never fail.
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::assertion::{AssertionBuilder, NoCriteria};
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// let builder: AssertionBuilder<NoCriteria> = spans.span("retry");
/// builder.was_not_created().assert();
/// ```
///
/// None of these compile, because each lacks a criterion or a step:
///
/// ```compile_fail,E0599
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// spans.span("retry").mandatory();
/// ```
///
/// ```compile_fail,E0599
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// spans.event("retrying").assert();
/// ```
///
/// ```compile_fail,E0599
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// spans.sequence().only().finalize();
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct NoCriteria;

/// The state of a builder that says what must be true, and so is ready to be checked.
///
/// It has at least one criterion, such as `was_created`, or one step of a sequence. Only a builder in this
/// state has `mandatory`, `assert`, `wait`, `wait_async` and `finalize`.
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::assertion::{AssertionBuilder, Constrained};
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// let builder: AssertionBuilder<Constrained> = spans.span("retry").was_not_created();
/// builder.assert();
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Constrained;

/// The state of a builder. This is public in a private module, so that users can neither name nor implement it.
pub trait State {
    /// The state after adding a condition.
    type Refined;
}

/// A state that takes criteria.
#[diagnostic::on_unimplemented(message = "say which spans are meant first, for example with `with_name`")]
pub trait HasMatcher {}

impl State for NoMatcher {
    type Refined = NoCriteria;
}

impl State for NoCriteria {
    type Refined = Self;
}

impl State for Constrained {
    type Refined = Self;
}

impl HasMatcher for NoCriteria {}
impl HasMatcher for Constrained {}
