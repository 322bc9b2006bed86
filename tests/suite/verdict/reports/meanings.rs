//! `or`, `except`, `each`, secrets, `consecutively` and the patterns that combine.

use insta::assert_snapshot;
use rstest::rstest;
use tracing::{Level, info, info_span};
use tracing_span_assertions::expect::{self, any_event, any_span, contains, span};
use tracing_span_assertions::{SpanAssertions, spans};

use super::checkout;
use crate::support::report;

fn findings(spans: SpanAssertions) -> String {
    report(spans).split("\n\ntrace").next().unwrap().to_owned()
}

#[rstest]
fn the_closest_alternative(spans: SpanAssertions) {
    spans.span("refund").or(span("charge").with_field("amount", 30)).was_created().mandatory();
    spans
        .event("payment accepted")
        .with_parent(span("refund").or(span("charge").with_field("currency", "USD")))
        .was_emitted()
        .mandatory();
    spans.span("chrage").or("no such span").was_created().mandatory();
    checkout(7);
    assert_snapshot!(findings(spans), @r#"
    3 of 3 mandatory assertions failed

    tests/suite/verdict/reports/meanings.rs:N: span "refund" or (span "charge" with amount = 30)
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                for the alternative span "charge" with amount = 30:
                amount is 25, expected 30

    tests/suite/verdict/reports/meanings.rs:N: event "payment accepted" with parent (span "refund" or (span "charge" with currency = "USD"))
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "payment accepted" attempt=2 at tests/suite/verdict/reports/mod.rs:N
                its parent is charge{amount=25 currency="EUR"}, but for (span "charge" with currency = "USD"), currency is "EUR", expected "USD"

    tests/suite/verdict/reports/meanings.rs:N: span "chrage" or span "no such span"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                for the alternative span "chrage":
                name is "charge", expected "chrage"
      hint:     it misses charge{amount=25 currency="EUR"} because it says "chrage" where the code says "charge";
                write "charge"
    "#);
}

#[rstest]
fn an_exception(spans: SpanAssertions) {
    spans.any_event().at_or_above(Level::WARN).except(contains("expired")).was_not_emitted().mandatory();
    spans.span("charge").except(any_span().within("checkout")).was_created().mandatory();
    checkout(7);
    assert_snapshot!(findings(spans), @r#"
    2 of 2 mandatory assertions failed

    tests/suite/verdict/reports/meanings.rs:N: any event at or above WARN, except (any event with message containing "expired")
      expected: not emitted
      found:    emitted 1 time
                WARN "card declined, retrying" attempt=1 at tests/suite/verdict/reports/mod.rs:N
                  it is not excepted as (any event with message containing "expired"): message is "card declined, retrying", expected text containing "expired"

    tests/suite/verdict/reports/meanings.rs:N: span "charge" except (any span within span "checkout")
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                it is excepted as any span within span "checkout"
    "#);
}

#[rstest]
fn what_breaks_an_each(spans: SpanAssertions) {
    spans.span("charge").each(any_span().with_field("receipt", expect::any_value())).mandatory();
    spans.any_event().each(any_event().with_field("attempt", 2)).was_emitted_once().mandatory();
    spans.span("no such span").each(any_span().without_parent()).mandatory();
    checkout(7);
    info_span!("charge", receipt = 1);
    assert_snapshot!(findings(spans), @r#"
    3 of 3 mandatory assertions failed

    tests/suite/verdict/reports/meanings.rs:N: span "charge"
      expected: each to match any span with receipt set
      found:    1 of 2 does not
                charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                  receipt is declared but has no value, expected any value

    tests/suite/verdict/reports/meanings.rs:N: any event
      expected: emitted exactly 1 time
      found:    emitted 2 times
                WARN "card declined, retrying" attempt=1 at tests/suite/verdict/reports/mod.rs:N
                INFO "payment accepted" attempt=2 at tests/suite/verdict/reports/mod.rs:N
      expected: each to match any event with attempt = 2
      found:    1 of 2 does not
                WARN "card declined, retrying" attempt=1 at tests/suite/verdict/reports/mod.rs:N
                  attempt is 1, expected 2

    tests/suite/verdict/reports/meanings.rs:N: span "no such span"
      expected: at least one match, for `each` to apply to
      found:    no matching span
      hint:     no span named "no such span" was recorded
    "#);
}

#[rstest]
fn a_secret(spans: SpanAssertions) {
    spans.secret("hi").was_not_recorded().because("it signs the orders").mandatory();
    info_span!("sign", key = ?b"hi").record("key", "***").in_scope(|| info!(digest = "0a6869", "signed"));
    assert_snapshot!(findings(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/meanings.rs:N: the secret
      because:  it signs the orders
      expected: not recorded
      found:    recorded 2 times
                sign{key="***"} at tests/suite/verdict/reports/meanings.rs:N
                  in an overwritten value of key, as a list of bytes: "[104, 105]"
                INFO "signed" digest="0a6869" at tests/suite/verdict/reports/meanings.rs:N
                  in digest, in hex: "0a6869"
    "#);
}

#[rstest]
fn a_step_between_consecutive_ones(spans: SpanAssertions) {
    spans.sequence().entered("charge").event("payment accepted").consecutively().mandatory();
    checkout(7);
    assert_snapshot!(findings(spans), @r#"
    1 of 1 mandatory assertions failed

    tests/suite/verdict/reports/meanings.rs:N: sequence of 2 consecutive steps
      matched:  1. entered span "charge"
      expected: 2. emitted event "payment accepted", with nothing before it
      found:    emitted WARN "card declined, retrying" attempt=1 at tests/suite/verdict/reports/mod.rs:N
      hint:     it happened later:
                emitted INFO "payment accepted" attempt=2 at tests/suite/verdict/reports/mod.rs:N
    "#);
}

#[rstest]
fn patterns(spans: SpanAssertions) {
    info!(amount = ?30, status = 200, "paid");
    spans.event("paid").with_field("amount", expect::typed(30)).was_emitted().mandatory();
    spans.event("paid").with_field("status", expect::one_of([502, 503])).was_emitted().mandatory();
    spans.event("paid").with_field("status", expect::not(200..300)).was_emitted().mandatory();
    assert_snapshot!(findings(spans), @r#"
    3 of 3 mandatory assertions failed

    tests/suite/verdict/reports/meanings.rs:N: event "paid" with amount being 30 as a typed value
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "paid" amount=30 status=200 at tests/suite/verdict/reports/meanings.rs:N
                amount is 30, expected 30 as a typed value (text from `%` or `?` never matches `typed`)

    tests/suite/verdict/reports/meanings.rs:N: event "paid" with status being one of [502, 503]
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "paid" amount=30 status=200 at tests/suite/verdict/reports/meanings.rs:N
                status is 200, expected one of [502, 503]

    tests/suite/verdict/reports/meanings.rs:N: event "paid" with status being anything but an integer in 200..300
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "paid" amount=30 status=200 at tests/suite/verdict/reports/meanings.rs:N
                status is 200, expected anything but an integer in 200..300
    "#);
}
