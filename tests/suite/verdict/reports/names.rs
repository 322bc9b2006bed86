//! Nothing had the name or the message.

use insta::assert_snapshot;
use rstest::rstest;
use tracing::info_span;
use tracing::level_filters::LevelFilter;
use tracing_span_assertions::{SpanAssertions, expect, spans};

use super::checkout;
use crate::support::report;

#[rstest]
fn a_misspelt_span(spans: SpanAssertions) {
    spans.span("chrage").was_created().mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/names.rs:N: span "chrage"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                name is "charge", expected "chrage"
      hint:     it misses charge{amount=25 currency="EUR"} because it says "chrage" where the code says "charge";
                write "charge"

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn a_misspelt_message(spans: SpanAssertions) {
    spans.event("payment acepted").was_emitted().mandatory();
    spans.event("card declined").was_emitted().mandatory();
    spans.event(expect::contains("Declined")).was_emitted().mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    3 of 3 mandatory assertions failed

    tests/suite/verdict/reports/names.rs:N: event "payment acepted"
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "payment accepted" attempt=2 at tests/suite/verdict/reports/mod.rs:N
                message is "payment accepted", expected "payment acepted"
      hint:     it misses INFO "payment accepted" attempt=2 because it says "payment acepted" where the code says "payment accepted";
                write "payment accepted"

    tests/suite/verdict/reports/names.rs:N: event "card declined"
      expected: emitted at least 1 time
      found:    no matching event
      closest:  WARN "card declined, retrying" attempt=1 at tests/suite/verdict/reports/mod.rs:N
                message is "card declined, retrying", expected "card declined"; `expect::contains` matches a part
      hint:     it misses WARN "card declined, retrying" attempt=1 because it says "card declined" where the code says "card declined, retrying";
                a string must be the whole message: `expect::contains(..)` matches a part

    tests/suite/verdict/reports/names.rs:N: any event with message containing "Declined"
      expected: emitted at least 1 time
      found:    no matching event
      closest:  WARN "card declined, retrying" attempt=1 at tests/suite/verdict/reports/mod.rs:N
                message is "card declined, retrying", expected text containing "Declined"
      hint:     it misses WARN "card declined, retrying" attempt=1 because it says "Declined" where the code says "card declined, retrying";
                write "card declined, retrying"

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn another_thread(spans: SpanAssertions) {
    spans.span("flush").was_created().mandatory();
    std::thread::spawn(|| drop(info_span!("flush"))).join().unwrap();
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/names.rs:N: span "flush"
      expected: created at least 1 time
      found:    no matching span
      hint:     span "flush" was reached at tests/suite/verdict/reports/names.rs:N on an unnamed thread, which this scope cannot see;
                write `own_process!(spans);` first in the test; without it a span has to be entered on that thread, and `parent:` is not enough

    trace:
      (nothing recorded)
    "#);
}

#[rstest]
fn before_starting_now(spans: SpanAssertions) {
    checkout(7);
    spans.span("charge").starting_now().was_created().mandatory();
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/names.rs:N: span "charge"
      expected: created at least 1 time
      found:    no matching span
      hint:     charge{amount=25 currency="EUR"} matches, but was created before `starting_now()`

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[test]
fn a_filter() {
    let spans = SpanAssertions::options().with_filter(LevelFilter::WARN).scope();
    spans.span("charge").was_created().mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/names.rs:N: span "charge"
      expected: created at least 1 time
      found:    no matching span
      hint:     no span named "charge" was recorded
      hint:     this scope's filter may have rejected it

    trace:
      WARN "card declined, retrying" attempt=1
    "#);
}
