//! Every criterion, at and around the count it asks for.

use rstest::rstest;
use tracing::{info, info_span};
use tracing_span_assertions::assertion::{AssertionBuilder, Constrained, EventBuilder, NoCriteria};
use tracing_span_assertions::{SpanAssertions, spans};

type Builder = AssertionBuilder<NoCriteria>;
type Criterion = fn(Builder) -> AssertionBuilder<Constrained>;
type Counted = fn(Builder, usize) -> AssertionBuilder<Constrained>;

/// Leaves four different counts, so that no criterion can pass on another's.
fn five_created_four_entered_three_exited_two_closed() -> impl Sized {
    info_span!("job").in_scope(|| ());
    info_span!("job").in_scope(|| ());
    info_span!("other").in_scope(|| info!("job"));
    let twice = info_span!("job");
    twice.in_scope(|| ());
    (twice.entered(), info_span!("job"), info_span!("job"))
}

#[rstest]
#[case::created(
    5,
    Builder::was_created_exactly,
    Builder::was_created_at_least,
    Builder::was_created_many,
    Builder::was_created_at_most
)]
#[case::entered(
    4,
    Builder::was_entered_exactly,
    Builder::was_entered_at_least,
    Builder::was_entered_many,
    Builder::was_entered_at_most
)]
#[case::exited(
    3,
    Builder::was_exited_exactly,
    Builder::was_exited_at_least,
    Builder::was_exited_many,
    Builder::was_exited_at_most
)]
#[case::closed(
    2,
    Builder::was_closed_exactly,
    Builder::was_closed_at_least,
    Builder::was_closed_many,
    Builder::was_closed_at_most
)]
fn counts_are_sums_over_matching_spans(
    spans: SpanAssertions,
    #[case] count: usize,
    #[case] exactly: Counted,
    #[case] at_least: Counted,
    #[case] many: Counted,
    #[case] at_most: Counted,
) {
    let _open = five_created_four_entered_three_exited_two_closed();
    let around = |criterion: Counted| {
        [count - 1, count, count + 1].map(|times| criterion(spans.span("job"), times).finalize().try_assert())
    };
    assert_eq!(around(exactly), [false, true, false]);
    assert_eq!(around(at_least), [true, true, false]);
    assert_eq!(around(many), [true, true, false]);
    assert_eq!(around(at_most), [false, true, true]);
}

#[rstest]
#[case::created(1, Builder::was_created, Builder::was_not_created)]
#[case::entered(2, Builder::was_entered, Builder::was_not_entered)]
#[case::exited(3, Builder::was_exited, Builder::was_not_exited)]
#[case::closed(4, Builder::was_closed, Builder::was_not_closed)]
fn was_and_was_not_turn_at_their_own_step(
    spans: SpanAssertions,
    #[case] turning_step: usize,
    #[case] was: Criterion,
    #[case] was_not: Criterion,
) {
    let (was, was_not) = (was(spans.span("job")).finalize(), was_not(spans.span("job")).finalize());
    let check = |step| {
        assert_eq!((was.try_assert(), was_not.try_assert()), (step >= turning_step, step < turning_step));
    };
    check(0);
    let job = info_span!("job");
    check(1);
    job.in_scope(|| check(2));
    check(3);
    drop(job);
    check(4);
}

#[rstest]
#[case::emitted(EventBuilder::was_emitted, [false, true, true, true])]
#[case::not_emitted(EventBuilder::was_not_emitted, [true, false, false, false])]
#[case::exactly(|it: EventBuilder<_>| it.was_emitted_exactly(2), [false, false, true, false])]
#[case::at_least(|it: EventBuilder<_>| it.was_emitted_at_least(2), [false, false, true, true])]
#[case::at_most(|it: EventBuilder<_>| it.was_emitted_at_most(2), [true, true, true, false])]
#[case::chained(|it: EventBuilder<_>| it.was_emitted().was_emitted_at_most(2), [false, true, true, false])]
fn events_are_counted(
    spans: SpanAssertions,
    #[case] criterion: fn(EventBuilder<NoCriteria>) -> EventBuilder<Constrained>,
    #[case] from_zero_up: [bool; 4],
) {
    let assertion = criterion(spans.event("paid")).finalize();
    for holds in from_zero_up {
        assert_eq!(assertion.try_assert(), holds);
        info_span!("paid", message = "paid").in_scope(|| info!("paid"));
    }
}

#[rstest]
fn all_closed_needs_a_span_and_none_open(spans: SpanAssertions) {
    let all_closed = spans.span("job").all_closed().finalize();
    let _unrelated = info_span!("other");
    assert!(!all_closed.try_assert());
    let (first, second) = (info_span!("job"), info_span!("job"));
    drop(first);
    assert!(!all_closed.try_assert());
    drop(second);
    assert!(all_closed.try_assert());
    let _third = info_span!("job");
    assert!(!all_closed.try_assert());
}

#[rstest]
fn a_clone_or_a_child_keeps_a_span_open(spans: SpanAssertions) {
    let closed = spans.span("job").was_closed().finalize();
    let job = info_span!("job");
    let (clone, child) = (job.clone(), info_span!(parent: &job, "child"));
    for holder in [job, clone, child] {
        assert!(!closed.try_assert());
        drop(holder);
    }
    assert!(closed.try_assert());
}

#[rstest]
fn starting_now_counts_the_later_steps_of_an_open_span(spans: SpanAssertions) {
    let job = info_span!("job");
    job.in_scope(|| info!("early"));
    let later =
        spans.span("job").starting_now().was_not_created().was_entered_exactly(1).was_closed().finalize();
    let quiet = spans.any_event().starting_now().was_not_emitted().finalize();
    assert_eq!((later.try_assert(), quiet.try_assert()), (false, true));
    job.in_scope(|| info!("late"));
    drop(job);
    assert_eq!((later.try_assert(), quiet.try_assert()), (true, false));
}

#[rstest]
fn starting_now_starts_at_the_call_and_not_at_the_ending(spans: SpanAssertions) {
    let builder = spans.any_event().starting_now();
    info!("between");
    assert!(!builder.was_not_emitted().finalize().try_assert());
}

#[rstest]
fn all_closed_waits_for_a_span_that_was_open_at_the_start(spans: SpanAssertions) {
    let old = info_span!("job");
    let all_closed = spans.span("job").starting_now().all_closed().finalize();
    drop(info_span!("job"));
    assert!(!all_closed.try_assert());
    drop(old);
    assert!(all_closed.try_assert());
}
