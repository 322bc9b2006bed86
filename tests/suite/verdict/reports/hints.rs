//! A hint points to the real cause, and a general one is given only where there is no specific one.

use std::time::{Duration, Instant};

use rstest::rstest;
use tracing::field::Empty;
use tracing::{Instrument, error, info, info_span, instrument};
use tracing_span_assertions::expect::{any_value, contains};
use tracing_span_assertions::{Lint, SpanAssertions, spans};

use crate::support::{Chain, assert_contains, panic_of, report};

#[instrument(err, ret)]
fn charge(amount: u32) -> Result<u32, &'static str> {
    if amount > 100 { Err("over the limit") } else { Ok(amount) }
}

fn only_warning(spans: SpanAssertions) -> String {
    let warnings = spans.warnings();
    spans.dismiss();
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    warnings[0].to_string()
}

#[rstest]
#[case(500, "error", "its event ERROR (no message) error=over the limit has it")]
#[case(30, "return", "its event INFO (no message) return=30 has it")]
#[case(30, "error", "`#[instrument]` puts `error` on an event inside the span, and it has no such event")]
fn the_field_is_on_a_child_event(
    spans: SpanAssertions,
    #[case] amount: u32,
    #[case] field: &str,
    #[case] hint: &str,
) {
    let _ = charge(amount);
    spans.span("charge").with_field(field, any_value()).was_closed().mandatory();
    let report = report(spans);
    assert_contains(&report, hint);
    assert!(!report.contains("`record`"), "{report}");
}

#[rstest]
fn also_if_the_span_declares_it(spans: SpanAssertions) {
    info_span!("job", rows = Empty).in_scope(|| info!(rows = 3, "done"));
    spans.span("job").with_field("rows", 3).was_closed().mandatory();
    assert_contains(&report(spans), r#"ask with `any_event().with_field("rows", ..).with_parent("job")`"#);
}

#[rstest]
fn another_spans_event_is_not_blamed(spans: SpanAssertions) {
    info_span!("job");
    info_span!("import").in_scope(|| info!(rows = 3, "done"));
    spans.span("job").with_field("rows", 3).was_closed().mandatory();
    assert_contains(&report(spans), "`record` ignores a field");
}

#[rstest]
fn vacuous_points_to_the_event_too(spans: SpanAssertions, #[values(30, 500)] amount: u32) {
    let _ = charge(amount);
    spans.span("charge").with_field("error", any_value()).was_not_closed().mandatory();
    let warning = only_warning(spans);
    assert_contains(&warning, r#"ask with `any_event().with_field("error", ..).with_parent("charge")`"#);
    assert_eq!(
        (warning.contains("which is on its event ERROR"), warning.contains("Empty")),
        (amount == 500, false)
    );
}

#[rstest]
#[case("connection reset", true)]
#[case("timed out", false)]
fn the_text_is_in_a_source(spans: SpanAssertions, #[case] text: &str, #[case] is_there: bool) {
    error!(error = Chain::of(&["query failed", "connection reset"]).as_error());
    let failed = || spans.any_event().with_field("error", contains(text));
    let report = failed().was_emitted().finalize().check().unwrap_err().to_string();
    assert_eq!(
        report.contains("a source of the error") && report.contains("with_any_field"),
        is_there,
        "{report}"
    );
    failed().was_not_emitted().assert();
    assert_eq!(spans.warnings().iter().any(|it| it.lint() == Lint::NearMiss), is_there);
    spans.dismiss();
}

#[rstest]
#[case::the_real_time_under_a_paused_runtime(true, Instant::now, true)]
#[case::tokios_time(true, || tokio::time::Instant::now().into_std(), false)]
#[case::a_runtime_that_is_not_paused(false, Instant::now, false)]
fn the_clock_does_not_follow_tokios(
    #[case] is_paused: bool,
    #[case] now: fn() -> Instant,
    #[case] hints: bool,
) {
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_time().start_paused(is_paused).build().unwrap();
    let spans = SpanAssertions::options().with_clock(now).scope();
    let hour = Duration::from_secs(3600);
    spans.span("attempt").lasting(2 * hour..).was_closed().mandatory();
    spans.span("attempt").had_gaps([2 * hour..]).mandatory();
    spans.span("attempt").was_not_created().mandatory();
    let pause = if is_paused { hour } else { Duration::ZERO };
    for _ in 0..2 {
        runtime.block_on(async { tokio::time::sleep(pause).instrument(info_span!("attempt")).await });
    }
    assert_eq!(
        report(spans).matches("with_clock(tokio::time::Instant::now)").count(),
        if hints { 2 } else { 0 }
    );
}

#[rstest]
#[case::a_renamed_span(|it: &SpanAssertions| drop(it.span("charge_card").was_closed().mandatory()), false)]
#[case::a_reworded_message(|it: &SpanAssertions| drop(it.event("order was paid").was_emitted().mandatory()), false)]
#[case::in_a_sequence(|it: &SpanAssertions| drop(it.sequence().closed("charge_card").mandatory()), false)]
#[case::nothing_like_it(|it: &SpanAssertions| drop(it.event("mail sent").was_emitted().mandatory()), true)]
#[case::too_few(|it: &SpanAssertions| drop(it.span("charge").was_closed_exactly(2).mandatory()), true)]
fn a_general_hint_needs_the_lack_of_a_specific_one(
    spans: SpanAssertions,
    #[case] declare: fn(&SpanAssertions),
    #[case] is_general: bool,
) {
    declare(&spans);
    info_span!("charge").in_scope(|| info!("order is paid"));
    let report = panic_of(|| drop(spans));
    assert_eq!(report.contains("`prop_assume!`"), is_general, "{report}");
    assert!(is_general || !report.contains("another thread"), "{report}");
}

#[rstest]
#[case::shape(r#"Config { token: "sk-live-8f3a91c2" }"#, "has the shape of a well-known credential")]
#[case::name(r#"Config { password: "hunter2" }"#, "is named like a credential")]
#[case::shape_in_a_url("/v1?token=sk-live-8f3a91c2", "that has the shape of a well-known credential")]
#[case::name_in_a_url("/v1?password=hunter2", r#"a value for "password" in the clear"#)]
fn a_secret_warning_gives_its_real_reason(spans: SpanAssertions, #[case] config: &str, #[case] reason: &str) {
    info!(%config);
    assert_contains(&only_warning(spans), reason);
}

#[rstest]
fn a_text_that_differs_in_case_is_quoted(spans: SpanAssertions) {
    info_span!("resolve", host = %"ExAmple");
    let report = panic_of(|| spans.span("resolve").with_field("host", "example").was_created().assert());
    assert_contains(&report, r#"write "ExAmple""#);
}

#[rstest]
fn a_missing_repeat_is_not_called_too_early(spans: SpanAssertions) {
    info!("retry");
    let report = panic_of(|| spans.sequence().event("retry").event("retry").assert());
    assert_contains(&report, "it did not happen again after step 1:");
}
