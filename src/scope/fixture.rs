//! Defines the rstest fixture, which opens a scope for any test that takes an argument named `spans`.

use super::guard::SpanAssertions;

/// An rstest fixture that opens a [scope](SpanAssertions::scope) for the test.
///
/// It needs the feature `rstest`, which is on by default. The [guide](crate::guide::rstest) has more.
///
/// # Examples
///
/// ```test_harness
/// use rstest::rstest;
/// use tracing_span_assertions::{SpanAssertions, spans};
///
/// #[rstest]
/// fn payment_is_logged(spans: SpanAssertions) {
///     spans.event("paid").was_emitted().mandatory();
///     tracing::info!("paid");
/// }
/// ```
///
/// A `#[once]` fixture is never dropped, so it would verify nothing. It does not compile:
///
/// ```compile_fail,E0277
/// # use tracing_span_assertions::SpanAssertions;
/// #[rstest::fixture]
/// #[once]
/// fn shared() -> SpanAssertions {
///     SpanAssertions::scope()
/// }
/// ```
///
/// Nor does a synchronous `#[timeout]`, which would move the scope to another thread:
///
/// ```compile_fail,E0277,test_harness
/// # use tracing_span_assertions::{SpanAssertions, spans};
/// #[rstest::rstest]
/// #[timeout(std::time::Duration::from_secs(1))]
/// fn quick(spans: SpanAssertions) {}
/// ```
#[rstest::fixture]
pub fn spans() -> SpanAssertions {
    SpanAssertions::scope()
}
