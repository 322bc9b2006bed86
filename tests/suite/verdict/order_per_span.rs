//! `per` together with `after` and `before`, and on a sequence.

use rstest::rstest;
use tracing::{Span, info, info_span};
use tracing_span_assertions::prelude::*;

use crate::support::{assert_contains, report, without_line_numbers};

/// Plays a script: `(` and `)` open and close a request, `a` is the event "authorized" and `q` a query.
fn play(script: &str) {
    let (mut open, mut ids) = (Vec::new(), 1..);
    for letter in script.chars() {
        match letter {
            '(' => open.push(info_span!("request", id = ids.next()).entered()),
            ')' => drop(open.pop()),
            'a' => info!("authorized"),
            _ => drop(info_span!("query")),
        }
    }
}

#[rstest]
#[case("(aq)(aq)", [true, true, true])]
#[case("(aq)(qa)", [false, false, false])]
#[case::never_authorized("(aq)(q)", [false, true, false])]
#[case::an_empty_request("(aq)()", [true, true, false])]
#[case::outside_a_request("q(aq)q", [true, true, true])]
#[case::no_request_has_the_event("a()", [false, false, false])]
#[case::no_request("aq", [false, false, false])]
#[case::the_outer_event_is_not_the_inner_ones("(a(q))", [false, true, false])]
#[case::the_inner_event_is_the_outer_ones("((aq))", [true, true, true])]
#[case::only_the_outer_is_wrong("(q(aq)q)", [false, false, true])]
#[case::only_the_middle_is_wrong("(a(q(aq)))", [false, false, true])]
fn each_request_is_judged_by_what_is_inside_it(
    spans: SpanAssertions,
    #[case] script: &str,
    #[case] expected: [bool; 3],
) {
    let rules = [
        spans.span("query").per("request").before("authorized").was_not_created().finalize(),
        spans.span("query").after("authorized").per("request").was_created_once().finalize(),
        spans.sequence().per("request").event("authorized").created("query").finalize(),
    ];
    play(script);
    assert_eq!(rules.map(|rule| rule.check().is_ok()), expected);
}

#[rstest]
fn requests_may_overlap(spans: SpanAssertions) {
    let rules = [
        spans.span("query").per("request").before("authorized").was_not_created().finalize(),
        spans.sequence().per("request").event("authorized").created("query").only().finalize(),
    ];
    let [first, second, third]: [Span; 3] = std::array::from_fn(|_| info_span!("request"));
    for (request, script) in [(&first, "a"), (&second, "a"), (&first, "q"), (&second, "q"), (&third, "aq")] {
        request.in_scope(|| play(script));
    }
    rules.iter().for_each(Assertion::assert);
    info_span!("request").in_scope(|| first.in_scope(|| play("a")));
    assert_eq!(rules.map(|rule| rule.try_assert()), [true, false]);
}

#[rstest]
fn the_report_shows_the_request_that_broke_the_rule(spans: SpanAssertions) {
    spans.span("query").per("request").before("authorized").was_not_created().mandatory();
    spans.span("query").per("request").after("authorized").was_created().mandatory();
    spans.sequence().per("request").event("authorized").created("query").mandatory();
    play("(aq)(qa)(q)");
    insta::assert_snapshot!(report(spans).split("\ntrace:").next().unwrap(), @r#"
    3 of 3 mandatory assertions failed

    tests/suite/verdict/order_per_span.rs:N: span "query" per span "request" before event "authorized"
      expected: within each, not created
      found:    not so in 2 of 3
                request{id=2} at tests/suite/verdict/order_per_span.rs:N: created 1 time
                  before INFO "authorized" at tests/suite/verdict/order_per_span.rs:N
                  query at tests/suite/verdict/order_per_span.rs:N
                request{id=3} at tests/suite/verdict/order_per_span.rs:N: created 1 time

    tests/suite/verdict/order_per_span.rs:N: span "query" per span "request" after event "authorized"
      expected: within each, created at least 1 time
      found:    not so in 1 of 3
                request{id=2} at tests/suite/verdict/order_per_span.rs:N: created 0 times
                  after INFO "authorized" at tests/suite/verdict/order_per_span.rs:N

    tests/suite/verdict/order_per_span.rs:N: sequence of 2 steps per span "request"
      expected: within each, the steps in order
      found:    not so in 2 of 3
                request{id=2} at tests/suite/verdict/order_per_span.rs:N: 1 of 2 steps found
                request{id=3} at tests/suite/verdict/order_per_span.rs:N: 0 of 2 steps found
      within:   request{id=2}
      matched:  1. emitted event "authorized"
      expected: 2. created span "query"
      found:    nothing happened after step 1
      hint:     it happened too early, not after step 1:
                created query at tests/suite/verdict/order_per_span.rs:N
    "#);
}

#[rstest]
fn the_report_says_if_no_request_has_the_event(spans: SpanAssertions) {
    spans.span("query").per("request").before("authorized").was_not_created().mandatory();
    play("a()");
    assert_contains(
        &report(spans),
        r#"event "authorized" to be emitted within span "request", for `before` to apply to"#,
    );
}

#[rstest]
fn a_deep_nest_is_judged(spans: SpanAssertions) {
    play(&format!("{}aq{}", "(".repeat(3000), ")".repeat(3000)));
    spans.span("query").per("request").before("authorized").was_not_created().assert();
    spans.span("query").per("request").after("authorized").was_created_once().assert();
    spans.sequence().per("request").event("authorized").created("query").assert();
}

fn warnings_without_per(script: &str) -> String {
    let spans = SpanAssertions::scope();
    spans.span("query").within("request").before("authorized").was_not_created().mandatory();
    spans.span("query").per("request").before("authorized").was_not_created().if_any().mandatory();
    play(script);
    let warnings = spans.warnings().iter().map(ToString::to_string).collect::<Vec<_>>().join("\n");
    spans.dismiss();
    without_line_numbers(&warnings)
}

#[test]
fn before_without_per_is_vacuous_if_its_event_comes_in_another_request() {
    insta::assert_snapshot!(warnings_without_per("(aq)(qa)"), @r#"
    warning[vacuous]: this assertion stops at the first event "authorized", and checks nothing in the later spans
      --> tests/suite/verdict/order_per_span.rs:N
       = note: INFO "authorized" at tests/suite/verdict/order_per_span.rs:N came again in request{id=2}
       = help: to check each span up to its own such event, add `per("request")`
       = note: `spans.allow(Lint::Vacuous)` allows this
    "#);
}

#[rstest]
#[case::one_request("(aq)")]
#[case::again_in_the_same_request("(aqa)")]
#[case::again_outside("(aq)a")]
#[case::the_first_is_for_all("a(aq)(qa)")]
fn before_without_per_is_otherwise_silent(#[case] script: &str) {
    assert_eq!(warnings_without_per(script), "");
}
