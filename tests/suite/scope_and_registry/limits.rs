//! Traces that are too large, very deep or very wide.

use std::thread;

use rstest::rstest;
use tracing::{Span, info, info_span};
use tracing_span_assertions::expect::{self, any_span, span};
use tracing_span_assertions::{SpanAssertions, spans};

use crate::support::{PATIENCE, assert_bounded, assert_contains, panic_of, report};

fn overflowed() -> SpanAssertions {
    let spans = SpanAssertions::options().with_memory_limit(4 << 10).scope();
    (0..1000).for_each(|n| info!(n, "filler"));
    spans
}

#[test]
fn past_the_memory_limit_every_check_fails() {
    let spans = overflowed();
    let was_not = spans.event("declined").was_not_emitted().mandatory();
    let was = spans.sequence().event("filler").finalize();
    let failures = [
        was_not.check().unwrap_err().to_string(),
        was.check().unwrap_err().to_string(),
        panic_of(|| was_not.try_assert()),
        panic_of(|| was_not.wait(PATIENCE)),
        panic_of(|| spans.any_event().starting_now().was_not_emitted().assert()),
        panic_of(|| SpanAssertions::scope().any_event().was_not_emitted().assert()),
        report(spans),
    ];
    for failure in failures {
        assert_contains(&failure, "the memory limit of 4096 bytes (4 KiB)");
        assert_contains(&failure, "with_memory_limit");
    }
}

#[test]
fn past_the_memory_limit_nothing_more_is_stored() {
    let spans = overflowed();
    let stored = spans.trace().events().count();
    info!("more");
    assert!((50..100).contains(&stored), "{stored}");
    assert_eq!(spans.trace().events().count(), stored);
    assert_contains(&report(spans), "an incomplete trace was used");
}

#[test]
fn under_the_memory_limit_checks_work() {
    let spans = SpanAssertions::options().with_memory_limit(100 << 10).scope();
    (0..1000).for_each(|n| info!(n, "filler"));
    spans.any_event().was_emitted_exactly(1000).assert();
}

#[test]
fn a_window_that_ended_before_the_limit_keeps_its_answer() {
    let spans = SpanAssertions::options().with_memory_limit(1024).scope();
    let quiet = SpanAssertions::scope().any_event().was_not_emitted().finalize();
    (0..1000).for_each(|n| info!(n));
    assert!(quiet.try_assert());
    assert!(spans.any_event().was_emitted().finalize().check().is_err());
}

#[test]
fn ten_thousand_levels_fit_a_small_stack() {
    const DEPTH: usize = 10_000;
    let test = || {
        let spans = SpanAssertions::scope();
        let root = info_span!("root", state = "new");
        let deepest = (0..DEPTH).fold(root.clone(), |parent, n| {
            info!(parent: &parent, "descending");
            info_span!(parent: &parent, "level", n)
        });
        root.record("state", "done");
        drop((root, deepest));

        let done = span("root").with_field("state", "done");
        spans.span("level").within(any_span().within(&done)).was_closed_exactly(DEPTH - 1).assert();
        spans.any_event().within(&done).was_emitted_exactly(DEPTH).assert();
        let id = expect::id();
        let last = span("level").with_field("n", DEPTH - 1);
        spans.sequence().created(span("root").with_id(&id)).closed(last.within(&id)).assert();
        assert!(spans.trace().to_string().len() < 300 * 2 * DEPTH);

        spans.span("level").within("missing").was_created().mandatory();
        spans.any_event().with_parent(span("level").with_field("n", 9000)).was_not_emitted().mandatory();
        spans.sequence().created(span("level").with_id(&id)).entered(any_span().within(&id)).mandatory();
        assert_bounded(&report(spans));
    };
    thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

#[rstest]
fn a_hundred_thousand_siblings(spans: SpanAssertions) {
    const WIDTH: usize = 100_000;
    info_span!("root").in_scope(|| (0..WIDTH).for_each(|n| drop::<Span>(info_span!("item", n))));
    spans.span("item").with_parent("root").was_closed_exactly(WIDTH).assert();
    assert_eq!(spans.trace().to_string().lines().count(), WIDTH + 1);

    let id = expect::id();
    spans.span("item").with_field("n", WIDTH).was_created().mandatory();
    spans.sequence().created(span("item").with_id(&id)).entered(&id).mandatory();
    assert_bounded(&report(spans));
}

#[rstest]
fn a_sequence_over_twenty_thousand_open_spans(spans: SpanAssertions) {
    let jobs: Vec<_> = (0..20_000).map(|n| info_span!("job", n)).collect();
    jobs.iter().for_each(|job| info!(parent: job, "failed"));
    jobs.iter().for_each(|job| info!(parent: job, "retrying"));
    drop(jobs);

    let job = expect::id();
    let last = || span("job").with_id(&job).with_field("n", 19_999);
    let [failed, retrying] = ["failed", "retrying"].map(|message| expect::event(message).within(&job));
    spans.sequence().event(failed).event(retrying).closed(last()).assert();
    spans.sequence().created(&job).event("retrying").closed(last()).assert();
}

#[rstest]
fn a_ten_megabyte_value(spans: SpanAssertions) {
    let body = "x".repeat(10_000_000) + "needle";
    info!(body, "received");
    spans.any_event().with_field("body", &body).was_emitted().assert();
    assert!(spans.trace().to_string().ends_with("needle\""));

    spans.any_event().with_any_field(expect::contains("needle")).was_not_emitted().mandatory();
    spans.event(body).was_emitted().mandatory();
    let report = report(spans);
    assert_bounded(&report);
    assert_contains(&report, "xxneedle");
}
