//! Each lint: the text of its warning, the mistakes that it finds, and what only resembles them.

mod blind_spots;
mod duplicate_field;
mod levels;
mod lost_parent;
mod misnested_guard;
mod near_miss;
mod secret_field;
mod slips;
mod unseen_work;
mod vacuous;
mod waits;

use tracing_span_assertions::{Lint, SpanAssertions};

use crate::support::without_line_numbers;

/// The text of every warning. It ends the scope, which then prints nothing.
fn text(spans: SpanAssertions) -> String {
    let warnings: Vec<_> = spans.warnings().iter().map(ToString::to_string).collect();
    spans.dismiss();
    without_line_numbers(&warnings.join("\n\n"))
}

#[track_caller]
fn assert_fires(lint: Lint, spans: SpanAssertions) {
    let mut lints: Vec<_> = spans.warnings().iter().map(|warning| warning.lint()).collect();
    lints.dedup();
    let text = text(spans);
    assert_eq!(lints, [lint], "{text}");
}

#[track_caller]
fn assert_silent(spans: SpanAssertions) {
    assert_eq!(text(spans), "");
}
