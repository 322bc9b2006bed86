//! `Debug` impls, predicates and wakers that log, record or panic.

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Wake, Waker};

use rstest::rstest;
use tracing::field::{Empty, debug};
use tracing::{info, info_span};
use tracing_span_assertions::{SpanAssertions, expect, spans};

use crate::formatted::when_formatted;
use crate::support::{PATIENCE, assert_contains, elsewhere, messages, panic_of};

#[rstest]
fn a_debug_impl_that_logs_and_records(spans: SpanAssertions) {
    let job = info_span!("job", step = Empty, value = Empty);
    let busy = when_formatted(|| {
        info!("formatting");
        job.record("step", 1).in_scope(|| ());
    });
    info!(before = 1, value = ?busy, after = 2, "outer");
    job.record("value", debug(&busy));

    let outer = spans.event("outer").with_field("before", 1).with_field("value", "formatted");
    outer.with_field("after", 2).was_emitted_exactly(1).assert();
    spans.span("job").with_field("step", 1).with_field("value", "formatted").was_entered_exactly(2).assert();
    // `tracing` drops an event that is logged while it dispatches another.
    assert_eq!(messages(&spans), ["outer", "formatting"]);
}

#[rstest]
fn a_debug_impl_that_fails_half_way_keeps_what_it_wrote(spans: SpanAssertions) {
    struct Broken;
    impl std::fmt::Debug for Broken {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("half").and(Err(std::fmt::Error))
        }
    }
    info!(first = ?Broken, second = ?Broken, last = "whole");
    assert_eq!(spans.trace().to_string(), r#"INFO (no message) first=half second=half last="whole""#);
}

#[rstest]
fn a_debug_impl_that_panics(spans: SpanAssertions) {
    let broken = when_formatted(|| panic!("cannot format"));
    info_span!("job", value = Empty).in_scope(|| {
        assert_eq!(panic_of(|| info!(half = "written", ?broken)), "cannot format");
        assert_eq!(panic_of(|| info_span!("child", ?broken)), "cannot format");
        assert_eq!(
            panic_of(|| _ = tracing::Span::current().record("value", debug(&broken))),
            "cannot format"
        );
        info!(whole = true, "recovered");
    });
    assert_eq!(spans.trace().to_string(), "INFO job\n└─ INFO \"recovered\" whole=true");
}

#[rstest]
fn a_debug_impl_that_uses_our_span_while_another_subscriber_formats_it(spans: SpanAssertions) {
    let child = std::sync::Mutex::new(Some(info_span!(parent: &info_span!("parent"), "child")));
    let theirs = tracing_subscriber::fmt().with_writer(std::io::sink).finish();
    elsewhere(|| {
        let uses_ours = when_formatted(|| child.lock().unwrap().take().unwrap().in_scope(|| ()));
        tracing::subscriber::with_default(theirs, || info!(?uses_ours));
    });
    spans.sequence().entered("child").exited("child").closed("child").closed("parent").assert();
}

#[rstest]
fn a_scope_opened_inside_a_dispatch_cannot_pass(#[from(spans)] _outer: SpanAssertions) {
    let report = std::cell::OnceCell::new();
    let opens_a_scope = when_formatted(|| {
        let inner = SpanAssertions::scope();
        inner.any_event().was_not_emitted().mandatory();
        report.set(inner.verify().unwrap_err().to_string()).unwrap();
    });
    info!(?opens_a_scope);
    assert_contains(report.get().unwrap(), "the scope could not be installed");
}

#[rstest]
fn a_predicate_that_logs_and_records(spans: SpanAssertions) {
    let job = info_span!("job", checked = Empty);
    let noisy = expect::satisfies("noisy", move |_| {
        // More than the layer buffers, so that it tries to store them during the check.
        (0..2000).for_each(|_| info!("checking"));
        job.record("checked", true);
        true
    });
    info!(amount = 30);
    spans.any_event().with_field("amount", noisy).was_emitted_exactly(1).assert();
    spans.event("checking").was_emitted_exactly(2000).assert();
    spans.span("job").with_field("checked", true).was_created().assert();
}

#[rstest]
fn a_predicate_that_panics_fails_its_assertion_alone(spans: SpanAssertions) {
    let broken = expect::satisfies("broken", |value| panic!("cannot read {value}"));
    let none = spans.any_event().with_field("amount", broken).was_not_emitted().mandatory();
    spans.any_event().was_emitted_exactly(2).mandatory();
    info!(amount = 30);
    assert_contains(&panic_of(|| none.try_assert()), "its predicate panicked: cannot read 30");
    info!("still recording");

    let report = spans.verify().unwrap_err().to_string();
    assert_contains(&report, "1 of 2 mandatory assertions failed");
    assert_contains(&report, "cannot read 30");
}

#[rstest]
fn a_predicate_that_panicked_on_an_old_value_is_asked_again(spans: SpanAssertions) {
    let positive = expect::satisfies("positive", |value| value.as_i64().unwrap() > 0);
    let counted = spans.span("job").with_field("rows", positive).was_created_exactly(3).finalize();
    let start = |rows: &dyn tracing::Value| info_span!("job", rows);
    let [_, job, _] = [start(&1), start(&"unknown"), start(&2)];
    assert!(counted.check().is_err());
    job.record("rows", 3);
    assert!(counted.try_assert());
}

#[rstest]
fn a_sequence_starts_over_after_its_predicate_panicked(spans: SpanAssertions) {
    let has_panicked = AtomicBool::new(false);
    let paid = expect::satisfies("paid", move |value| {
        assert!(has_panicked.swap(true, Ordering::Relaxed));
        value.as_str() == Some("paid")
    });
    let twice = spans.sequence().event("paid").event(paid).finalize();
    info!("paid");
    info!("shipped");
    assert_contains(&panic_of(|| twice.try_assert()), "its predicate panicked");
    assert!(!twice.try_assert());
}

#[rstest]
fn a_predicate_for_spans_is_not_shown_events(spans: SpanAssertions) {
    let positive = expect::satisfies("positive", |value| value.as_i64().unwrap() > 0);
    info_span!("job", rows = 3).in_scope(|| info!(rows = "three"));
    spans.any_span().with_field("rows", positive).was_created_exactly(1).assert();
}

#[rstest]
fn a_predicate_that_checks_an_assertion_is_told_not_to(spans: SpanAssertions) {
    let inner = spans.any_event().was_emitted().finalize();
    let nested = expect::satisfies("nested", move |_| inner.try_assert());
    info!("paid");
    let failure = spans.event(nested).was_emitted().finalize().check().unwrap_err();
    assert_contains(&failure.to_string(), "would deadlock");
}

#[rstest]
fn a_waker_that_records_and_panics(spans: SpanAssertions) {
    struct Broken(tracing::Span);
    impl Wake for Broken {
        fn wake(self: Arc<Self>) {
            self.0.record("woken", true);
            panic!("broken waker");
        }
    }
    let waker = Waker::from(Arc::new(Broken(info_span!("executor", woken = Empty))));
    let mut waiting = pin!(spans.event("paid").was_emitted().finalize().wait_async(PATIENCE));
    assert!(waiting.as_mut().poll(&mut Context::from_waker(&waker)).is_pending());
    info!("paid");
    assert!(waiting.poll(&mut Context::from_waker(Waker::noop())).is_ready());
    spans.span("executor").with_field("woken", true).was_created().assert();
}
