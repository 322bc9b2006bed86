//! `per`, concurrency, durations and gaps.

use std::time::Duration;

use insta::assert_snapshot;
use rstest::rstest;
use tokio::time::sleep;
use tracing::{Instrument, info_span, warn};
use tracing_span_assertions::expect::any_span;
use tracing_span_assertions::{SpanAssertions, spans};

use crate::support::{assert_bounded, report};

fn findings(spans: SpanAssertions) -> String {
    report(spans).split("\n\ntrace").next().unwrap().split_once("\n\n").unwrap().1.to_owned()
}

fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

#[rstest]
fn each_offending_span_with_its_count(spans: SpanAssertions) {
    for (id, queries) in [1, 3, 0].into_iter().enumerate() {
        info_span!("request", id).in_scope(|| (0..queries).for_each(|n| drop(info_span!("db", n))));
    }
    spans.span("db").per("request").was_created_once().mandatory();
    spans.span("db").per(any_span().with_field("id", 1)).each(any_span().with_field("n", ..2)).mandatory();
    spans.span("db").per("reqeust").was_not_created().mandatory();
    assert_snapshot!(findings(spans), @r#"
    tests/suite/verdict/reports/shapes.rs:N: span "db" per span "request"
      expected: within each, created exactly 1 time
      found:    not so in 2 of 3
                request{id=1} at tests/suite/verdict/reports/shapes.rs:N: created 3 times
                  db{n=0} at tests/suite/verdict/reports/shapes.rs:N
                  db{n=1} at tests/suite/verdict/reports/shapes.rs:N
                  db{n=2} at tests/suite/verdict/reports/shapes.rs:N
                request{id=2} at tests/suite/verdict/reports/shapes.rs:N: created 0 times

    tests/suite/verdict/reports/shapes.rs:N: span "db" per (any span with id = 1)
      expected: within each, at least one match, for `each` to apply to, each to match any span with n in ..2
      found:    not so in 1 of 1
                request{id=1} at tests/suite/verdict/reports/shapes.rs:N: 1 of 3 break `each`
                  db{n=2}: n is 2, expected an integer in ..2

    tests/suite/verdict/reports/shapes.rs:N: span "db" per span "reqeust"
      expected: at least one span "reqeust", for `per` to apply to
      found:    no matching span
      closest:  request{id=0} at tests/suite/verdict/reports/shapes.rs:N
                name is "request", expected "reqeust"
      closest:  request{id=1} at tests/suite/verdict/reports/shapes.rs:N
                name is "request", expected "reqeust"
      closest:  request{id=2} at tests/suite/verdict/reports/shapes.rs:N
                name is "request", expected "reqeust"
      hint:     it misses request{id=0} because it says "reqeust" where the code says "request";
                write "request"
    "#);
}

#[rstest]
fn the_peak_and_what_was_in_flight(spans: SpanAssertions) {
    let fetch = |n| info_span!("fetch", n).entered().exit();
    drop(fetch(0));
    let (first, _second) = (fetch(1), fetch(2));
    drop((fetch(3), first));
    spans.span("fetch").had_peak_concurrency(..=2).mandatory();
    spans
        .span("fetch")
        .with_field("n", 3)
        .or(any_span().with_field("n", 0))
        .had_peak_concurrency(2..)
        .mandatory();
    assert_snapshot!(findings(spans), @r#"
    tests/suite/verdict/reports/shapes.rs:N: span "fetch"
      expected: a peak of at most 2 in flight at once
      found:    a peak of 3
                  fetch{n=1} at tests/suite/verdict/reports/shapes.rs:N
                  fetch{n=2} at tests/suite/verdict/reports/shapes.rs:N
                  fetch{n=3} at tests/suite/verdict/reports/shapes.rs:N
      timeline: from first entry to close, in the order of the steps
                fetch{n=0} |======                                  |
                fetch{n=1} |           =======================      | at the peak
                fetch{n=2} |                =======================>| at the peak
                fetch{n=3} |                      ======            | at the peak

    tests/suite/verdict/reports/shapes.rs:N: (span "fetch" with n = 3) or (any span with n = 0)
      expected: a peak of at least 2 in flight at once
      found:    a peak of 1
                  fetch{n=0} at tests/suite/verdict/reports/shapes.rs:N
      timeline: from first entry to close, in the order of the steps
                fetch{n=0} |==============                          | at the peak
                fetch{n=3} |                          ==============|
    "#);
}

#[tokio::test(start_paused = true)]
async fn gaps_and_durations() {
    let spans = SpanAssertions::options().with_clock(tokio::time::Instant::now).scope();
    for (attempt, pause) in [100, 100, 400].into_iter().enumerate() {
        warn!(attempt, "retrying");
        sleep(ms(pause)).instrument(info_span!("pause")).await;
    }
    spans.event("retrying").had_gaps([ms(100)..=ms(100), ms(200)..=ms(250)]).mandatory();
    spans.span("pause").had_gaps([ms(100)..]).mandatory();
    spans.span("pause").lasting(ms(2000)..).was_closed().mandatory();
    assert_snapshot!(findings(spans), @r#"
    tests/suite/verdict/reports/shapes.rs:N: event "retrying"
      expected: 2 gaps between 3 matches
      found:    1 wrong gap
                  gap 1: expected exactly 100ms, found 100ms
                  gap 2: expected at least 200ms and at most 250ms, found 100ms (wrong)
      timeline: from 0ns to 200ms
                WARN "retrying" attempt=0 |*                                       | at 0ns
                WARN "retrying" attempt=1 |                   *                    | at 100ms
                WARN "retrying" attempt=2 |                                       *| at 200ms

    tests/suite/verdict/reports/shapes.rs:N: span "pause"
      expected: 1 gap between 2 matches
      found:    3 matches
                  gap 1: expected at least 100ms, found 100ms
                  gap 2: expected none, found 100ms (wrong)
      timeline: from 0ns to 600ms
                pause |=======                                 | at 0ns, for 100ms
                pause |      ========                          | at 100ms, for 100ms
                pause |             ===========================| at 200ms, for 400ms

    tests/suite/verdict/reports/shapes.rs:N: span "pause" lasting at least 2s
      expected: closed at least 1 time
      found:    no matching span
      closest:  pause at tests/suite/verdict/reports/shapes.rs:N
                it lasted 100ms, expected at least 2s
      closest:  pause at tests/suite/verdict/reports/shapes.rs:N
                it lasted 400ms, expected at least 2s
                … and 1 more as close
      timeline: from 0ns to 600ms
                pause |=======                                 | at 0ns, for 100ms
                pause |      ========                          | at 100ms, for 100ms
                pause |             ===========================| at 200ms, for 400ms
    "#);
}

#[test]
fn they_stay_bounded() {
    let spans = SpanAssertions::options().with_clock(std::time::Instant::now).scope();
    let fetch = |n: u32| info_span!("fetch", n, url = "x".repeat(500)).entered().exit();
    let requests: Vec<Vec<_>> =
        (0..100).map(|_| info_span!("request").in_scope(|| (0..100).map(fetch).collect())).collect();
    drop(requests);
    spans
        .span("fetch")
        .per("request")
        .had_peak_concurrency(..=4)
        .had_gaps(vec![ms(60_000)..; 99])
        .mandatory();
    spans.span("fetch").each(any_span().lasting(ms(60_000)..)).mandatory();
    let report = report(spans);
    assert_bounded(&report);
    assert_eq!(report.matches("timeline:").count(), 2, "{report}");
}
