//! How assertions and scopes end.

use std::error::Error;

use rstest::rstest;
use tracing::{info, info_span};
use tracing_span_assertions::expect::{EventMatcher, SpanMatcher};
use tracing_span_assertions::{Assertion, Failure, SpanAssertions, spans};

use crate::subprocess::{Run, this_binary};
use crate::support::{assert_contains, has_no_default, messages, panic_of};

#[rstest]
fn an_assertion_can_be_declared_before_or_after_the_code(spans: SpanAssertions) {
    spans.event("paid").was_emitted_exactly(1).mandatory();
    info!("paid");
    spans.event("paid").was_emitted_exactly(1).mandatory();
    assert!(spans.verify().is_ok());
}

#[rstest]
fn every_level_is_recorded(spans: SpanAssertions) {
    tracing::trace!(target: "a_dependency", "detail");
    assert_eq!(messages(&spans), ["detail"]);
}

#[rstest]
fn the_drop_panics_once_with_every_failure_and_its_line(spans: SpanAssertions) {
    let line = line!();
    spans.span("charge").was_created().mandatory();
    spans.span("refund").was_not_created().mandatory();
    spans.sequence().event("paid").mandatory();

    let report = panic_of(|| drop(spans));
    assert_contains(&report, "2 of 3 mandatory assertions failed");
    assert_contains(&report, &format!("{}:{}: span \"charge\"", file!(), line + 1));
    assert_contains(&report, &format!("{}:{}: sequence", file!(), line + 3));
    assert!(has_no_default());
}

#[rstest]
fn a_mandatory_assertion_that_held_once_must_still_hold_at_the_end(spans: SpanAssertions) {
    spans.event("declined").was_not_emitted().mandatory().assert();
    info!("declined");
    assert!(spans.verify().is_err());
}

#[rstest]
fn a_finalized_assertion_is_checked_only_when_asked(spans: SpanAssertions) {
    let paid = spans.event("paid").was_emitted().finalize();
    assert!(spans.verify().is_ok());
    assert_eq!(panic_of(|| paid.assert()), paid.check().unwrap_err().to_string());
}

#[rstest]
fn a_builder_can_assert_at_once(spans: SpanAssertions) {
    assert_contains(&panic_of(|| spans.event("paid").was_emitted().assert()), "assertion failed");
    info!("paid");
    spans.event("paid").was_emitted().assert();
}

#[rstest]
fn dismiss_verifies_nothing(spans: SpanAssertions) {
    let paid = spans.event("paid").was_emitted().mandatory();
    drop(spans.span("charge"));
    spans.dismiss();
    assert!(has_no_default());
    assert!(!paid.try_assert());
}

#[rstest]
fn answers_are_final_once_the_scope_has_ended(spans: SpanAssertions) {
    let job = info_span!("job", state = "new");
    let open = spans.span("job").with_field("state", "new").was_created().was_not_closed().finalize();
    drop(spans);
    job.record("state", "done");
    drop(job);
    assert!(open.try_assert());
}

#[rstest]
#[case::span(|spans: &SpanAssertions| drop(spans.span("charge").was_not_created()))]
#[case::without_a_matcher(|spans: &SpanAssertions| drop(spans.build()))]
#[case::event(|spans: &SpanAssertions| drop(spans.any_event().was_not_emitted().because("quiet")))]
#[case::sequence(|spans: &SpanAssertions| drop(spans.sequence().event("paid")))]
fn a_builder_that_was_never_ended_fails_its_scope(
    spans: SpanAssertions,
    #[case] forget: fn(&SpanAssertions),
) {
    forget(&spans);
    assert_contains(&panic_of(|| drop(spans)), &format!("1 assertion never ended\n\n{}:", file!()));
}

#[rstest]
fn a_builder_that_outlives_its_scope_cannot_pass_silently(spans: SpanAssertions) {
    let (unended, late) = (spans.event("paid").was_emitted(), spans.event("paid").was_emitted());
    let true_but_late = spans.event("paid").was_not_emitted();
    drop(spans);
    assert_contains(&panic_of(|| drop(unended)), "never ended");
    assert_contains(&panic_of(|| late.mandatory()), "its scope had ended");
    true_but_late.mandatory();
}

#[test]
fn the_previous_dispatcher_is_restored() {
    let outer = tracing::Dispatch::new(tracing_subscriber::registry());
    let is_outer = || tracing::dispatcher::get_default(|it| it.is::<tracing_subscriber::Registry>());
    tracing::dispatcher::with_default(&outer, || {
        let spans = SpanAssertions::scope();
        info!("ours");
        assert_eq!(messages(&spans), ["ours"]);
        drop(spans);
        assert!(is_outer());
    });
    assert!(has_no_default());
}

#[test]
fn a_test_that_panics_keeps_its_own_message() {
    let message = panic_of(|| {
        let spans = SpanAssertions::scope();
        spans.span("charge").was_created().mandatory();
        let _unended = spans.any_span();
        info_span!("checkout").in_scope(|| panic!("out of stock"));
    });
    assert_eq!(message, "out of stock");
    assert!(has_no_default());
}

#[test]
fn a_test_that_panics_prints_its_trace() {
    let test = "scope_and_registry::verification::a_test_that_panics_keeps_its_own_message";
    let run = Run::of_one_test(&mut this_binary(&[test, "--exact", "--nocapture"], &[]));
    assert_contains(&run.stderr, "skips the mandatory assertions\n\ntrace:\n  INFO checkout\n");
}

#[rstest]
fn a_failure_is_an_error_that_unwrap_shows_in_full(spans: SpanAssertions) {
    fn shareable<T: Clone + std::fmt::Debug + Send + Sync + 'static>() {}
    let _ =
        (shareable::<Assertion>, shareable::<Failure>, shareable::<SpanMatcher>, shareable::<EventMatcher>);

    spans.event("paid").was_emitted().mandatory();
    let failure: Box<dyn Error + Send + Sync> = spans.verify().unwrap_err().into();
    assert_eq!(format!("{failure:?}"), failure.to_string());
}
