//! The type states of a builder, which make an assertion without a criterion a compile error.

/// A span builder that does not say yet which spans it means.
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

/// A builder without a criterion or a step. It cannot be ended, as it could never fail.
///
/// ```
/// # use tracing_span_assertions::assertion::{AssertionBuilder, NoCriteria};
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// let builder: AssertionBuilder<NoCriteria> = spans.span("retry");
/// builder.was_not_created().assert();
/// ```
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

/// A builder with a criterion or a step, which can be ended.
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
