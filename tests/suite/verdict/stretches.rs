//! `after` and `before`, which narrow an assertion to a stretch of the trace.

use std::future::pending;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Wake, Waker};

use insta::assert_snapshot;
use rstest::rstest;
use tracing::field::Empty;
use tracing::{Level, info, info_span, warn};
use tracing_span_assertions::expect::{event, span};
use tracing_span_assertions::{Assertion, AssertionRegistry, Lint, SpanAssertions, spans};

use crate::support::{PATIENCE, assert_contains, panic_of, report};

fn block_on(future: impl Future<Output = ()>) {
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(future);
}

fn emit(messages: &str) {
    messages.split(' ').for_each(|message| info!("{message}"));
}

#[rstest]
#[case::between("x start x x stop x", Some(2))]
#[case::the_first_of_each("start x start x stop x stop", Some(2))]
#[case::an_end_before_the_start_is_none("stop x start x stop", Some(1))]
#[case::empty("x start stop x", Some(0))]
#[case::no_start("x stop", None)]
#[case::no_end("stop start x", None)]
fn what_lies_between_counts(spans: SpanAssertions, #[case] messages: &str, #[case] count: Option<usize>) {
    emit(messages);
    let holds =
        |n| spans.event("x").after("start").before("stop").was_emitted_exactly(n).finalize().try_assert();
    assert_eq!((0..5).find(|&n| holds(n)), count);
}

#[rstest]
fn the_marking_event_is_outside(spans: SpanAssertions) {
    emit("tick tick tick");
    spans.event("tick").before("tick").was_not_emitted().assert();
    spans.event("tick").after("tick").was_emitted_exactly(2).assert();
    spans.event("tick").after("tick").before("tick").was_not_emitted().assert();
}

#[rstest]
fn a_span_that_is_open_at_the_start_counts_as_for_starting_now(spans: SpanAssertions) {
    let job = info_span!("job");
    info!("ready");
    let all_closed = spans.span("job").after("ready").all_closed().finalize();
    assert!(!all_closed.try_assert());
    drop(job);
    all_closed.assert();
    spans.span("job").after("ready").was_not_created().was_closed_once().assert();
}

#[rstest]
fn a_late_value_can_move_the_marking_event(spans: SpanAssertions) {
    let primary_is_ready = event("ready").within(span("db").with_field("primary", true));
    let quiet = spans.event("slow").after(primary_is_ready).was_not_emitted().finalize();
    let first = info_span!("db", primary = Empty);
    first.in_scope(|| emit("ready slow"));
    info_span!("db", primary = true).in_scope(|| emit("ready"));
    assert!(quiet.try_assert());
    first.record("primary", true);
    assert!(!quiet.try_assert());
}

#[rstest]
fn the_marking_event_ends_a_wait(spans: SpanAssertions) {
    drop(info_span!("job"));
    let closed = spans.span("job").before("queue stopped").all_closed().finalize();
    let (mut waiting, flag) = (pin!(closed.wait_async(PATIENCE)), Arc::new(Flag::default()));
    let waker = Waker::from(flag.clone());
    assert!(waiting.as_mut().poll(&mut Context::from_waker(&waker)).is_pending());
    info!("queue stopped");
    assert!(flag.0.load(Ordering::Relaxed));
    assert!(waiting.poll(&mut Context::from_waker(&waker)).is_ready());
}

#[derive(Default)]
struct Flag(AtomicBool);

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

#[rstest]
fn the_report_names_the_job_that_closed_too_late(spans: SpanAssertions) {
    spans.span("job").before("queue stopped").all_closed().mandatory();
    let [first, second] = [1, 2].map(|id| info_span!("job", id));
    drop(first);
    info!("queue stopped");
    drop(second);
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/stretches.rs:N: span "job" before event "queue stopped"
      before:   INFO "queue stopped" at tests/suite/verdict/stretches.rs:N
      expected: all closed
      found:    1 of 2 still open
                job{id=2} at tests/suite/verdict/stretches.rs:N (open)
      hint:     job{id=2} was closed only after INFO "queue stopped"

    trace:
      INFO job{id=1}
      INFO job{id=2}
      INFO "queue stopped"
    "#);
}

#[rstest]
fn the_report_says_that_the_event_never_came(spans: SpanAssertions) {
    spans.any_event().at_or_above(Level::WARN).after("redy").was_not_emitted().mandatory();
    info!("ready");
    let report = report(spans);
    assert_contains(
        &report,
        "event \"redy\" to be emitted, for `after` to apply to\n  found:    no such event",
    );
    assert_contains(&report, "closest:  INFO \"ready\"");
}

#[rstest]
fn the_report_finds_a_match_on_the_wrong_side(spans: SpanAssertions) {
    spans.event("loaded").after("ready").was_emitted().mandatory();
    spans.event("served").before("ready").was_emitted().mandatory();
    emit("loaded ready served");
    let report = report(spans);
    assert_contains(&report, r#"INFO "loaded" matches, but was emitted before INFO "ready""#);
    assert_contains(&report, r#"INFO "served" was emitted only after INFO "ready""#);
}

#[rstest]
fn the_lints_look_only_at_the_stretch(spans: SpanAssertions) {
    warn!("job failed: timeout");
    info!("ready");
    spans.event("job failed").after("ready").was_not_emitted().mandatory();
    assert!(spans.warnings().is_empty());
    spans.event("job failed").before("ready").was_not_emitted().mandatory();
    assert_eq!(spans.warnings()[0].lint(), Lint::NearMiss);
    spans.dismiss();
}

#[rstest]
fn misuse_is_refused(spans: SpanAssertions) {
    let registry = AssertionRegistry::default();
    assert_contains(&panic_of(|| registry.span("job").after("ready")), "`after` needs a whole trace");
    assert_contains(&panic_of(|| registry.any_event().before("ready")), "`before` needs a whole trace");
    assert_contains(&panic_of(|| spans.any_event().after("a").after("b")), "`after` was given twice");
}

#[rstest]
#[case::wait(|it: Assertion| it.wait(PATIENCE))]
#[case::wait_async(|it: Assertion| block_on(it.wait_async(PATIENCE)))]
#[case::drive(|it: Assertion| block_on(it.drive(pin!(pending::<()>()))))]
fn the_lints_look_at_what_a_wait_has_found(spans: SpanAssertions, #[case] wait: fn(Assertion)) {
    warn!("payment declined");
    info!("ready");
    wait(spans.event("paymnet declined").before("ready").was_not_emitted().finalize());
    assert_eq!(spans.warnings()[0].lint(), Lint::NearMiss);
    spans.allow(Lint::NearMiss);
}

#[rstest]
fn a_field_that_is_declared_only_after_the_stretch_is_no_mistake(spans: SpanAssertions) {
    spans.span("request").with_field("user", 1).before("ready").was_not_created().mandatory();
    info_span!("request", path = "/health");
    info!("ready");
    info_span!("request", user = 1);
    assert!(spans.warnings().is_empty());
}
