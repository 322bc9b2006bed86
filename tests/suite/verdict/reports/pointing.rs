//! A failure points at the test, and at the real cause.

use std::time::Duration;

use futures::executor::block_on;
use rstest::rstest;
use tracing::{info, info_span};
use tracing_span_assertions::prelude::*;

use crate::subprocess::in_new_process;
use crate::support::{assert_contains, report};

/// Each case has all its code on one line, and gives the number of that line.
#[rustfmt::skip]
#[rstest]
#[case::mandatory(line!(), |it: &SpanAssertions| drop(it.event("paid").was_emitted().mandatory()))]
#[case::never_ended(line!(), |it: &SpanAssertions| drop(it.event("paid")))]
#[case::wait(line!(), |it: &SpanAssertions| block_on(it.event("paid").was_emitted().wait_async(Duration::ZERO)))]
#[case::drive(line!(), |it: &SpanAssertions| block_on(it.event("paid").was_emitted().finalize().drive(std::pin::pin!(async {}))))]
#[case::lint_on_assertion(line!(), |it: &SpanAssertions| (info!("paid"), it.event("Paid").was_not_emitted().assert()).1)]
#[case::lint_on_code(line!(), |_: &SpanAssertions| info!(password = "hunter2"))]
fn the_first_line_of_a_panic_is_the_users(#[case] line: u32, #[case] test: fn(&SpanAssertions)) {
    let run = in_new_process(&["--exact", "--nocapture"], &[("SPAN_ASSERTIONS", "deny")], || {
        test(&SpanAssertions::scope())
    });
    run.into_iter().for_each(|run| assert_contains(&run.stderr, &format!("panicked at {}:{line}:", file!())));
}

#[rstest]
#[case("1", true)]
#[case("0", false)]
fn a_backtrace_shows_who_called_the_helper(#[case] style: &str, #[case] is_shown: bool) {
    #[inline(never)]
    fn checks_the_payment() {
        SpanAssertions::scope().event("paid").was_emitted().assert();
    }
    let variables = [("RUST_BACKTRACE", style), ("RUST_LIB_BACKTRACE", "0")];
    let run = in_new_process(&["--exact", "--nocapture"], &variables, checks_the_payment);
    run.into_iter()
        .for_each(|run| assert_eq!(run.stderr.contains("checks_the_payment"), is_shown, "{}", run.stderr));
}

#[rstest]
fn all_closed_with_nothing_left_names_if_any(spans: SpanAssertions) {
    spans.span("conn").after("shutdown").all_closed().mandatory();
    info_span!("conn");
    info!("shutdown");
    let report = report(spans);
    assert_contains(
        &report,
        "every match had closed before INFO \"shutdown\", which leaves nothing to check;",
    );
    assert_contains(&report, "add `if_any()`");
}

#[rstest]
fn a_wrong_value_comes_before_advice_to_ask_the_span(spans: SpanAssertions) {
    spans.any_event().with_field("order", 7).was_emitted().mandatory();
    info_span!("checkout", order = 7).in_scope(|| {
        info!("started");
        info!(order = 8, "paid");
    });
    let report = report(spans);
    assert_contains(&report, "closest:  INFO \"paid\" order=8");
    assert!(!report.contains("within") && !report.contains("with_context_field"), "{report}");
}
