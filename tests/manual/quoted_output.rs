//! The output that the guide quotes is real. `tests/suite/verdict/reports/readme.rs` checks the README's.

use rstest::rstest;
use tracing::{debug_span, error, info, info_span, instrument, warn};
use tracing_span_assertions::prelude::*;

/// Asserts that `page` has a block with `output`, but for line numbers and with `file` in place of this file.
#[track_caller]
fn assert_quotes(page: &str, output: impl ToString, file: &str) {
    let without_line_numbers = |text: &str| {
        let pieces = text.split(".rs:").map(|piece| piece.trim_start_matches(|it: char| it.is_ascii_digit()));
        pieces.collect::<Vec<_>>().join(".rs:")
    };
    let block = format!("```text\n{}\n```", output.to_string().replace(file!(), file));
    assert!(without_line_numbers(page).contains(&without_line_numbers(&block)), "the page lacks:\n{block}");
}

#[rstest]
fn the_report_in_getting_started(spans: SpanAssertions) {
    #[instrument]
    fn total(items: &[u32]) -> u32 {
        let total = items.iter().flat_map(|&item| query(&[item])).sum();
        info!(total, "basket priced");
        total
    }

    #[instrument]
    fn query(items: &[u32]) -> Vec<u32> {
        items.iter().map(|item| item * 10).collect()
    }

    spans.span("query").within("total").was_created_once().mandatory();
    total(&[1, 2, 3]);
    assert_quotes(
        include_str!("../../src/guide/getting_started.md"),
        spans.verify().unwrap_err(),
        "src/lib.rs",
    );
}

#[test]
fn the_warning_in_lints() {
    let spans = SpanAssertions::scope();
    spans.event("job faild").was_not_emitted().mandatory();
    error!("job failed");
    let warning = spans.warnings().remove(0).to_string();
    spans.dismiss();
    // Under `SPAN_ASSERTIONS=deny`, the first word differs.
    let warning = warning.replacen("error[", "warning[", 1);
    assert_quotes(include_str!("../../src/guide/lints.md"), warning, "tests/jobs.rs");
}

#[rstest]
fn the_drawing_in_traces(spans: SpanAssertions) {
    let checkout = info_span!("checkout", order = 7);
    checkout.in_scope(|| {
        debug_span!("charge", amount = 30, currency = "EUR").in_scope(|| warn!(attempt = 1, "card declined"));
        info!(total = 30);
    });
    info_span!("mail").follows_from(&checkout);
    assert_quotes(include_str!("../../src/guide/traces.md"), spans.trace(), "");
}
