//! A sequence stopped short.

use insta::assert_snapshot;
use rstest::rstest;
use tracing::{info, info_span};
use tracing_span_assertions::{SpanAssertions, expect, spans};

use super::checkout;
use crate::support::report;

#[rstest]
fn steps_in_the_wrong_order(spans: SpanAssertions) {
    spans.sequence().entered("charge").event("payment accepted").event("card declined, retrying").mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/sequences.rs:N: sequence of 3 steps
      matched:  1. entered span "charge"
                2. emitted event "payment accepted"
      expected: 3. emitted event "card declined, retrying"
      found:    no such step; this happened after step 2:
                exited charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                closed charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                created receipt at tests/suite/verdict/reports/mod.rs:N
                exited checkout{order=7} at tests/suite/verdict/reports/mod.rs:N
                closed receipt at tests/suite/verdict/reports/mod.rs:N
                closed checkout{order=7} at tests/suite/verdict/reports/mod.rs:N
      hint:     it happened too early, not after step 2:
                emitted WARN "card declined, retrying" attempt=1 at tests/suite/verdict/reports/mod.rs:N

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn a_step_that_nearly_happened(spans: SpanAssertions) {
    spans
        .sequence()
        .entered("checkout")
        .event(expect::event("payment accepted").with_field("attempt", 1))
        .mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/sequences.rs:N: sequence of 2 steps
      matched:  1. entered span "checkout"
      expected: 2. emitted event "payment accepted" with attempt = 1
      found:    no such step; this happened after step 1:
                created charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                entered charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                emitted WARN "card declined, retrying" attempt=1 at tests/suite/verdict/reports/mod.rs:N
                emitted INFO "payment accepted" attempt=2 at tests/suite/verdict/reports/mod.rs:N
                exited charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                closed charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                … and 4 more
      closest:  INFO "payment accepted" attempt=2 at tests/suite/verdict/reports/mod.rs:N
                attempt is 2, expected 1

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn an_intruder(spans: SpanAssertions) {
    spans.sequence().entered("charge").event("payment accepted").only_events().mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/sequences.rs:N: sequence of 2 steps and no other event
      matched:  1. entered span "charge"
      expected: 2. emitted event "payment accepted"
      found:    emitted WARN "card declined, retrying" attempt=1 at tests/suite/verdict/reports/mod.rs:N
      hint:     it happened later:
                emitted INFO "payment accepted" attempt=2 at tests/suite/verdict/reports/mod.rs:N

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn something_after_the_last_step(spans: SpanAssertions) {
    spans.sequence().event("card declined, retrying").only_events().mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/sequences.rs:N: sequence of 1 step and no other event
      matched:  1. emitted event "card declined, retrying"
      expected: no more events
      found:    emitted INFO "payment accepted" attempt=2 at tests/suite/verdict/reports/mod.rs:N

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn a_wrong_record(spans: SpanAssertions) {
    spans.sequence().created("job").recorded("job", "state", "done").mandatory();
    info_span!("job", state = "new").record("state", "failed");
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/sequences.rs:N: sequence of 2 steps
      matched:  1. created span "job"
      expected: 2. recorded state = "done" on span "job"
      found:    no such step; this happened after step 1:
                recorded state = "failed" on job{state="failed"} at tests/suite/verdict/reports/sequences.rs:N
                closed job{state="failed"} at tests/suite/verdict/reports/sequences.rs:N

    trace:
      INFO job{state="failed"}
    "#);
}

#[rstest]
fn another_span_than_the_id(spans: SpanAssertions) {
    let job = expect::id();
    spans.sequence().entered(expect::span("job").with_id(&job)).closed(&job).mandatory();
    let first = info_span!("job", n = 1);
    first.in_scope(|| info!("working"));
    info_span!("job", n = 2);
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/sequences.rs:N: sequence of 2 steps
      matched:  1. entered span "job" with an id
      expected: 2. closed the span with that id
      found:    no such step; this happened after step 1:
                emitted INFO "working" at tests/suite/verdict/reports/sequences.rs:N
                exited job{n=1} at tests/suite/verdict/reports/sequences.rs:N
                created job{n=2} at tests/suite/verdict/reports/sequences.rs:N
                closed job{n=2} at tests/suite/verdict/reports/sequences.rs:N
      hint:     this would match, but the id stands for another span, job{n=1}:
                closed job{n=2} at tests/suite/verdict/reports/sequences.rs:N

    trace:
      INFO job{n=1} (open)
      └─ INFO "working"
      INFO job{n=2}
    "#);
}

#[rstest]
fn nothing_at_all(spans: SpanAssertions) {
    spans.sequence().linked("no such job", "enqueue").mandatory();

    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/sequences.rs:N: sequence of 1 step
      expected: 1. linked span "no such job" to its cause span "enqueue"
      found:    nothing happened
      hint:     no span named "no such job" was recorded

    trace:
      (nothing recorded)
    "#);
}
