//! Nothing matched, and something came close.

use insta::assert_snapshot;
use rstest::rstest;
use tracing::level_filters::LevelFilter;
use tracing::{Level, info, info_span};
use tracing_span_assertions::{SpanAssertions, expect, spans};

use super::checkout;
use crate::support::report;

#[rstest]
fn a_misspelt_span(spans: SpanAssertions) {
    spans.span("chrage").was_created().mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/reports/misses.rs:N: span "chrage"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/reports/mod.rs:N
                name is "charge", expected "chrage"
      hint:     no span named "chrage" was recorded; did you mean "charge"?
                if it ran on another thread or task, that needs a span, `bind`, `bind_future` or `thread_hook`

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

    tests/suite/reports/misses.rs:N: event "payment acepted"
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "payment accepted" attempt=2 at tests/suite/reports/mod.rs:N
                message is "payment accepted", expected "payment acepted"
      hint:     no event with that message was recorded
                if it ran on another thread or task, that needs a span, `bind`, `bind_future` or `thread_hook`

    tests/suite/reports/misses.rs:N: event "card declined"
      expected: emitted at least 1 time
      found:    no matching event
      closest:  WARN "card declined, retrying" attempt=1 at tests/suite/reports/mod.rs:N
                message is "card declined, retrying", expected "card declined"; `expect::contains` matches a part
      hint:     no event with that message was recorded
                if it ran on another thread or task, that needs a span, `bind`, `bind_future` or `thread_hook`

    tests/suite/reports/misses.rs:N: any event with message containing "Declined"
      expected: emitted at least 1 time
      found:    no matching event
      closest:  WARN "card declined, retrying" attempt=1 at tests/suite/reports/mod.rs:N
                message is "card declined, retrying", expected text containing "Declined"
      hint:     no event with that message was recorded
                if it ran on another thread or task, that needs a span, `bind`, `bind_future` or `thread_hook`

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn a_misspelt_or_missing_field(spans: SpanAssertions) {
    spans.span("charge").with_field("amout", 25).was_created().mandatory();
    spans.span("charge").with_field("receipt", "r-1").with_span_field("user").was_created().mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    2 of 2 mandatory assertions failed

    tests/suite/reports/misses.rs:N: span "charge" with amout = 25
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/reports/mod.rs:N
                it has no field "amout"; did you mean "amount"?

    tests/suite/reports/misses.rs:N: span "charge" declaring field "user", with receipt = "r-1"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/reports/mod.rs:N
                it has no field "user" (`record` ignores a field that the span did not declare)
                receipt is declared but has no value, expected "r-1"

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn a_wrong_value(spans: SpanAssertions) {
    spans.span("charge").within("checkout").with_field("amount", 30).was_closed_exactly(1).mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/reports/misses.rs:N: span "charge" with amount = 30, within span "checkout"
      expected: closed exactly 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/reports/mod.rs:N
                amount is 25, expected 30

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn a_wrong_type(spans: SpanAssertions) {
    spans.span("charge").with_field("amount", "25").was_created().mandatory();
    spans.span("charge").with_field("amount", 25.0).was_created().mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    2 of 2 mandatory assertions failed

    tests/suite/reports/misses.rs:N: span "charge" with amount = "25"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/reports/mod.rs:N
                amount is 25, expected "25" (an integer never matches a string)

    tests/suite/reports/misses.rs:N: span "charge" with amount = 25.0
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/reports/mod.rs:N
                amount is 25, expected 25.0 (an integer never matches a float)

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn an_f32(spans: SpanAssertions) {
    spans.event("sampled").with_field("rate", 0.1).was_emitted().mandatory();
    info!(rate = 0.1_f32, "sampled");
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/reports/misses.rs:N: event "sampled" with rate = 0.1
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "sampled" rate=0.10000000149011612 at tests/suite/reports/misses.rs:N
                rate is 0.10000000149011612, expected 0.1; it was an `f32`, so give the pattern as one

    trace:
      INFO "sampled" rate=0.10000000149011612
    "#);
}

#[rstest]
fn a_value_in_another_place(spans: SpanAssertions) {
    spans.event(expect::contains("declined")).was_emitted().mandatory();
    spans.any_event().with_field("amount", 25).was_emitted().mandatory();
    info_span!("charge", amount = 25).in_scope(|| info!(error = "card declined"));
    assert_snapshot!(report(spans), @r#"
    2 of 2 mandatory assertions failed

    tests/suite/reports/misses.rs:N: any event with message containing "declined"
      expected: emitted at least 1 time
      found:    no matching event
      hint:     no event with that message was recorded
                if it ran on another thread or task, that needs a span, `bind`, `bind_future` or `thread_hook`
      hint:     INFO (no message) error="card declined" has that text in error, which `with_any_field` would search

    tests/suite/reports/misses.rs:N: any event with amount = 25
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO (no message) error="card declined" at tests/suite/reports/misses.rs:N
                it has no field "amount"; charge{amount=25} has it, so ask with `within`

    trace:
      INFO charge{amount=25}
      └─ INFO (no message) error="card declined"
    "#);
}

#[rstest]
fn an_overwritten_value(spans: SpanAssertions) {
    spans.span("job").with_field("state", "new").was_created().mandatory();
    info_span!("job", state = "new").record("state", "done");
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/reports/misses.rs:N: span "job" with state = "new"
      expected: created at least 1 time
      found:    no matching span
      closest:  job{state="done"} at tests/suite/reports/misses.rs:N
                state is "done", expected "new" (it matched before `record` overwrote it)

    trace:
      INFO job{state="done"}
    "#);
}

#[rstest]
fn a_difference_late_in_a_long_value(spans: SpanAssertions) {
    let query = |table| format!("SELECT {}id FROM {table}", "a_column, ".repeat(20));
    spans.event("ran").with_field("sql", query("orders")).was_emitted().mandatory();
    info!(sql = query("users"), "ran");
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/reports/misses.rs:N: event "ran" with sql = "SELECT a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_c"…(+121 bytes)
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "ran" sql="SELECT a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_c"…(+120 bytes) at tests/suite/reports/misses.rs:N
                sql differs at byte 215: it has …", a_column, id FROM users", expected …", a_column, id FROM orders"

    trace:
      INFO "ran" sql="SELECT a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_c"…(+120 bytes)
    "#);
}

#[rstest]
fn unwanted_fields(spans: SpanAssertions) {
    spans.span("charge").without_field("currency").with_any_field("USD").was_created().mandatory();
    spans.event("payment accepted").with_no_other_fields().was_emitted().mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    2 of 2 mandatory assertions failed

    tests/suite/reports/misses.rs:N: span "charge" without currency, with some field = "USD"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/reports/mod.rs:N
                currency is "EUR", expected no value
                no field has "USD"

    tests/suite/reports/misses.rs:N: event "payment accepted" with no other fields
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "payment accepted" attempt=2 at tests/suite/reports/mod.rs:N
                it also has attempt, expected no other fields

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn a_wrong_level_or_target(spans: SpanAssertions) {
    spans.event("payment accepted").at_level(Level::DEBUG).with_target("shop").was_emitted().mandatory();
    spans
        .span("charge")
        .at_or_above(Level::WARN)
        .under_target("pay")
        .in_module("shop")
        .was_created()
        .mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    2 of 2 mandatory assertions failed

    tests/suite/reports/misses.rs:N: event "payment accepted" at DEBUG, with target "shop"
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "payment accepted" attempt=2 at tests/suite/reports/mod.rs:N
                level is INFO, expected DEBUG
                target is "shop::pay", expected "shop"

    tests/suite/reports/misses.rs:N: span "charge" at or above WARN, under target "pay", in module "shop"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/reports/mod.rs:N
                level is INFO, expected WARN or above
                target is "shop::pay", expected "pay" or below
                module is "suite::reports", expected "shop" or below

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn a_wrong_parent(spans: SpanAssertions) {
    spans.event("payment accepted").with_parent("checkout").was_emitted().mandatory();
    spans.span("charge").within("check_out").was_created().mandatory();
    spans.span("charge").within(expect::span("checkout").with_field("order", 8)).was_created().mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    3 of 3 mandatory assertions failed

    tests/suite/reports/misses.rs:N: event "payment accepted" with parent span "checkout"
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "payment accepted" attempt=2 at tests/suite/reports/mod.rs:N
                its parent is charge{amount=25 currency="EUR"}, expected span "checkout"; that is a higher ancestor, which `within` would accept

    tests/suite/reports/misses.rs:N: span "charge" within span "check_out"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/reports/mod.rs:N
                it is within checkout{order=7}, expected span "check_out"; did you mean "checkout"?

    tests/suite/reports/misses.rs:N: span "charge" within (span "checkout" with order = 8)
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/reports/mod.rs:N
                its ancestor is checkout{order=7}, but order is 7, expected 8

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}

#[rstest]
fn a_wrong_kind_of_ancestry(spans: SpanAssertions) {
    spans.span("charge").with_explicit_parent("checkout").was_created().mandatory();
    spans.span("charge").without_parent().follows_from("receipt").was_created().mandatory();
    spans.span("checkout").with_explicit_root().was_created().mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    3 of 3 mandatory assertions failed

    tests/suite/reports/misses.rs:N: span "charge" with explicit parent span "checkout"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/reports/mod.rs:N
                its parent is checkout{order=7}, but it was the current span, expected `parent:`

    tests/suite/reports/misses.rs:N: span "charge" without a parent, following from span "receipt"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/reports/mod.rs:N
                its parent is checkout{order=7}, expected none
                it follows from no known span, expected span "receipt"

    tests/suite/reports/misses.rs:N: span "checkout" as an explicit root
      expected: created at least 1 time
      found:    no matching span
      closest:  checkout{order=7} at tests/suite/reports/mod.rs:N
                it is a root because no span was current, expected `parent: None`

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

    tests/suite/reports/misses.rs:N: span "flush"
      expected: created at least 1 time
      found:    no matching span
      hint:     no span named "flush" was recorded
                if it ran on another thread or task, that needs a span, `bind`, `bind_future` or `thread_hook`
      hint:     this scope has recorded nothing at all: was it open while the code ran, and checked after?
                code under a subscriber of its own is not seen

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

    tests/suite/reports/misses.rs:N: span "charge"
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

    tests/suite/reports/misses.rs:N: span "charge"
      expected: created at least 1 time
      found:    no matching span
      hint:     no span named "charge" was recorded
                if it ran on another thread or task, that needs a span, `bind`, `bind_future` or `thread_hook`
      hint:     this scope's filter may have rejected it

    trace:
      WARN "card declined, retrying" attempt=1
    "#);
}
