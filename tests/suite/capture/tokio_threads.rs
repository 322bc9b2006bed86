//! The module `tokio`: every thread of the runtime records into the scope of the thread that built it.

use std::sync::mpsc as std_mpsc;
use std::time::Duration;

use opentelemetry::trace::{TraceContextExt, TracerProvider};
use rstest::{fixture, rstest};
use tokio::sync::{mpsc, oneshot};
use tokio::task::{block_in_place, spawn_blocking, yield_now};
use tracing::instrument::WithSubscriber;
use tracing::level_filters::LevelFilter;
use tracing::{Instrument, Span, debug, error, info, info_span};
use tracing_error::{ErrorLayer, SpanTrace};
use tracing_opentelemetry::OpenTelemetrySpanExt;
use tracing_span_assertions::tokio::runtime::Builder;
use tracing_span_assertions::{SpanAssertions, expect, spans};
use tracing_subscriber::layer::SubscriberExt;

use crate::support::{OtherTest, Output, PATIENCE, assert_contains, elsewhere, messages, report};

fn work(owner: usize) {
    info_span!("work", owner).in_scope(|| info!(owner, "done"));
}

fn expect_work(spans: &SpanAssertions, owner: usize, times: usize) {
    let ours = expect::span("work").with_field("owner", owner);
    spans.any_span().was_created_exactly(times).was_closed_exactly(times).mandatory();
    spans.event("done").with_field("owner", owner).with_parent(ours).was_emitted_exactly(times).mandatory();
    spans.any_event().was_emitted_exactly(times).mandatory();
}

async fn run_tasks(owner: usize, has_workers: bool) {
    let task = move || async move {
        yield_now().await;
        work(owner);
        spawn_blocking(move || work(owner)).await.unwrap();
        if has_workers { block_in_place(|| work(owner)) } else { work(owner) }
    };
    for task in (0..20).map(|_| tokio::spawn(task())).collect::<Vec<_>>() {
        task.await.unwrap();
    }
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread", worker_threads = 3)]
async fn with_workers(
    spans: SpanAssertions,
    #[values(0, 1, 2, 3, 4)] tens: usize,
    #[values(0, 1, 2, 3, 4)] ones: usize,
) {
    expect_work(&spans, 10 * tens + ones, 60);
    run_tasks(10 * tens + ones, true).await;
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio")]
async fn without_workers(
    spans: SpanAssertions,
    #[values(50, 60, 70)] tens: usize,
    #[values(0, 1, 2, 3, 4)] ones: usize,
) {
    expect_work(&spans, tens + ones, 60);
    run_tasks(tens + ones, false).await;
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread")]
async fn an_error_in_an_axum_handler_fails_the_test(spans: SpanAssertions) {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    spans.any_event().at_or_above(tracing::Level::WARN).was_not_emitted().mandatory();
    let app = axum::Router::new().fallback(async || error!("out of stock"));
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mut client = tokio::net::TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
    tokio::spawn(axum::serve(listener, app).into_future());
    client.write_all(b"GET / HTTP/1.1\r\nHost: shop\r\nConnection: close\r\n\r\n").await.unwrap();
    client.read_to_end(&mut Vec::new()).await.unwrap();
    assert_contains(&report(spans), r#"ERROR "out of stock""#);
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio")]
async fn so_does_one_on_a_blocking_thread(spans: SpanAssertions) {
    spans.any_event().was_not_emitted().mandatory();
    spawn_blocking(|| error!("died")).await.unwrap();
    assert_contains(&report(spans), r#"ERROR "died""#);
}

/// A task that keeps a span of its own, and works on request.
struct Server(mpsc::Sender<(usize, oneshot::Sender<()>)>);

impl Server {
    async fn work(&self, owner: usize) {
        let (done, is_done) = oneshot::channel();
        self.0.send((owner, done)).await.unwrap();
        is_done.await.unwrap();
    }
}

#[fixture]
async fn server() -> Server {
    let (send, mut requests) = mpsc::channel::<(usize, oneshot::Sender<()>)>(1);
    let serve = async move {
        while let Some((owner, done)) = requests.recv().await {
            work(owner);
            done.send(()).unwrap();
        }
    };
    tokio::spawn(async { serve.instrument(info_span!("server")).await });
    let server = Server(send);
    server.work(0).await;
    server
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread", worker_threads = 1)]
async fn a_task_from_before_the_scope_and_two_scopes_in_turn(#[future] server: Server) {
    let server = server.await;
    for owner in [1, 2] {
        let spans = SpanAssertions::scope();
        expect_work(&spans, owner, owner);
        for _ in 0..owner {
            server.work(owner).await;
        }
        drop(spans);
        server.work(0).await;
    }
}

#[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread", worker_threads = 1)]
async fn a_workers_span_from_the_first_scope_is_not_mistaken_in_the_second() {
    let first = SpanAssertions::scope();
    let old = tokio::spawn(async { info_span!("old") }).await.unwrap();
    drop(first);

    let second = SpanAssertions::scope();
    let task = async move {
        let new = info_span!("new");
        old.in_scope(|| info!("in the old one"));
        info_span!(parent: &old, "child");
        drop(old);
        new
    };
    let _new = tokio::spawn(task).await.unwrap();
    assert_eq!(second.trace().to_string(), "INFO new (open)\nINFO \"in the old one\"\nINFO child");
}

#[test]
fn a_blocking_thread_that_is_already_at_work() {
    let runtime = Builder::new_current_thread().build().unwrap();
    let ((start, has_started), (open, has_opened)) = (std_mpsc::channel(), std_mpsc::channel());
    let task = runtime.spawn_blocking(move || {
        info!("too early");
        start.send(()).unwrap();
        has_opened.recv().unwrap();
        debug!("filtered");
        info!("seen");
    });
    has_started.recv().unwrap();
    let spans = SpanAssertions::options().with_filter(LevelFilter::INFO).scope();
    open.send(()).unwrap();
    runtime.block_on(task).unwrap();
    assert_eq!(messages(&spans), ["seen"]);
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread", worker_threads = 1)]
async fn the_hosts_scope_wins_over_another_tests_span(spans: SpanAssertions) {
    let other = OtherTest::start();
    tokio::spawn(async { info!("ours") }.instrument(other.run(|_| info_span!("theirs")))).await.unwrap();
    assert_eq!(messages(&spans), ["ours"]);
    assert!(other.run(messages).is_empty());
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio")]
async fn a_scope_on_a_blocking_thread_is_a_window(spans: SpanAssertions) {
    let inner = spawn_blocking(|| {
        let inner = SpanAssertions::scope();
        info!("inside");
        messages(&inner)
    });
    assert_eq!([inner.await.unwrap(), messages(&spans)], [["inside"], ["inside"]]);
}

#[rstest]
fn a_runtime_built_by_bound_work_and_a_dispatcher_taken_from_its_thread(spans: SpanAssertions) {
    let taken = elsewhere(spans.bind(|| {
        let runtime = Builder::new_current_thread().build().unwrap();
        let task = runtime
            .spawn_blocking(|| (info!("first"), async { info!("second") }.with_current_subscriber()).1);
        runtime.block_on(task).unwrap()
    }));
    elsewhere(|| futures::executor::block_on(taken));
    assert_eq!(messages(&spans), ["first", "second"]);
}

#[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread", worker_threads = 1)]
async fn span_trace_and_opentelemetry_work_on_workers_in_each_scope() {
    for _ in 0..2 {
        let tracer = opentelemetry_sdk::trace::SdkTracerProvider::builder().build().tracer("test");
        let options =
            SpanAssertions::options().with_layer(tracing_opentelemetry::layer().with_tracer(tracer));
        let _spans = options.with_layer(ErrorLayer::default()).scope();
        let task = async {
            let charge = info_span!("charge", amount = 30);
            let (child, captured) = charge.in_scope(|| (info_span!("child"), SpanTrace::capture()));
            let ids = [&charge, &child].map(|span| span.context().span().span_context().clone());
            (ids, [captured.to_string(), SpanTrace::new(charge).to_string()])
        };
        let ([charge, child], traces) = tokio::spawn(task).await.unwrap();
        assert!(charge.is_valid() && charge.trace_id() == child.trace_id());
        traces.iter().for_each(|trace| assert_contains(trace, "amount=30"));
    }
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio", start_paused = true)]
async fn a_paused_clock(spans: SpanAssertions) {
    tokio::spawn(async {
        tokio::time::sleep(Duration::from_secs(3600)).await;
        spawn_blocking(|| info!("expired")).await
    });
    spans.event("expired").was_emitted().finalize().wait_async(PATIENCE).await;
}

#[test]
fn nothing_outlives_the_runtime() {
    struct Holds(#[expect(dead_code)] std_mpsc::Sender<()>);
    impl tracing_subscriber::Layer<tracing_subscriber::Registry> for Holds {}

    let (held, is_dropped) = std_mpsc::channel();
    let runtime = Builder::new_multi_thread().worker_threads(2).build().unwrap();
    let spans = SpanAssertions::options().with_layer(Holds(held)).with_layer(ErrorLayer::default()).scope();
    let (start, has_started) = std_mpsc::channel();
    runtime.spawn(async move {
        let endless = info_span!("endless");
        start.send(SpanTrace::new(endless.clone()).to_string()).unwrap();
        std::future::pending::<Span>().instrument(endless).await
    });
    assert_contains(&has_started.recv().unwrap(), "endless");
    drop((spans, runtime));
    assert_eq!(is_dropped.recv_timeout(PATIENCE), Err(std_mpsc::RecvTimeoutError::Disconnected));
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread", worker_threads = 1)]
async fn a_tasks_own_subscriber_keeps_its_records(spans: SpanAssertions) {
    let output = Output::default();
    let theirs = tracing_subscriber::registry().with(output.layer());
    tokio::spawn(async { info!("audit") }.instrument(info_span!("request")).with_subscriber(theirs))
        .await
        .unwrap();
    assert_eq!((output.text().as_str(), messages(&spans).len()), (" INFO audit\n", 0));
}
