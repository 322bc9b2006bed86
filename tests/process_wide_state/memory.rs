//! Scopes and registries use a bounded amount of memory. The benchmark shows the same at full size.
//!
//! The test measures with a counting allocator. An allocator serves a whole process, so the test needs a
//! process of its own.

#[path = "../../examples/benchmark/memory.rs"]
mod counting;

use counting::measure;
use tracing::{info, info_span};
use tracing_span_assertions::{AssertionRegistry, AssertionsLayer, SpanAssertions, expect};
use tracing_subscriber::layer::SubscriberExt;

#[global_allocator]
static ALLOCATOR: counting::Counting = counting::Counting;

fn units(count: usize) {
    for n in 0..count {
        info_span!("unit", n, user = "ann").in_scope(|| info!(n, "work is done"));
    }
}

/// One test, because `tracing` keeps a list of every dispatcher that any thread may free from.
#[test]
fn memory_is_bounded() {
    a_scope_takes_under_200_bytes_for_a_unit();
    a_scope_stays_near_its_memory_limit();
    ended_scopes_leave_nothing_behind();
    later_threads_leave_no_more_behind_than_earlier_ones();
    a_registry_does_not_grow();
}

/// A million units under the default limit, both divided by 32: spare room goes with the limit.
fn a_scope_takes_under_200_bytes_for_a_unit() {
    let usage = measure(|| {
        let spans = SpanAssertions::options().with_memory_limit(32 << 20).scope();
        spans.span("unit").was_closed_exactly(31_250).mandatory();
        units(31_250);
    });
    assert!(usage.peak < 200 * 31_250, "{} bytes", usage.peak);
}

fn a_scope_stays_near_its_memory_limit() {
    let usage = measure(|| {
        let _spans = SpanAssertions::options().with_memory_limit(1 << 20).scope();
        units(31_250);
    });
    assert!((1 << 20..3 << 19).contains(&usage.peak), "{} bytes", usage.peak);
}

fn ended_scopes_leave_nothing_behind() {
    let scope = || {
        let spans = SpanAssertions::scope();
        spans.span("unit").was_closed().mandatory();
        spans.thread_hook()();
        spans.bind(|| units(1))();
    };
    scope();
    let left = measure(|| (0..1000).for_each(|_| scope())).left;
    assert!(left < 1000, "{left} bytes");
}

/// What a thread's locals hold is counted as left, but is the same for each. Anything that grew would show as more.
fn later_threads_leave_no_more_behind_than_earlier_ones() {
    let left_by_a_thread =
        |_| std::thread::spawn(|| measure(|| drop(SpanAssertions::scope())).left).join().unwrap();
    let left: Vec<_> = (0..200).map(left_by_a_thread).skip(10).collect();
    assert!(left.iter().all(|&bytes| bytes < left[0] + 1000), "{left:?}");
}

fn a_registry_does_not_grow() {
    let (short, long) = (peak_of_a_registry(10_000), peak_of_a_registry(40_000));
    assert!(long < short + short / 10 && long < 16 << 20, "{short} bytes, then {long}");
}

fn peak_of_a_registry(count: usize) -> isize {
    let usage = measure(|| {
        let registry = AssertionRegistry::default();
        let subscriber = tracing_subscriber::registry().with(AssertionsLayer::new(&registry));
        let _default = tracing::subscriber::set_default(subscriber);
        let _root = info_span!("root").entered();
        let (unit, id) = (expect::span("unit").with_field("user", "ann").within("root"), expect::id());
        let counted = registry.span(&unit).was_closed_exactly(count).finalize();
        let pending = registry.sequence().created(unit.with_id(&id)).linked(&id, "root").finalize();
        units(count);
        assert_eq!((counted.try_assert(), pending.try_assert()), (true, false));
    });
    usage.peak
}
