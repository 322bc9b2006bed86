//! Something matched, too often or too seldom.

use insta::assert_snapshot;
use rstest::rstest;
use tracing::{Level, error, info_span};
use tracing_span_assertions::{SpanAssertions, expect, spans};

use super::checkout;
use crate::support::{Chain, report};

#[rstest]
fn a_stray_warning(spans: SpanAssertions) {
    spans.span("charge").was_closed().mandatory();
    spans.any_event().at_or_above(Level::WARN).was_not_emitted().because("the card is good").mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    1 of 2 mandatory assertions failed

    tests/suite/verdict/reports/counts.rs:N: any event at or above WARN
      because:  the card is good
      expected: not emitted
      found:    emitted 1 time
                WARN "card declined, retrying" attempt=1 at tests/suite/verdict/reports/mod.rs:N

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn one_too_many(spans: SpanAssertions) {
    spans.span("charge").was_closed_exactly(1).mandatory();
    checkout(7);
    checkout(8);
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/counts.rs:N: span "charge"
      expected: closed exactly 1 time
      found:    closed 2 times
                charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
      INFO checkout{order=8}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn one_too_few(spans: SpanAssertions) {
    spans.event(expect::any_value()).with_field("attempt", 2..).was_emitted_at_least(2).mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/counts.rs:N: any event with message set, with attempt in 2..
      expected: emitted at least 2 times
      found:    emitted 1 time
                INFO "payment accepted" attempt=2 at tests/suite/verdict/reports/mod.rs:N
      closest:  WARN "card declined, retrying" attempt=1 at tests/suite/verdict/reports/mod.rs:N
                attempt is 1, expected an integer in 2..

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn entered_too_often(spans: SpanAssertions) {
    spans.span("poll").was_entered_exactly(1).was_exited_at_most(1).was_closed().mandatory();
    let poll = info_span!("poll");
    (0..3).for_each(|_| poll.in_scope(|| ()));
    drop(poll);
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/counts.rs:N: span "poll"
      expected: entered exactly 1 time, exited at most 1 time
      found:    entered 3 times, exited 3 times
                poll at tests/suite/verdict/reports/counts.rs:N (entered 3 times, exited 3 times)
      hint:     a future enters its span at every poll and at its drop; for calls, count `closed`

    trace:
      INFO poll
    "#);
}

#[rstest]
fn never_entered(spans: SpanAssertions) {
    spans.span("receipt").was_entered().mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/counts.rs:N: span "receipt"
      expected: entered at least 1 time
      found:    entered 0 times
                receipt at tests/suite/verdict/reports/mod.rs:N (entered 0 times)

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn a_span_still_open(spans: SpanAssertions) {
    spans.span("receipt").was_closed().mandatory();
    spans.span("checkout").was_closed().mandatory();
    let _receipt = checkout(7);
    assert_snapshot!(report(spans), @r#"
    2 of 2 mandatory assertions failed

    tests/suite/verdict/reports/counts.rs:N: span "receipt"
      expected: closed at least 1 time
      found:    closed 0 times
                receipt at tests/suite/verdict/reports/mod.rs:N (open)
      hint:     "receipt" is still open: a handle or a clone holds it; drop that first, or `wait` if a task has it

    tests/suite/verdict/reports/counts.rs:N: span "checkout"
      expected: closed at least 1 time
      found:    closed 0 times
                checkout{order=7} at tests/suite/verdict/reports/mod.rs:N (open)
      hint:     "checkout" is still open: its child receipt is open and holds it

    trace:
      INFO checkout{order=7} (open)
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt (open)
    "#);
}

#[rstest]
fn a_span_still_entered(spans: SpanAssertions) {
    spans.any_span().all_closed().mandatory();
    checkout(7);
    let _entered = info_span!("cleanup").entered();
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/counts.rs:N: any span
      expected: all closed
      found:    1 of 4 still open
                cleanup at tests/suite/verdict/reports/counts.rs:N (open)
      hint:     "cleanup" is still open: it is still entered; drop its guard first

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
      INFO cleanup (open)
    "#);
}

#[rstest]
fn a_leaked_secret(spans: SpanAssertions) {
    spans.any_event().with_any_field(expect::contains("hunter2")).was_not_emitted().mandatory();
    spans.any_span().with_any_field(expect::contains("hunter2")).was_not_created().mandatory();
    info_span!("login", password = "hunter2").record("password", "***");
    error!(error = Chain::of(&["login failed", "bad password hunter2"]).as_error());
    assert_snapshot!(report(spans), @r#"
    2 of 2 mandatory assertions failed

    tests/suite/verdict/reports/counts.rs:N: any event with some field containing "hunter2"
      expected: not emitted
      found:    emitted 1 time
                ERROR (no message) error=login failed at tests/suite/verdict/reports/counts.rs:N
                  matched in a source of error: "bad password hunter2"

    tests/suite/verdict/reports/counts.rs:N: any span with some field containing "hunter2"
      expected: not created
      found:    created 1 time
                login{password="***"} at tests/suite/verdict/reports/counts.rs:N
                  matched in an overwritten value of password: "hunter2"

    warning[secret_field]: the field "password" is named like a credential, and its value is not masked
      --> tests/suite/verdict/reports/counts.rs:N
       = help: leave it out, with `skip(..)` in `#[instrument]`, or record a mask
       = note: `spans.allow(Lint::SecretField)` allows this

    trace:
      INFO login{password="***"}
      ERROR (no message) error=login failed
    "#);
}

#[rstest]
fn a_forgotten_ending(spans: SpanAssertions) {
    let _ = spans.span("charge").was_closed();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    1 assertion never ended

    tests/suite/verdict/reports/counts.rs:N: this assertion was never ended, so it checks nothing
      hint:     end it with `mandatory()`, `assert()` or `finalize()`, or await its `wait_async`
                a `select!` drops a `wait_async` unpolled if another branch is ready at once

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn control_characters(spans: SpanAssertions) {
    spans.any_event().was_not_emitted().because("bell\x07").mandatory();
    error!(colour = %"\x1b[31m", "two\nlines");
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/counts.rs:N: any event
      because:  bell\u{7}
      expected: not emitted
      found:    emitted 1 time
                ERROR "two\nlines" colour=\u{1b}[31m at tests/suite/verdict/reports/counts.rs:N

    trace:
      ERROR "two\nlines" colour=\u{1b}[31m
    "#);
}
