//! `if_any()`, with which a rule also holds in a test that has nothing for it to apply to.

use rstest::rstest;
use tracing::{Span, info, info_span};
use tracing_span_assertions::prelude::*;

use crate::support::{assert_contains, panic_of};

type Rule = fn(&SpanAssertions) -> Assertion;

/// Runs a request with two jobs at once, and returns what keeps them open.
fn wrong_request() -> [Span; 2] {
    let _request = info_span!("request").entered();
    info!("stopped");
    info_span!("job").in_scope(|| [Span::current(), info_span!("job").in_scope(Span::current)])
}

fn right_request() {
    let _request = info_span!("request").entered();
    info!("stopped");
    info_span!("job", id = 1).in_scope(|| info!("done"));
}

fn has_an_id() -> expect::SpanMatcher {
    expect::any_span().with_field("id", expect::any_value())
}

#[rstest]
#[case::each(|it: &SpanAssertions| it.span("job").each(has_an_id()).if_any().finalize())]
#[case::closure(|it: &SpanAssertions| it.span("job").each_satisfies("closed", |job| job.is_closed()).if_any().finalize())]
#[case::all_closed(|it: &SpanAssertions| it.span("job").all_closed().if_any().finalize())]
#[case::peak(|it: &SpanAssertions| it.span("job").had_peak_concurrency(..=1).if_any().finalize())]
#[case::peak_per(|it: &SpanAssertions| it.span("job").per("request").had_peak_concurrency(..=1).if_any().finalize())]
#[case::count_per(|it: &SpanAssertions| it.event("done").per("request").was_emitted_once().if_any().finalize())]
#[case::after(|it: &SpanAssertions| it.span("job").after("stopped").all_closed().if_any().finalize())]
#[case::before(|it: &SpanAssertions| it.span("job").before("done").each(has_an_id()).if_any().finalize())]
#[case::before_per(|it: &SpanAssertions| it.span("job").per("request").before("done").was_created_once().if_any().finalize())]
#[case::sequence(|it: &SpanAssertions| it.sequence().per("request").created("job").event("done").if_any().finalize())]
fn holds_without_a_match_and_still_fails_on_a_wrong_one(
    #[case] rule: Rule,
    #[values(true, false)] is_right: bool,
) {
    let spans = SpanAssertions::scope();
    spans.deny_warnings();
    let rule = rule(&spans);
    rule.assert();
    let _open = if is_right { (right_request(), None) } else { ((), Some(wrong_request())) };
    assert_eq!(rule.check().is_ok(), is_right);
}

#[rstest]
fn a_count_stays_strict(spans: SpanAssertions) {
    assert!(!spans.span("job").was_created().all_closed().if_any().finalize().try_assert());
    info_span!("request");
    assert!(!spans.span("job").per("request").was_created_once().if_any().finalize().try_assert());
    assert!(spans.span("job").per("request").all_closed().if_any().finalize().try_assert());
}

#[rstest]
fn a_peak_is_checked_in_a_span_between_two_others(spans: SpanAssertions) {
    let _outer = info_span!("request").entered();
    let _first = info_span!("job").entered();
    info_span!("request").in_scope(|| info_span!("job").in_scope(|| info_span!("request")));
    assert!(!spans.span("job").per("request").had_peak_concurrency(2..).if_any().finalize().try_assert());
}

#[rstest]
fn is_refused_where_it_would_mean_nothing(spans: SpanAssertions) {
    assert_contains(&panic_of(|| spans.span("job").was_created().if_any()), "`if_any()` must follow");
    assert_contains(&panic_of(|| spans.sequence().event("done").if_any()), "needs `per(..)`");
}

#[rstest]
#[case::subject(|it: &SpanAssertions| it.span("Job").all_closed().if_any().mandatory())]
#[case::per(|it: &SpanAssertions| it.event("done").per("reqeust").was_emitted().if_any().mandatory())]
#[case::marker(|it: &SpanAssertions| it.span("job").after("Stopped").all_closed().if_any().mandatory())]
fn a_typo_that_leaves_it_nothing_to_check_is_a_near_miss(spans: SpanAssertions, #[case] rule: Rule) {
    let _open = wrong_request();
    rule(&spans);
    assert_eq!(spans.warnings().iter().map(|it| it.lint()).collect::<Vec<_>>(), [Lint::NearMiss]);
    spans.dismiss();
}

#[rstest]
fn a_missing_enclosing_span_is_no_warning(spans: SpanAssertions) {
    spans.deny_warnings();
    info_span!("query");
    spans.span("query").per("request").was_created_at_most(1).if_any().mandatory();
}
