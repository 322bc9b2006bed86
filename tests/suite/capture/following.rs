//! The scope follows its spans to other threads, with nothing added to the test.

use std::sync::Barrier;
use std::thread;

use rayon::prelude::*;
use rstest::rstest;
use tracing::level_filters::LevelFilter;
use tracing::{Instrument, Span, debug_span, info, info_span};
use tracing_span_assertions::{Lint, SpanAssertions, expect, spans};

use crate::support::{elsewhere, has_no_default, messages};

fn work() {
    info_span!("work").in_scope(|| info!("done"));
}

fn expect_work(spans: &SpanAssertions, times: usize) {
    spans.span("work").with_parent("job").was_closed_exactly(times).mandatory();
    spans.event("done").with_parent("work").was_emitted_exactly(times).mandatory();
    spans.any_event().was_emitted_exactly(times).mandatory();
}

#[rstest]
fn to_a_thread_for_as_long_as_the_span_is_entered(spans: SpanAssertions) {
    expect_work(&spans, 1);
    let job = info_span!("job");
    elsewhere(|| {
        info!("before");
        job.in_scope(work);
        assert!(has_no_default());
        info!("after");
    });
}

#[rstest]
#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn to_tokio_workers(spans: SpanAssertions) {
    expect_work(&spans, 2000);
    let task = || async {
        tokio::task::yield_now().await;
        work();
    };
    let instrumented = (0..1000).map(|_| tokio::spawn(task().instrument(info_span!("job"))));
    let inheriting = (0..1000).map(|_| info_span!("job").in_scope(|| tokio::spawn(task().in_current_span())));
    let unseen = (0..1000).map(|_| tokio::spawn(task()));
    for task in instrumented.chain(unseen).chain(inheriting).collect::<Vec<_>>() {
        task.await.unwrap();
    }
}

#[rstest]
#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn from_a_worker_on_to_a_blocking_thread(spans: SpanAssertions) {
    expect_work(&spans, 1);
    let task = async {
        let job = Span::current();
        tokio::task::spawn_blocking(move || job.in_scope(work)).await
    };
    tokio::spawn(task.instrument(info_span!("job"))).await.unwrap().unwrap();
}

#[rstest]
fn to_rayon(spans: SpanAssertions) {
    expect_work(&spans, 500);
    let job = info_span!("job");
    (0..500).into_par_iter().for_each(|_| job.in_scope(work));
}

#[rstest]
fn when_spans_are_exited_out_of_order(spans: SpanAssertions) {
    spans.allow(Lint::MisnestedGuard);
    expect_work(&spans, 1);
    let (first, job) = (info_span!("first"), info_span!("job"));
    elsewhere(|| {
        let (first, job) = (first.enter(), job.enter());
        drop(first);
        work();
        drop(job);
        assert!(has_no_default());
    });
}

#[test]
fn through_a_span_that_the_filter_rejects() {
    let spans = SpanAssertions::options().with_filter(LevelFilter::INFO).scope();
    expect_work(&spans, 1);
    let detail = debug_span!(parent: &info_span!("job"), "detail");
    elsewhere(|| detail.in_scope(work));
}

#[rstest]
fn but_not_past_a_dispatcher_that_the_code_installs(spans: SpanAssertions) {
    let job = info_span!("job");
    elsewhere(|| {
        let _job = job.enter();
        tracing::subscriber::with_default(tracing_subscriber::registry(), || info!("theirs"));
        info!("ours");
    });
    assert_eq!(messages(&spans), ["ours"]);
}

#[test]
fn dozens_of_scopes_share_a_pool_and_a_runtime() {
    const SCOPES: usize = 32;
    const STRANGERS: usize = 4;
    fn shared_callsites(owner: usize) {
        info_span!("shared", owner).in_scope(|| info!(owner, "reached"));
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(4).build().unwrap();
    let [all_open, strangers_were_first] = [(); 2].map(|()| Barrier::new(SCOPES + STRANGERS));

    let stranger = || {
        all_open.wait();
        shared_callsites(SCOPES);
        strangers_were_first.wait();
        pool.install(|| (0..200).into_par_iter().for_each(|_| shared_callsites(SCOPES)));
        (0..200).for_each(|_| drop(runtime.spawn(async { shared_callsites(SCOPES) })));
    };
    let test = |owner: usize| {
        let spans = SpanAssertions::scope();
        let ours = expect::span("shared").with_field("owner", owner).with_parent("job");
        spans.any_event().with_field("owner", owner).with_parent(ours).was_emitted_exactly(100).mandatory();
        spans.any_event().was_emitted_exactly(100).mandatory();
        spans.span("shared").was_created_exactly(100).was_closed_exactly(100).mandatory();
        all_open.wait();
        strangers_were_first.wait();

        let job = info_span!("job");
        let task = async move || {
            tokio::task::yield_now().await;
            shared_callsites(owner);
        };
        let tasks: Vec<_> =
            (0..50).map(|_| runtime.spawn(async move { task().await }.instrument(job.clone()))).collect();
        pool.install(|| (0..50).into_par_iter().for_each(|_| job.in_scope(|| shared_callsites(owner))));
        tasks.into_iter().for_each(|task| runtime.block_on(task).unwrap());
    };
    thread::scope(|threads| {
        (0..STRANGERS).for_each(|_| drop(threads.spawn(stranger)));
        (0..SCOPES).for_each(|owner| drop(threads.spawn(move || test(owner))));
    });
}
