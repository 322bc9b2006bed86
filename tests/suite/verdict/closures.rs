//! `each_satisfies` and `trace_satisfies`, which take a closure for what no condition says.

use std::thread;

use rstest::rstest;
use tracing::{info, info_span};
use tracing_span_assertions::prelude::*;

use crate::support::{PATIENCE, assert_contains, panic_of, report};

fn batch(size: u64, links: usize) {
    let batch = info_span!("batch", size);
    (0..links).for_each(|_| _ = batch.follows_from(&info_span!("item")));
}

fn links_every_item(batch: trace::Span<'_>) -> bool {
    batch.field("size").and_then(|size| size.as_u64()) == Some(batch.follows_from().count() as u64)
}

#[rstest]
fn the_report_lists_those_that_fail(spans: SpanAssertions) {
    spans.span("batch").each_satisfies("links every item", links_every_item).mandatory();
    spans
        .trace_satisfies("one batch", |trace| {
            Err(format!("{} batches\nin all", trace.find_spans("batch").count()))
        })
        .mandatory();
    batch(1, 1);
    batch(2, 0);
    insta::assert_snapshot!(report(spans), @r#"
    2 of 2 mandatory assertions failed

    tests/suite/verdict/closures.rs:N: span "batch"
      expected: each to satisfy "links every item"
      found:    1 of 2 does not
                batch{size=2} at tests/suite/verdict/closures.rs:N

    tests/suite/verdict/closures.rs:N: the trace satisfies "one batch"
      found:    2 batches
                in all

    trace:
      INFO batch{size=1} (follows from item)
      INFO item
      INFO batch{size=2}
    "#);
}

#[rstest]
fn each_satisfies_needs_a_match_and_sees_later_changes(spans: SpanAssertions) {
    let is_followed =
        spans.span("item").each_satisfies("is in a batch", |item| item.followers().count() == 1).finalize();
    assert!(!is_followed.try_assert());
    let item = info_span!("item");
    assert!(!is_followed.try_assert());
    info_span!("batch").follows_from(&item);
    assert!(is_followed.try_assert());
    info_span!("batch").follows_from(&item);
    assert!(!is_followed.try_assert());
}

#[rstest]
fn the_closure_gets_only_what_the_assertion_sees(spans: SpanAssertions) {
    info!(n = 0, "step");
    info_span!("request").in_scope(|| [1, 2].map(|n| (info!(n, "step"), info!("mark"))));
    let all_are = |builder: assertion::EventBuilder<assertion::NoCriteria>, wanted: &'static [i64]| {
        let is_wanted =
            move |it: trace::Event<'_>| wanted.contains(&it.field("n").unwrap().as_i64().unwrap());
        builder.each_satisfies("is wanted", is_wanted).finalize().try_assert()
    };
    assert!(all_are(spans.event("step").per("request"), &[1, 2]) && !all_are(spans.event("step"), &[1, 2]));
    assert!(all_are(spans.event("step").after("mark"), &[2]));
    assert!(all_are(spans.event("step").per("request").before("mark"), &[1]));
    assert!(!all_are(spans.event("step").per("request").before("mark"), &[2]));
}

#[rstest]
fn trace_satisfies_has_the_usual_endings(spans: SpanAssertions) {
    let has_events = |count| {
        move |trace: &trace::Trace| (trace.events().count() == count).then_some(()).ok_or(String::new())
    };
    info!("early");
    spans.trace_satisfies("one event", has_events(1)).assert();
    spans.trace_satisfies("none yet", has_events(0)).starting_now().assert();
    let later = thread::spawn(spans.bind(|| info!("late")));
    spans.trace_satisfies("two events", has_events(2)).wait(PATIENCE);
    later.join().unwrap();
    let failure = panic_of(|| spans.trace_satisfies("none", has_events(0)).because("it is quiet").assert());
    assert_contains(&failure, "it is quiet");
}

#[rstest]
fn a_closure_that_misbehaves_hides_no_other_failure(spans: SpanAssertions) {
    info!("paid");
    let shipped = spans.event("shipped").was_emitted().mandatory();
    spans.any_event().each_satisfies("panics", |_| std::panic::resume_unwind(Box::new("broken"))).mandatory();
    spans.trace_satisfies("asks", move |_| shipped.check().map_err(|_| String::new())).mandatory();
    let logs = |_: &tracing_span_assertions::trace::Trace| {
        info!("checking");
        Ok(())
    };
    spans.trace_satisfies("logs", logs).assert();
    let report = report(spans);
    assert_contains(&report, "3 of 3 mandatory assertions failed");
    assert_contains(&report, "panicked: broken");
    assert_contains(&report, "which would deadlock");
}

#[test]
fn a_registry_refuses_a_closure() {
    let registry = AssertionRegistry::default();
    assert_contains(&panic_of(|| registry.any_span().each_satisfies("any", |_| true)), "needs a whole trace");
}

#[rstest]
fn a_record_that_is_not_excepted_says_why(spans: SpanAssertions) {
    let is_a_number = expect::any_span().with_field("status", expect::typed(100..600));
    spans.span("request").except(&is_a_number).was_not_created().mandatory();
    spans.span("request").except(&is_a_number).per("conn").was_not_created().mandatory();
    spans.event("sent").within(expect::span("request").except(is_a_number)).was_not_emitted().mandatory();
    info_span!("conn").in_scope(|| info_span!("request", status = %504).in_scope(|| info!("sent")));
    let report = report(spans);
    let reason =
        "status is 504, expected an integer in 100..600 as a typed value (text from `%` or `?` never matches";
    assert_eq!(report.matches(reason).count(), 3, "{report}");
}
