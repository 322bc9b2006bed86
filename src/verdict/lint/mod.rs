//! Mistakes that a scope looks for unasked. A warning changes no verdict until it is denied.
//!
//! The [guide](crate::guide::lints) describes each lint, and how to deny them in CI.
//!
//! ```
//! use tracing_span_assertions::SpanAssertions;
//! use tracing_span_assertions::lint::Lint;
//!
//! let spans = SpanAssertions::scope();
//! tracing::info!(status = 500);
//! spans.any_event().with_field("status", "500").was_not_emitted().assert();
//!
//! assert_eq!(spans.warnings()[0].lint(), Lint::NearMiss);
//! spans.allow(Lint::NearMiss);
//! ```

mod credential_shapes;
mod credentials;
mod duplicate_field;
mod lost_parent;
mod misnested_guard;
mod near_miss;
mod passes;
mod secret_field;
mod unseen_work;
mod vacuous;
mod warning;

pub use warning::Warning;

pub use crate::settings::Lint;

pub(crate) use passes::{lint_assertion, lint_blindness, lint_instrumentation, lint_slip};
