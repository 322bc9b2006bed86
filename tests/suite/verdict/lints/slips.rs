//! Each kind of slip: the "was not" warns, and the positive form's hint gives the same cause.

use rstest::rstest;
use tracing::{Level, error, info, info_span, warn};
use tracing_span_assertions::expect::{EventMatcher, any_event, contains, event, span, starts_with, typed};
use tracing_span_assertions::{SpanAssertions, spans};

use super::{assert_silent, text};
use crate::support::assert_contains;

const DISK_FULL: &str = "disk full";

#[rstest]
#[case::interpolated(event("payment failed"), || error!("payment failed: {}", 7), r#"the code says "payment failed: 7""#)]
#[case::dots(event("payment failed"), || error!("payment failed..."), r#"the code says "payment failed...""#)]
#[case::later_clause(event("failed"), || error!("order 7: failed"), "the code says")]
#[case::a_start(starts_with("payment failed").into(), || error!("order 7: payment failed"), "the code says")]
#[case::wide_punctuation(event("支付失败").or("payment failed"), || error!("支付失败：{}", 7), "the code says")]
#[case::on_a_span_in_the_line(event(contains("job_id=1")), || info_span!("job", job_id = 1).in_scope(|| info!("done")), "line spells out")]
#[case::a_spans_target_is_no_events(any_event().with_target("shop"), || info_span!(target: "shop", "job").in_scope(|| info!(target: "shop::db", "up")), "shop::db")]
#[case::typo(event("job faild"), || error!("job failed"), r#"the code says "job failed""#)]
#[case::typo_in_a_part(event("job faild"), || error!("job failed: {}", 7), "the code says")]
#[case::case_in_a_search(event(contains("Declined")), || warn!("card declined"), "the code says")]
#[case::field_name(any_event().with_field("cachehit", true), || info!(cache_hit = true), r#"the code says "cache_hit""#)]
#[case::subtarget(any_event().with_target("shop"), || info!(target: "shop::db", "up"), r#"the code says "shop::db""#)]
#[case::wrapped_string(any_event().with_field("user", "root"), || info!(user = ?Some("root")), r#"the text Some("root")"#)]
#[case::wrapped_number(any_event().with_field("status", 500), || info!(status = ?Some(Some(500))), "the text Some(Some(500))")]
#[case::range_and_string(any_event().with_field("status", 500..600), || info!(status = "503"), r#"type needs "503""#)]
#[case::range_and_text(any_event().with_field("status", 500..600), || info!(status = %"503 Service Unavailable"), "the text 503 Service")]
#[case::range_and_float(any_event().with_field("ms", 100..), || info!(ms = 250.5), "type needs 250.5")]
#[case::case_in_a_value(any_event().with_field("method", "get"), || info!(method = "GET"), r#"the code says "GET""#)]
#[case::on_the_span(any_event().with_field("job_id", 1), || info_span!("job", job_id = 1).in_scope(|| info!("done")), "on the enclosing span job{job_id=1}")]
#[case::constant(event(contains(DISK_FULL)), || warn!(DISK_FULL), "in the field `DISK_FULL`")]
#[case::beside_a_message(event(contains("timed out")), || warn!(error = "timed out", "retrying"), "in the field `error`, and not in the message")]
#[case::name_and_value(event(contains("count=4")), || info!(count = 4, "done"), r#"line spells out "count=4""#)]
#[case::level(event(contains("ERROR")), || error!("failed"), r#"line spells out "ERROR""#)]
#[case::quotes_in_a_line(any_event().with_line(contains("user=ann")), || info!(user = "ann"), "line spells out")]
#[case::case_in_a_line(any_event().with_line(contains("Payment declined")), || warn!("payment declined: {}", 7), "the code says")]
#[case::plural(any_event().with_field("attempts", 3..), || info!(attempt = 3), r#"the code says "attempt""#)]
#[case::namespace(any_event().within("query"), || info_span!("db.query").in_scope(|| info!("done")), r#"the code says "db.query""#)]
#[case::span_name(any_event().within("cache_lookup"), || info_span!("cache.lookup").in_scope(|| info!("hit")), r#"the code says "cache.lookup""#)]
fn warns(spans: SpanAssertions, #[case] matcher: EventMatcher, #[case] code: fn(), #[case] cause: &str) {
    code();
    spans.event(&matcher).was_not_emitted().assert();
    let failure = spans.event(&matcher).was_emitted().finalize().check().unwrap_err().to_string();
    assert_contains(failure.lines().find(|line| line.starts_with("  hint:")).expect(&failure), cause);
    let warning = text(spans);
    assert!(warning.starts_with("warning[near_miss]"), "{warning}");
    assert_contains(warning.lines().next().unwrap(), cause);
}

#[rstest]
#[case::another_word(event("connected"), || info!("disconnected"))]
#[case::negated(event("connected"), || info!("not connected"))]
#[case::negated_phrase(event("connected to db"), || info!("never connected to db"))]
#[case::another_subject(event("started"), || info!("worker started"))]
#[case::another_number(event("attempt 4 failed"), || info!("attempt 3 failed"))]
#[case::longer_number(event("attempt 1").or("took 1").or("offset 5"), || ["attempt 11", "took 1.5", "offset -5"].into_iter().for_each(|it| info!("{it}")))]
#[case::another_direction(event("-> ping"), || info!("<- ping"))]
#[case::a_real_message(event("retry").at_level(Level::WARN), || _ = (info!("retry"), warn!("retry limit reached")))]
#[case::another_field(any_event().with_field("status", 500), || info!(status = 200, bytes = 500))]
#[case::another_field_in_a_line(event(contains("status=500")), || info!(status = 200, bytes = 500))]
#[case::longer_value(event(contains("count=4")), || info!(count = 42))]
#[case::mere_names(event(contains("retry")).or(contains("ERROR")), || info_span!("retry").in_scope(|| info!(target: "shop::retry", retry = 1, error = 0, "done")))]
#[case::a_state(event("failed"), || info!(state = "failed", "updated"))]
#[case::own_value(any_event().with_field("job_id", 1), || info_span!("job", job_id = 1).in_scope(|| info!(job_id = 2)))]
#[case::another_span(any_event().with_field("job_id", 1), || info_span!("job", job_id = 2).in_scope(|| info!("done")))]
#[case::another_crate(any_event().with_target("shop"), || info!(target: "shopping::db", "up"))]
#[case::a_real_target(any_event().with_target("shop").at_level(Level::WARN), || _ = (info!(target: "shop", "up"), warn!(target: "shop::db", "slow")))]
#[case::a_level_in_a_line(any_event().with_line(contains("ERROR")), || info!(error = 0, "no error"))]
#[case::part_of_a_name(any_event().within("user").at_level(Level::WARN), || info_span!("get_user").in_scope(|| info!("done")))]
#[case::the_opposite(event("open file").or("x = y"), || ["cannot open file", "failed to open file", "x != y"].into_iter().for_each(|it| info!("{it}")))]
#[case::a_longer_word(event("GET /users").or("wrote a.txt"), || ["GET /users/1", "wrote a.txt.bak"].into_iter().for_each(|it| info!("{it}")))]
#[case::meant_punctuation(event(contains("password:")).or(any_event().with_line(contains("[ERROR]"))), || info!("password changed, no error"))]
#[case::an_error(any_event().with_field("state", "ready"), || info!(state = ?Err::<u8, _>("ready")))]
#[case::typed_on_purpose(any_event().with_field("status", typed(500)), || info!(status = ?500))]
fn is_quiet(spans: SpanAssertions, #[case] matcher: EventMatcher, #[case] code: fn()) {
    code();
    spans.event(matcher).was_not_emitted().assert();
    assert_silent(spans);
}

#[rstest]
fn another_operation_is_another_span(spans: SpanAssertions) {
    info_span!("cache.get");
    spans.span(span("cache.set")).was_not_created().assert();
    assert_silent(spans);
}

#[rstest]
fn a_sequence_gets_the_hint_too(spans: SpanAssertions) {
    error!("payment failed: {}", 7);
    let failure = spans.sequence().event("payment failed").finalize().check().unwrap_err();
    assert_contains(&failure.to_string(), "`expect::contains(..)` matches a part");
}

#[rstest]
fn a_false_logs_contain_is_judged_by_the_lines_that_it_saw(spans: SpanAssertions) {
    assert!(!spans.logs_contain("code=402"));
    warn!(code = "402", "declined");
    assert!(spans.warnings().is_empty());
    assert!(!spans.logs_contain("code=402"));
    assert_contains(&text(spans), "warning[near_miss]");
}

#[test]
fn a_span_that_hangs_has_not_lasted_yet() {
    let spans = SpanAssertions::options().with_clock(std::time::Instant::now).scope();
    spans.span("job").lasting(std::time::Duration::from_secs(3600)..).was_not_created().mandatory();
    drop(info_span!("job"));
    assert!(spans.warnings().is_empty());
    let _hung = info_span!("job");
    assert_contains(&text(spans), "the span is still open");
}

#[rstest]
fn a_slip_in_per_leaves_a_span_out(spans: SpanAssertions) {
    info_span!("request", tenant = 1);
    info_span!("request", tenant = "1").in_scope(|| info_span!("db"));
    spans.span("db").per(span("request").with_field("tenant", 1)).was_not_created().assert();
    assert_contains(&text(spans), "warning[near_miss]");
}
