//! Spans that turn up where their scope is not: on other threads, in other tests, or too late.

use rstest::rstest;
use tracing::{Span, info, info_span};
use tracing_span_assertions::{SpanAssertions, spans};

use crate::support::{OtherTest, elsewhere, has_no_default, messages};

/// A span that is the only thing keeping its parent open.
fn last_child() -> Span {
    info_span!(parent: &info_span!("parent"), "child")
}

#[rstest]
fn a_child_dropped_on_another_thread_closes_its_parent(spans: SpanAssertions) {
    let child = last_child();
    elsewhere(|| drop(child));
    spans.sequence().closed("child").closed("parent").assert();
}

#[rstest]
fn a_child_dropped_in_another_test_leaves_that_tests_spans_alone(spans: SpanAssertions) {
    let other = OtherTest::start();
    let (child, _theirs) = (last_child(), other.run(|_| last_child()));
    other.run(|_| drop(child));
    spans.any_span().was_closed_exactly(2).assert();
    assert_eq!(other.finish(), "INFO parent (open)\n└─ INFO child (open)");
}

#[rstest]
fn a_parent_from_another_subscriber_is_none(spans: SpanAssertions) {
    let theirs = elsewhere(|| {
        tracing::subscriber::with_default(tracing_subscriber::registry(), || info_span!("theirs"))
    });
    info!(parent: &theirs, "event");
    info_span!(parent: &theirs, "span");
    spans.span("span").without_parent().was_closed().assert();
    spans.event("event").without_parent().was_emitted().assert();
}

#[rstest]
fn a_test_that_enters_another_tests_span_keeps_its_own_scope(spans: SpanAssertions) {
    let other = OtherTest::start();
    other.run(|_| info_span!("theirs")).in_scope(|| info!("ours"));
    assert_eq!(spans.trace().to_string(), r#"INFO "ours""#);
    other.run(|theirs| theirs.span("theirs").was_entered().was_closed().assert());
    assert_eq!(other.finish(), "INFO theirs");
}

#[rstest]
#[case::bind(|spans: &SpanAssertions, theirs: Span| elsewhere(spans.bind(|| theirs.in_scope(|| info!("ours")))))]
#[case::thread_hook(|spans: &SpanAssertions, theirs: Span| {
    let hook = spans.thread_hook();
    elsewhere(|| (hook(), theirs.in_scope(|| info!("ours"))).1);
})]
#[case::dispatch(|spans: &SpanAssertions, theirs: Span| {
    let dispatch = spans.dispatch();
    elsewhere(|| tracing::dispatcher::with_default(&dispatch, || theirs.in_scope(|| info!("ours"))));
})]
fn an_explicit_installation_wins_over_a_span(
    spans: SpanAssertions,
    #[case] enter: fn(&SpanAssertions, Span),
) {
    let other = OtherTest::start();
    enter(&spans, other.run(|_| info_span!("theirs")));
    assert_eq!(messages(&spans), ["ours"]);
    assert_eq!(other.finish(), "INFO theirs");
}

#[rstest]
fn a_thread_follows_the_span_that_it_entered_last(spans: SpanAssertions) {
    let other = OtherTest::start();
    let (ours, theirs) = (info_span!("ours"), other.run(|_| info_span!("theirs")));
    elsewhere(move || {
        let ours = ours.entered();
        theirs.in_scope(|| info!("in theirs"));
        info!("in ours");
        let theirs = theirs.entered();
        drop(ours);
        info!("in theirs again");
        drop(theirs);
        assert!(has_no_default());
    });
    assert_eq!(messages(&spans), ["in ours"]);
    assert_eq!(other.run(messages), ["in theirs", "in theirs again"]);
}

#[rstest]
fn a_scope_opened_under_another_tests_span_may_outlast_it() {
    let other = OtherTest::start();
    let theirs = other.run(|_| info_span!("theirs")).entered();
    let spans = SpanAssertions::scope();
    info!("under it");
    drop(theirs);
    info!("after it");
    assert_eq!(messages(&spans), ["under it", "after it"]);
    drop(spans);
    assert!(has_no_default());
    assert_eq!(other.finish(), "INFO theirs");
}

#[rstest]
fn a_span_that_outlives_its_scope_disturbs_no_other(spans: SpanAssertions) {
    let other = OtherTest::start();
    let stale = other.run(|_| last_child());
    other.finish();

    let _ours = last_child();
    stale.in_scope(|| info!("ours"));
    drop(stale);
    assert_eq!(spans.trace().to_string(), "INFO parent (open)\n└─ INFO child (open)\nINFO \"ours\"");
}

#[rstest]
fn a_span_that_outlives_its_scope_brings_no_default_along(spans: SpanAssertions) {
    let stale = last_child();
    let untouched = spans.any_span().was_not_entered().was_not_closed().finalize();
    drop(spans);
    assert!(stale.in_scope(has_no_default));
    drop(stale);
    untouched.assert();
}
