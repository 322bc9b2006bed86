//! An inner scope is a window on the outer one's trace.

use rstest::{fixture, rstest};
use tracing::level_filters::LevelFilter;
use tracing::{debug, info, info_span};
use tracing_span_assertions::{SpanAssertions, spans};

use crate::support::{assert_contains, elsewhere, has_no_default, messages, panic_of};

#[rstest]
fn scopes_end_in_any_order(
    #[values([0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0])] order: [usize; 3],
) {
    let mut scopes = [0, 1, 2].map(|_| {
        let scope = SpanAssertions::scope();
        info!("opened");
        Some(scope)
    });
    for (ended, index) in order.into_iter().enumerate() {
        let scope = scopes[index].take().unwrap();
        scope.event("opened").was_emitted_exactly(3 - index).mandatory();
        scope.event("ended").was_emitted_exactly(ended).mandatory();
        drop(scope);
        info!("ended");
    }
    assert!(has_no_default());
}

#[rstest]
fn an_outer_span_is_the_parent_of_an_inner_one(spans: SpanAssertions) {
    let _checkout = info_span!("checkout").entered();
    let inner = SpanAssertions::scope();
    info_span!("charge");
    inner.span("charge").with_parent("checkout").was_created().mandatory();
    inner.span("checkout").was_not_created().mandatory();
    assert!(inner.trace().roots().map(|span| span.name()).eq(["charge"]));
    assert!(spans.trace().roots().map(|span| span.name()).eq(["checkout"]));
}

#[rstest]
fn an_ended_window_sees_no_more(spans: SpanAssertions) {
    let job = info_span!("job", state = "new");
    let inner = SpanAssertions::scope();
    job.in_scope(|| ());
    let entered = inner.span("job").with_field("state", "new").was_entered_exactly(1).finalize();
    drop(inner);
    job.record("state", "done").in_scope(|| ());
    assert!(entered.try_assert());
    spans.span("job").with_field("state", "done").was_entered_exactly(2).assert();
}

#[rstest]
fn each_scope_verifies_its_own_assertions(spans: SpanAssertions) {
    let inner = SpanAssertions::scope();
    inner.event("paid").was_emitted().mandatory();
    assert!(inner.verify().is_err());
    assert!(spans.verify().is_ok());
}

struct Shop {
    spans: SpanAssertions,
}

#[fixture]
fn shop(spans: SpanAssertions) -> Shop {
    info!("stocked");
    spans.event("paid").was_emitted_exactly(1).mandatory();
    Shop { spans }
}

#[rstest]
fn a_test_takes_spans_after_a_fixture_that_does(shop: Shop, spans: SpanAssertions) {
    info!("paid");
    assert_eq!(messages(&shop.spans), ["stocked", "paid"]);
    assert_eq!(messages(&spans), ["paid"]);
}

#[rstest]
fn a_test_takes_spans_before_a_fixture_that_does(spans: SpanAssertions, shop: Shop) {
    info!("paid");
    assert_eq!(messages(&spans), ["stocked", "paid"]);
    assert_eq!(messages(&shop.spans), ["stocked", "paid"]);
}

#[fixture]
fn quiet() -> SpanAssertions {
    SpanAssertions::options().with_filter(LevelFilter::INFO).scope()
}

#[rstest]
fn a_fixture_with_options_can_be_built_twice(quiet: SpanAssertions, #[from(quiet)] again: SpanAssertions) {
    debug!("noise");
    info!("paid");
    assert_eq!([messages(&quiet), messages(&again)], [["paid"], ["paid"]]);
}

#[rstest]
#[case::filter(SpanAssertions::options().with_filter(LevelFilter::INFO))]
#[case::layer(SpanAssertions::options().with_layer(tracing_error::ErrorLayer::default()))]
#[case::memory_limit(SpanAssertions::options().with_memory_limit(1024))]
#[cfg_attr(feature = "log", case::log_records(SpanAssertions::options().with_log_records()))]
fn options_on_an_inner_scope_are_refused(#[case] options: tracing_span_assertions::ScopeOptions) {
    let (outer, line) = (SpanAssertions::scope(), line!());
    assert_contains(&panic_of(|| options.scope()), &format!("opened at {}:{line}", file!()));
    info!("still recording");
    assert_eq!(messages(&outer), ["still recording"]);
}

#[rstest]
fn a_scope_opened_in_bound_work_is_a_window(spans: SpanAssertions) {
    let work = spans.bind(|| {
        let inner = SpanAssertions::scope();
        info!("inside");
        messages(&inner)
    });
    assert_eq!(elsewhere(work), ["inside"]);
    assert_eq!(messages(&spans), ["inside"]);
}

#[fixture]
fn up_to(#[default(LevelFilter::INFO)] level: LevelFilter) -> SpanAssertions {
    SpanAssertions::options().with_filter(level).scope()
}

#[rstest]
fn a_fixture_that_is_built_again_with_other_options_is_refused(#[from(up_to)] _first: SpanAssertions) {
    let refusal = panic_of(|| up_to(LevelFilter::TRACE));
    assert_contains(
        &refusal,
        "`options().with_filter(info)` came first, and `options().with_filter(trace)` now",
    );
}

#[rstest]
#[case::limit(|n| SpanAssertions::options().with_memory_limit(4096_usize << n))]
#[case::targets(|n| SpanAssertions::options().with_filter(format!("shop{n}=info").parse::<tracing_subscriber::filter::Targets>().unwrap()))]
#[case::none(|n| if n == 0 { SpanAssertions::options().with_production_filter(LevelFilter::INFO) } else { SpanAssertions::options() })]
fn so_is_any_visible_difference(#[case] options: fn(u8) -> tracing_span_assertions::ScopeOptions) {
    let open = |n| options(n).scope();
    let _same = (open(0), open(0));
    assert_contains(&panic_of(|| open(1)), "the two differ");
}
