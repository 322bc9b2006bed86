//! `with_context_field`, which reads a field as the event's log line shows it.

use rstest::rstest;
use tracing::field::Empty;
use tracing::{info, info_span};
use tracing_span_assertions::prelude::*;

use crate::support::{Chain, assert_contains, report};

#[rstest]
#[case::own(|| info!(tenant = "b", "query"), true)]
#[case::own_hides_the_spans(|| info_span!("conn", tenant = "b").in_scope(|| info!(tenant = "a", "query")), false)]
#[case::past_an_empty_one(|| info_span!("conn", tenant = "b").in_scope(|| info_span!("tx", tenant = Empty).in_scope(|| info!("query"))), true)]
#[case::nearest(|| info_span!("conn", tenant = "b").in_scope(|| info_span!("tx", tenant = "a").in_scope(|| info!("query"))), false)]
#[case::recorded_in_time(|| info_span!("conn", tenant = Empty).record("tenant", "b").in_scope(|| info!("query")), true)]
#[case::recorded_late(|| late(Empty, "b"), false)]
#[case::overwritten_later(|| late("b", "a"), true)]
#[case::nowhere(|| info!("query"), false)]
fn reads_the_value_at_the_event(spans: SpanAssertions, #[case] code: fn(), #[case] holds: bool) {
    code();
    assert_eq!(
        spans.event("query").with_context_field("tenant", "b").was_emitted().finalize().try_assert(),
        holds
    );
}

fn late(first: impl tracing::Value, then: &str) {
    let conn = info_span!("conn", tenant = first).entered();
    info!("query");
    conn.record("tenant", then);
}

#[rstest]
fn a_report_says_that_the_value_came_too_late(spans: SpanAssertions) {
    spans.event("query").with_context_field("tenant", "b").was_emitted().mandatory();
    spans.span("conn").with_field("tenant", "b").before("query").was_created().mandatory();
    late(Empty, "b");
    let report = report(spans);
    assert_contains(
        &report,
        r#"(the value came too late: span "conn" got tenant = "b" only after the event)"#,
    );
    assert_contains(
        &report,
        r#"tenant had no value yet, expected "b" (the value came too late: `record` set it to "b""#,
    );
}

#[rstest]
fn a_value_that_never_comes_is_not_called_late(spans: SpanAssertions) {
    spans.event("query").with_context_field("tenant", "c").was_emitted().mandatory();
    late("a", "b");
    let report = report(spans);
    assert_contains(&report, "in conn{tenant=\"a\"}, tenant is \"a\", expected \"c\"\n");
    assert!(!report.contains("too late"));
}

#[rstest]
#[case("tenant", "B", true)]
#[case("tenatn", "b", true)]
#[case("tenant", "a", false)]
#[case("region", "b", false)]
fn a_slip_is_a_near_miss(
    spans: SpanAssertions,
    #[case] name: &str,
    #[case] value: &str,
    #[case] warns: bool,
) {
    info_span!("conn", tenant = "b").in_scope(|| info!("query"));
    spans.any_event().with_context_field(name, value).was_not_emitted().assert();
    assert_eq!(!spans.warnings().is_empty(), warns);
    spans.dismiss();
}

#[rstest]
#[case::as_it_was_at_the_event("disk full", true)]
#[case::overwritten_before_the_event("no route", false)]
#[case::recorded_after_the_event("timed out", false)]
#[case::of_another_field("bad cookie", false)]
fn a_source_of_a_spans_error_is_a_near_miss(spans: SpanAssertions, #[case] text: &str, #[case] warns: bool) {
    let failure = |source| Chain::of(&["failed", source]);
    let job =
        info_span!("job", error = failure("no route").as_error(), other = failure("bad cookie").as_error());
    job.record("error", failure("disk full").as_error());
    job.in_scope(|| info!("retrying"));
    job.record("error", failure("timed out").as_error());
    spans.any_event().with_context_field("error", text).was_not_emitted().assert();
    let warnings: Vec<_> = spans.warnings().iter().map(ToString::to_string).collect();
    assert_eq!(warnings.iter().any(|it| it.contains("a source of the error")), warns, "{warnings:?}");
    spans.dismiss();
}
