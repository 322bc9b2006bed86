//! `or` and `except`.

use rstest::rstest;
use tracing::field::Empty;
use tracing::{Level, error, info, info_span, warn};
use tracing_span_assertions::expect::{self, any_event, any_span, contains, event, span};
use tracing_span_assertions::{AssertionRegistry, AssertionsLayer, SpanAssertions, spans};
use tracing_subscriber::layer::SubscriberExt;

use crate::support::{assert_contains, panic_of};

#[rstest]
fn except_still_catches_an_event_with_no_message(spans: SpanAssertions) {
    let no_other = spans
        .any_event()
        .at_or_above(Level::WARN)
        .except(contains("old format"))
        .was_not_emitted()
        .finalize();
    warn!("the file has the old format");
    assert!(no_other.try_assert());
    error!(error = "card declined");
    assert!(!no_other.try_assert());
}

#[rstest]
fn later_conditions_apply_to_both_and_earlier_ones_do_not(spans: SpanAssertions) {
    info!(n = 1, "declined");
    warn!(n = 1, "declined");
    info!(n = 1, "expired");
    info!(n = 2, "expired");
    info!(n = 1, extra = 0, "expired");
    let count = |matcher| spans.trace().find_events(matcher).count();
    let either = || event("declined").at_level(Level::WARN).or("expired");
    assert_eq!(count(either()), 4);
    assert_eq!(count(either().with_field("n", 1)), 3);
    assert_eq!(count(either().with_field("n", 1).with_no_other_fields()), 2);
    assert_eq!(count(either().except(any_event().with_field("n", 1)).or("declined")), 3);
}

#[rstest]
fn what_matches_both_counts_once(spans: SpanAssertions) {
    info_span!("job", n = 1);
    spans.span("job").or(any_span().with_field("n", 1)).was_created_once().assert();
}

#[rstest]
fn a_late_value_flips_an_exception(spans: SpanAssertions) {
    let expected = span("retry").with_field("expected", true);
    let warnings = spans
        .any_event()
        .except(any_event().within(&expected).at_level(Level::WARN))
        .was_emitted_once()
        .finalize();
    let retries = spans.span("retry").except(&expected).was_not_created().finalize();
    let retry = info_span!("retry", expected = Empty);
    retry.in_scope(|| (warn!("slow"), error!("died")));
    for is_expected in [false, true, false] {
        retry.record("expected", is_expected);
        assert_eq!((warnings.try_assert(), retries.try_assert()), (is_expected, is_expected));
    }
}

#[rstest]
fn an_exception_may_name_the_span_of_an_earlier_step(#[values(true, false)] is_another: bool) {
    let registry = AssertionRegistry::default();
    let _default = tracing::subscriber::set_default(
        tracing_subscriber::registry().with(AssertionsLayer::new(&registry)),
    );
    let job = expect::id();
    let another =
        registry.sequence().entered(span("job").with_id(&job)).entered(span("job").except(&job)).finalize();
    let first = info_span!("job");
    first.in_scope(|| ());
    first.in_scope(|| ());
    drop(first);
    (0..4).for_each(|_| info!(forgets = "x".repeat(600 << 10)));
    if is_another {
        info_span!("job").in_scope(|| ());
    }
    assert_eq!(another.check().is_ok(), is_another);
}

#[rstest]
fn an_id_that_stands_for_nothing_is_refused(spans: SpanAssertions) {
    let job = expect::id();
    let perhaps_bound = span("job").with_id(&job).or("task");
    assert_contains(
        &panic_of(|| spans.sequence().created(perhaps_bound).closed(any_span().except(&job))),
        "in an earlier step",
    );
    assert_contains(&panic_of(|| spans.any_span().except(&job)), "use it in `sequence()`");
    assert_contains(&panic_of(|| spans.span("job").or(&job)), "use it in `sequence()`");
    assert_contains(&panic_of(|| spans.any_span().each(&job)), "use it in `sequence()`");
}
