//! Something came close, but for its level, target or ancestry.

use insta::assert_snapshot;
use rstest::rstest;
use tracing::Level;
use tracing_span_assertions::{SpanAssertions, expect, spans};

use super::checkout;
use crate::support::report;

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

    tests/suite/verdict/reports/places.rs:N: event "payment accepted" at DEBUG, with target "shop"
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "payment accepted" attempt=2 at tests/suite/verdict/reports/mod.rs:N
                level is INFO, expected DEBUG
                target is "shop::pay", expected "shop"

    tests/suite/verdict/reports/places.rs:N: span "charge" at or above WARN, under target "pay", in module "shop"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                level is INFO, expected WARN or above
                target is "shop::pay", expected "pay" or below
                module is "suite::verdict::reports", expected "shop" or below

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

    tests/suite/verdict/reports/places.rs:N: event "payment accepted" with parent span "checkout"
      expected: emitted at least 1 time
      found:    no matching event
      closest:  INFO "payment accepted" attempt=2 at tests/suite/verdict/reports/mod.rs:N
                its parent is charge{amount=25 currency="EUR"}, expected span "checkout"; that is a higher ancestor, which `within` would accept

    tests/suite/verdict/reports/places.rs:N: span "charge" within span "check_out"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                it is within checkout{order=7}, expected span "check_out"; did you mean "checkout"?
      hint:     it misses charge{amount=25 currency="EUR"} because it says "check_out" where the code says "checkout";
                write "checkout"

    tests/suite/verdict/reports/places.rs:N: span "charge" within (span "checkout" with order = 8)
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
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

    tests/suite/verdict/reports/places.rs:N: span "charge" with explicit parent span "checkout"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                its parent is checkout{order=7}, but it was the current span, expected `parent:`

    tests/suite/verdict/reports/places.rs:N: span "charge" without a parent, following from span "receipt"
      expected: created at least 1 time
      found:    no matching span
      closest:  charge{amount=25 currency="EUR"} at tests/suite/verdict/reports/mod.rs:N
                its parent is checkout{order=7}, expected none
                it follows from no known span, expected span "receipt"

    tests/suite/verdict/reports/places.rs:N: span "checkout" as an explicit root
      expected: created at least 1 time
      found:    no matching span
      closest:  checkout{order=7} at tests/suite/verdict/reports/mod.rs:N
                it is a root because no span was current, expected `parent: None`

    trace:
      INFO checkout{order=7}
      ├─ INFO charge{amount=25 currency="EUR"}
      │  ├─ WARN "card declined, retrying" attempt=1
      │  └─ INFO "payment accepted" attempt=2
      └─ INFO receipt
    "#);
}
