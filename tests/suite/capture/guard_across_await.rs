//! An `Entered` guard held across `.await` is exited on another thread. The first must recover.

use std::pin::Pin;
use std::task::{Context, Waker};

use rstest::rstest;
use tracing::{Instrument, Span, info, info_span};
use tracing_span_assertions::{Lint, SpanAssertions, spans};

use crate::support::{OtherTest, Worker, elsewhere, has_no_default, messages};

type Task = Pin<Box<dyn Future<Output = ()> + Send>>;

async fn buggy(span: Span) {
    let _entered = span.enter();
    tokio::task::yield_now().await;
}

fn buggy_span(spans: &SpanAssertions) -> Span {
    spans.allow(Lint::MisnestedGuard);
    info_span!("buggy")
}

fn poll(mut task: Task) -> Task {
    let _ = task.as_mut().poll(&mut Context::from_waker(Waker::noop()));
    task
}

/// A worker that has entered `span`, and the task that will exit it.
fn half_way(span: Span) -> (Worker, Task) {
    let worker = Worker::start();
    let task = worker.run(|| poll(Box::pin(buggy(span))));
    (worker, task)
}

#[rstest]
fn the_first_thread_stops_recording_once_the_span_has_exited(spans: SpanAssertions) {
    spans.allow(Lint::MisnestedGuard);
    let (worker, task) = half_way(info_span!("buggy"));
    elsewhere(|| drop(poll(task)));
    worker.run(|| info_span!("stray").in_scope(|| info!("stray")));
    spans.any_event().was_not_emitted().assert();
    spans.span("stray").was_not_created().assert();
}

#[rstest]
fn the_next_test_on_that_thread_is_unaffected(#[values(true, false)] has_exited: bool) {
    let earlier = OtherTest::start();
    let (worker, task) = half_way(earlier.run(buggy_span));
    let _unfinished = if has_exited { poll(task) } else { task };
    earlier.finish();

    let spans = SpanAssertions::scope();
    let job = info_span!("job");
    worker.run(|| info!("nobody's"));
    worker.run(move || job.in_scope(|| info_span!("work").in_scope(|| info!("done"))));
    assert_eq!(spans.trace().to_string(), "INFO job\n└─ INFO work\n   └─ INFO \"done\"");
    assert!(worker.run(has_no_default));
}

#[rstest]
fn a_scope_underneath_gets_its_records_back(spans: SpanAssertions) {
    let other = OtherTest::start();
    let (ours, theirs) = (info_span!("ours"), other.run(buggy_span));
    elsewhere(move || {
        let _ours = ours.entered();
        let task = poll(Box::pin(buggy(theirs)));
        elsewhere(|| drop(poll(task)));
        info!("back");
        info_span!("work").in_scope(|| info!("done"));
    });
    assert_eq!(messages(&spans), ["back", "done"]);
    spans.span("work").with_parent("ours").was_closed().assert();
    assert!(other.run(messages).is_empty());
}

#[test]
fn a_real_runtime_recovers() {
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(4).build().unwrap();
    let run = |task: fn() -> Task| {
        let tasks: Vec<_> = (0..500).map(|_| runtime.spawn(task())).collect();
        tasks.into_iter().for_each(|task| runtime.block_on(task).unwrap());
    };
    let earlier = SpanAssertions::scope();
    earlier.allow(Lint::MisnestedGuard);
    run(|| Box::pin(buggy(info_span!("buggy"))));
    drop(earlier);

    let spans = SpanAssertions::scope();
    run(|| Box::pin(async { info!("nobody's") }));
    run(|| Box::pin(async { info!("done") }.instrument(info_span!("job"))));
    spans.any_event().was_emitted_exactly(500).assert();
    spans.event("done").with_parent("job").was_emitted_exactly(500).assert();
    spans.any_span().was_created_exactly(500).was_closed_exactly(500).assert();
}
