//! `each`, `was_X_once`, and the endings that wait.

use std::time::Duration;

use rstest::rstest;
use tracing::field::Empty;
use tracing::{info, info_span};
use tracing_span_assertions::expect::{any_event, any_span, any_value};
use tracing_span_assertions::{AssertionRegistry, SpanAssertions, spans};

use crate::support::{PATIENCE, assert_contains, panic_of, report};

#[rstest]
fn needs_a_match_and_follows_late_values(spans: SpanAssertions) {
    let each = spans.span("checkout").each(any_span().with_field("receipt_id", any_value())).finalize();
    assert!(!each.try_assert());
    info_span!("checkout", receipt_id = 1);
    info_span!("other");
    assert!(each.try_assert());
    let late = info_span!("checkout", receipt_id = Empty);
    assert!(!each.try_assert());
    late.record("receipt_id", 2);
    assert!(each.try_assert());
}

#[rstest]
fn chains_with_other_criteria_and_later_conditions(spans: SpanAssertions) {
    info_span!("request").in_scope(|| info!(n = 1, "paid"));
    info!(n = 2, "paid");
    let within = || spans.event("paid").each(any_event().within("request"));
    assert!(!within().finalize().try_assert());
    assert!(within().with_field("n", 1).was_emitted_once().finalize().try_assert());
    assert!(!within().with_field("n", 1).was_emitted_exactly(2).finalize().try_assert());
    assert!(!within().with_field("n", 1).each("shipped").finalize().try_assert());
}

#[rstest]
fn once(spans: SpanAssertions) {
    let job = || spans.span("job");
    let all = [
        job().was_created_once(),
        job().was_entered_once(),
        job().was_exited_once(),
        job().was_closed_once(),
    ];
    let mut all = Vec::from(all.map(|it| it.finalize()));
    all.push(spans.any_event().was_emitted_once().finalize());
    for holds in [false, true, false] {
        assert!(all.iter().all(|it| it.try_assert() == holds));
        info_span!("job").in_scope(|| info!("done"));
    }
}

#[rstest]
fn a_builder_waits(spans: SpanAssertions) {
    std::thread::spawn(spans.bind(|| drop(info_span!("flush", rows = 3))));
    spans.span("flush").each(any_span().with_field("rows", 3)).wait(PATIENCE);
    futures::executor::block_on(spans.sequence().closed("flush").wait_async(PATIENCE));

    let never = || spans.event("never").was_emitted();
    assert_contains(&panic_of(|| never().wait(Duration::ZERO)), "after waiting");
    assert_contains(
        &panic_of(|| futures::executor::block_on(never().wait_async(Duration::ZERO))),
        "after waiting",
    );
}

#[rstest]
fn a_wait_that_is_never_awaited_fails_its_scope(spans: SpanAssertions) {
    drop(spans.event("paid").was_emitted().wait_async(PATIENCE));
    assert_contains(&report(spans), "1 assertion never ended");
}

#[test]
fn a_registry_refuses_a_wait_that_could_only_return_at_once() {
    let registry = AssertionRegistry::default();
    assert_contains(
        &panic_of(|| registry.any_event().was_not_emitted().wait(PATIENCE)),
        "`wait()` means nothing",
    );
    assert_contains(&panic_of(|| registry.any_event().was_emitted().wait(Duration::ZERO)), "after waiting");
}
