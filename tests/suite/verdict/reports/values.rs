//! Something came close, but for its fields.

use insta::assert_snapshot;
use rstest::rstest;
use tracing::{info, info_span};
use tracing_span_assertions::{SpanAssertions, expect, spans};

use super::checkout;
use crate::support::report;

#[rstest]
fn a_misspelt_or_missing_field(spans: SpanAssertions) {
    spans.span("charge").with_field("amout", 25).was_created().mandatory();
    spans.span("charge").with_field("receipt", "r-1").with_span_field("user").was_created().mandatory();
    checkout(7);
    assert_snapshot!(report(spans), @r#"
    2 of 2 mandatory assertions failed

    tests/suite/verdict/reports/values.rs:N: span "charge" with amout = 25
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                it has no field "amout"; did you mean "amount"?

    tests/suite/verdict/reports/values.rs:N: span "charge" declaring field "user", with receipt = "r-1"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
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

    tests/suite/verdict/reports/values.rs:N: span "charge" with amount = 30, within span "checkout"
      expected: closed exactly 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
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

    tests/suite/verdict/reports/values.rs:N: span "charge" with amount = "25"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                amount is 25, expected "25" (an integer never matches a string)
      hint:     it misses charge{amount=25 currency="EUR"} because it says "25" where the value's type needs 25;
                write the pattern as 25

    tests/suite/verdict/reports/values.rs:N: span "charge" with amount = 25.0
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                amount is 25, expected 25.0 (an integer never matches a float)
      hint:     it misses charge{amount=25 currency="EUR"} because it says 25.0 where the value's type needs 25;
                write the pattern as 25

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

    tests/suite/verdict/reports/values.rs:N: event "sampled" with rate = 0.1
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "sampled" rate=0.10000000149011612 at tests/suite/verdict/reports/values.rs:N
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

    tests/suite/verdict/reports/values.rs:N: any event with message containing "declined"
      expected: emitted at least 1 time
      found:    no matching event
      hint:     it misses INFO (no message) error="card declined" because the text is in the field `error`, and the event has no message;
                use `any_event().with_any_field(..)`, which searches the message and every field

    tests/suite/verdict/reports/values.rs:N: any event with amount = 25
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO (no message) error="card declined" at tests/suite/verdict/reports/values.rs:N
                it has no field "amount"; charge{amount=25} has it, so ask with `with_context_field`
      hint:     it misses INFO (no message) error="card declined" because the field `amount` is on the enclosing span charge{amount=25};
                ask with `with_context_field("amount", ..)`, which reads the spans too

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

    tests/suite/verdict/reports/values.rs:N: span "job" with state = "new"
      expected: created at least 1 time
      found:    no matching span
      closest:  job{state="done"} at tests/suite/verdict/reports/values.rs:N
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

    tests/suite/verdict/reports/values.rs:N: event "ran" with sql = "SELECT a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_c"…(+121 bytes)
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "ran" sql="SELECT a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_column, a_c"…(+120 bytes) at tests/suite/verdict/reports/values.rs:N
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

    tests/suite/verdict/reports/values.rs:N: span "charge" without currency, with some field = "USD"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                currency is "EUR", expected no value
                no field has "USD"

    tests/suite/verdict/reports/values.rs:N: event "payment accepted" with no other fields
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "payment accepted" attempt=2 at tests/suite/verdict/reports/mod.rs:N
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
fn a_match_that_needed_unescaping_says_so(spans: SpanAssertions, #[values(true, false)] is_escaped: bool) {
    if is_escaped {
        tracing::info!(name = ?"a\nb")
    } else {
        tracing::info!(name = "a\nb")
    }
    spans.any_event().with_any_field(expect::contains("\n")).was_not_emitted().mandatory();
    assert_eq!(report(spans).contains("matched in name, once its text is unescaped: "), is_escaped);
}
