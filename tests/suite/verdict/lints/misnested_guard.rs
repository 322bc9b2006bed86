use insta::assert_snapshot;
use rstest::rstest;
use tracing_span_assertions::{Lint, SpanAssertions, spans};

use super::{assert_fires, assert_silent, text};
use std::pin::pin;
use std::task::{Context, Waker};
use std::time::Duration;

use futures::StreamExt;
use tokio::runtime::Builder;
use tokio::task::{JoinSet, LocalSet, block_in_place, spawn_blocking, spawn_local, yield_now};
use tracing::{Instrument, Span, info, info_span};

use crate::support::{assert_contains, elsewhere};

async fn buggy(span: Span) {
    let _entered = span.enter();
    yield_now().await;
}

async fn logs() {
    info!("unrelated");
}

#[rstest]
#[tokio::test]
async fn the_warning(spans: SpanAssertions) {
    let tasks = (tokio::spawn(buggy(info_span!("job"))), tokio::spawn(logs()));
    tokio::try_join!(tasks.0, tasks.1).unwrap();
    assert_snapshot!(text(spans), @r#"
    warning[misnested_guard]: the guard of span "job" was held across `.await`
      --> tests/suite/verdict/lints/misnested_guard.rs:N
       = note: the span stays entered while its task waits, so what other tasks record lands in it
       = help: attach the span to the future with `.instrument(span)` or `#[instrument]`, or use `span.in_scope(..)` between awaits
       = note: `spans.allow(Lint::MisnestedGuard)` allows this
    "#);
}

#[rstest]
fn the_warning_for_guards_dropped_out_of_order(spans: SpanAssertions) {
    drop((info_span!("outer").entered(), info_span!("inner").entered()));
    assert_snapshot!(text(spans), @r#"
    warning[misnested_guard]: the guard of span "inner" was held across `.await`, or dropped out of order
      --> tests/suite/verdict/lints/misnested_guard.rs:N
       = note: it was still entered when the enclosing span "outer" exited
       = note: a tuple, a struct or a `Vec` drops its guards oldest first
       = help: attach the span to the future with `.instrument(span)` or `#[instrument]`, or use `span.in_scope(..)` between awaits
       = note: `spans.allow(Lint::MisnestedGuard)` allows this
    "#);
}

#[rstest]
#[tokio::test]
async fn in_the_tests_own_body(spans: SpanAssertions, #[values(true, false)] is_still_held: bool) {
    let entered = info_span!("job").entered();
    tokio::spawn(logs()).await.unwrap();
    let _held = is_still_held.then_some(entered);
    assert_fires(Lint::MisnestedGuard, spans);
}

#[rstest]
#[tokio::test]
async fn in_a_task_that_never_finishes(spans: SpanAssertions) {
    tokio::spawn(async {
        let job = info_span!("job");
        let _entered = job.enter();
        std::future::pending::<()>().await;
    });
    yield_now().await;
    assert_fires(Lint::MisnestedGuard, spans);
}

#[rstest]
#[tokio::test]
async fn in_tasks_that_share_a_span(spans: SpanAssertions) {
    let job = info_span!("job");
    let [first, second] = [(); 2].map(|()| tokio::spawn(buggy(job.clone())));
    tokio::try_join!(first, second).unwrap();
    assert_fires(Lint::MisnestedGuard, spans);
}

#[rstest]
#[tokio::test]
async fn under_an_instrumented_future_which_is_not_blamed(spans: SpanAssertions) {
    buggy(info_span!("job")).instrument(info_span!("request")).await;
    let text = text(spans);
    assert_contains(&text, r#"the guard of span "job""#);
    assert_eq!(text.matches("the guard of").count(), 1);
}

#[rstest]
#[tokio::test]
async fn when_bind_future_gets_pending(spans: SpanAssertions) {
    spans.bind_future(buggy(info_span!("job"))).await;
    assert_contains(&text(spans), "still entered when `bind_future` got `Pending`");
}

#[rstest]
#[tokio::test]
async fn when_drive_gets_pending(spans: SpanAssertions) {
    spans.span("job").was_exited().finalize().drive(pin!(buggy(info_span!("job")))).await;
    assert_contains(&text(spans), "still entered when `drive` got `Pending`");
}

#[rstest]
fn when_it_exits_on_another_thread(spans: SpanAssertions) {
    let mut task = Box::pin(buggy(info_span!("job")));
    for _ in 0..2 {
        elsewhere(|| _ = task.as_mut().poll(&mut Context::from_waker(Waker::noop())));
    }
    assert_contains(&text(spans), "it exited on another thread");
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread")]
async fn instrumented_tasks_and_guards_between_awaits_are_right(spans: SpanAssertions) {
    let shared = info_span!("shared");
    let task = || async {
        for _ in 0..20 {
            info_span!("step")
                .in_scope(|| block_in_place(|| tokio::runtime::Handle::current().block_on(logs())));
            spawn_blocking(|| drop(info_span!("blocking").entered())).await.unwrap();
        }
    };
    let tasks: Vec<_> =
        (0..20).map(|_| tokio::spawn(spans.bind_future(task().instrument(shared.clone())))).collect();
    futures::future::try_join_all(tasks).instrument(shared).await.unwrap();
    assert_silent(spans);
}

#[rstest]
fn a_span_around_block_on_is_right(spans: SpanAssertions, #[values(true, false)] enters_the_runtime: bool) {
    let runtime = Builder::new_current_thread().build().unwrap();
    let _context = enters_the_runtime.then(|| runtime.enter());
    let main = info_span!("main").entered();
    runtime.block_on(async {
        tokio::spawn(spans.bind_future(yield_now().instrument(info_span!("task")))).await.unwrap();
        tokio::spawn(logs()).await.unwrap();
        spans.event("unrelated").was_emitted().assert();
    });
    drop(main);
    assert_silent(spans);
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio")]
async fn a_span_around_a_nested_runtime_is_right(spans: SpanAssertions) {
    let nested = || {
        Builder::new_current_thread().build().unwrap().block_on(async { tokio::spawn(logs()).await.unwrap() })
    };
    spawn_blocking(move || info_span!("blocking").in_scope(nested)).await.unwrap();
    assert_silent(spans);
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread")]
async fn so_is_one_around_block_in_place(spans: SpanAssertions) {
    let nested = || {
        Builder::new_current_thread().build().unwrap().block_on(async { tokio::spawn(logs()).await.unwrap() })
    };
    tokio::spawn(async move { info_span!("sync").in_scope(|| block_in_place(nested)) }).await.unwrap();
    assert_silent(spans);
}

#[rstest]
#[tokio::test]
async fn an_instrumented_local_set_is_right(spans: SpanAssertions) {
    let tasks = async { spawn_local(logs().instrument(info_span!("local"))).await.unwrap() };
    LocalSet::new().run_until(tasks).instrument(info_span!("job")).await;
    assert_silent(spans);
}

#[rstest]
#[tokio::test]
async fn dropping_another_tasks_output_is_right(spans: SpanAssertions) {
    let finished = tokio::spawn(async { scopeguard::guard((), |()| info!("disconnected")) });
    yield_now().await;
    tokio::spawn(async { drop(finished) }.instrument(info_span!("job"))).await.unwrap();
    assert_silent(spans);
}

#[rstest]
fn entering_again_and_on_several_threads_is_right(spans: SpanAssertions) {
    let (job, step) = (info_span!("job"), info_span!("step"));
    job.in_scope(|| step.in_scope(|| job.in_scope(|| elsewhere(|| job.in_scope(|| info!("done"))))));
    assert_silent(spans);
}

async fn sleeps() {
    let span = info_span!("job");
    let _entered = span.enter();
    tokio::time::sleep(Duration::from_secs(60)).await;
}

#[rstest]
#[tokio::test(start_paused = true)]
async fn with_no_other_task_in_sight(
    spans: SpanAssertions,
    #[values("awaited", "spawned", "joined", "streamed")] how: &str,
) {
    let start = tokio::time::Instant::now();
    match how {
        "awaited" => sleeps().await,
        "spawned" => tokio::spawn(sleeps()).await.unwrap(),
        "joined" => _ = tokio::join!(sleeps(), logs()),
        _ => futures::stream::iter(0..1).for_each(|_| sleeps()).await,
    }
    assert_eq!(start.elapsed(), Duration::from_secs(60));
    assert_fires(Lint::MisnestedGuard, spans);
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread", worker_threads = 1)]
async fn on_a_worker(spans: SpanAssertions) {
    tokio::spawn(async { buggy(info_span!("job")).await }).await.unwrap();
    assert_fires(Lint::MisnestedGuard, spans);
}

#[rstest]
#[tokio::test]
async fn an_await_that_is_ready_holds_nothing(spans: SpanAssertions) {
    let entered = info_span!("job").entered();
    logs().await;
    drop(entered);
    yield_now().await;
    assert_silent(spans);
}

#[rstest]
#[tokio::test]
async fn synchronous_code_may_drop_tasks(spans: SpanAssertions) {
    let logs_on_drop =
        || scopeguard::guard((), |()| info_span!("cleanup").in_scope(|| info!("disconnected")));
    let (mut finished, local) = (JoinSet::new(), LocalSet::new());
    finished.spawn(async move { logs_on_drop() });
    let held = logs_on_drop();
    local.spawn_local(async move { drop(held) });
    yield_now().await;
    info_span!("shutdown").in_scope(|| drop((finished, local)));
    yield_now().await;
    spans.event("disconnected").within("shutdown").was_emitted_exactly(2).assert();
    assert_silent(spans);
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread")]
async fn or_run_a_local_set_in_place(spans: SpanAssertions) {
    let tasks = || async { spawn_local(logs().instrument(info_span!("local"))).await.unwrap() };
    let run = move || tokio::runtime::Handle::current().block_on(LocalSet::new().run_until(tasks()));
    tokio::spawn(async move { info_span!("sync").in_scope(|| block_in_place(run)) }).await.unwrap();
    assert_silent(spans);
}

#[test]
fn watching_changes_no_order_and_no_time() {
    let run = || {
        let (send, order) = std::sync::mpsc::channel();
        Builder::new_current_thread().enable_time().start_paused(true).build().unwrap().block_on(async {
            let start = tokio::time::Instant::now();
            let task = |task: u64, send: std::sync::mpsc::Sender<_>| async move {
                for round in 0..30 {
                    send.send((task, start.elapsed())).unwrap();
                    match (task + round) % 3 {
                        0 => yield_now().await,
                        pause => tokio::time::sleep(Duration::from_millis(pause * task)).await,
                    }
                }
            };
            JoinSet::from_iter((0..5).map(|it| task(it, send.clone()).instrument(info_span!("task"))))
                .join_all()
                .await;
        });
        order.try_iter().collect::<Vec<_>>()
    };
    let (unwatched, _spans) = (run(), SpanAssertions::scope());
    assert_eq!(run(), unwatched);
}
