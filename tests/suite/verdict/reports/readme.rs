//! The README shows a real report.

use rstest::rstest;
use tracing::{Level, info, info_span};
use tracing_span_assertions::{SpanAssertions, spans};

use crate::support::{assert_contains, report, without_line_numbers};

#[rstest]
fn for_a_checkout_that_charges_25(spans: SpanAssertions) {
    spans.span("charge").within("checkout").with_field("amount", 30).was_closed_exactly(1).mandatory();
    spans.any_event().at_or_above(Level::WARN).was_not_emitted().mandatory();
    info_span!("checkout", order = 7)
        .in_scope(|| info_span!("charge", amount = 25).in_scope(|| info!("paid")));

    let readme = without_line_numbers(include_str!("../../../../README.md"));
    let report = report(spans).replace(&without_line_numbers(file!()), "tests/orders.rs");
    assert_contains(&readme, &format!("```text\n{report}\n```"));
}
