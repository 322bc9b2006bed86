//! `per` and `had_peak_concurrency`. `tests/properties` composes them with everything else.

use std::pin::pin;

use rstest::rstest;
use tracing::field::Empty;
use tracing::{Instrument, Span, info, info_span};
use tracing_span_assertions::expect::{any_span, span};
use tracing_span_assertions::{AssertionRegistry, Lint, SpanAssertions, spans};

use crate::support::{PATIENCE, assert_contains, panic_of};

fn request(queries: usize) -> Span {
    let request = info_span!("request", cache_hit = Empty);
    request.in_scope(|| info_span!("load").in_scope(|| (0..queries).for_each(|_| drop(info_span!("db")))));
    request
}

#[rstest]
#[case::one_each(&[1, 1], true)]
#[case::the_same_sum(&[2, 0], false)]
#[case::no_request(&[], false)]
fn each_span_is_counted_by_itself(spans: SpanAssertions, #[case] queries: &[usize], #[case] holds: bool) {
    info_span!("db");
    queries.iter().for_each(|&queries| drop(request(queries)));
    assert_eq!(spans.span("db").per("request").was_created_once().finalize().try_assert(), holds);
}

#[rstest]
fn it_follows_late_values(spans: SpanAssertions) {
    let no_query =
        spans.span("db").per(span("request").with_field("cache_hit", true)).was_not_created().finalize();
    let (hit, miss) = (request(0), request(1));
    assert!(!no_query.try_assert());
    for (request, cache_hit, holds) in [(&hit, true, true), (&miss, true, false), (&miss, false, true)] {
        request.record("cache_hit", cache_hit);
        assert_eq!(no_query.try_assert(), holds);
    }
}

#[rstest]
fn a_match_counts_toward_every_ancestor_at_any_depth(spans: SpanAssertions) {
    let at_most =
        |times| spans.event("step").per("level").was_emitted().was_emitted_at_most(times).finalize();
    let (loose, tight, mut level) = (at_most(10_000), at_most(9_999), Span::none());
    for depth in 1..=10_000 {
        level = info_span!(parent: &level, "level");
        info!(parent: &level, "step");
        assert_eq!((loose.try_assert(), tight.try_assert()), (true, depth < 10_000));
    }
}

#[rstest]
fn a_span_is_in_flight_from_its_first_entry_to_its_close(spans: SpanAssertions) {
    let peak = |most| spans.span("fetch").had_peak_concurrency(most..=most).finalize().try_assert();
    let [first, second, third] = [(); 3].map(|()| info_span!("fetch"));
    assert_eq!([0, 1].map(peak), [false, false]);
    first.in_scope(|| ());
    second.in_scope(|| ());
    drop(first);
    third.in_scope(|| ());
    assert_eq!([1, 2, 3].map(peak), [false, true, false]);
}

#[rstest]
#[tokio::test]
async fn a_wait_is_woken(spans: SpanAssertions) {
    let fetch = || std::future::pending::<()>().instrument(info_span!("fetch"));
    let fetches = [fetch(), fetch()];
    let overlap = spans.span("fetch").had_peak_concurrency(2..).wait_async(PATIENCE);
    // The wait is for the first request, and is meant to end there.
    spans.allow(Lint::Vacuous);
    let any_request = spans.span("db").per("request").was_not_created().finalize();
    let tasks = async {
        fetches.into_iter().for_each(|fetch| drop(tokio::spawn(fetch)));
        tokio::spawn(async { drop(request(0)) });
        std::future::pending::<()>().await
    };
    // `drive` has no timer whose end could make up for a lost wake-up.
    any_request.drive(pin!(tasks)).await;
    overlap.await;
}

#[rstest]
fn an_upper_bound_is_a_did_not_happen(spans: SpanAssertions) {
    request(2);
    spans.span("DB").per("request").was_created_at_most(1).assert();
    spans.span("db").within("render").per("request").was_not_created().assert();
    assert_eq!(
        spans.warnings().iter().map(|it| it.lint()).collect::<Vec<_>>(),
        [Lint::NearMiss, Lint::Vacuous]
    );
    spans.dismiss();
}

#[rstest]
#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn so_is_that_of_a_peak(spans: SpanAssertions) {
    info_span!("fetch").in_scope(|| ());
    spans.span("fetch").had_peak_concurrency(1..).assert();
    assert!(spans.warnings().is_empty());
    spans.span("fetch").had_peak_concurrency(..=4).assert();
    assert_eq!(spans.warnings()[0].lint(), Lint::UnseenWork);
    spans.dismiss();
}

#[rstest]
fn misuse_is_refused(spans: SpanAssertions) {
    let registry = AssertionRegistry::default();
    assert_contains(&panic_of(|| spans.span("db").per("request").per("batch")), "given twice");
    assert_contains(&panic_of(|| registry.event("done").per(any_span())), "`per` needs a whole trace");
    assert_contains(
        &panic_of(|| registry.any_span().had_peak_concurrency(..2)),
        "use `SpanAssertions::scope()`",
    );
}
