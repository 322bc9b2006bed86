//! Code that passes no span along is recorded once it is bound to the scope.

use rayon::prelude::*;
use rstest::rstest;
use tracing::instrument::WithSubscriber;
use tracing::{info, info_span};
use tracing_span_assertions::{SpanAssertions, spans};

use crate::support::{OtherTest, Worker, elsewhere, has_no_default, messages, panic_of};

#[rstest]
fn bind_covers_the_closure_alone(spans: SpanAssertions) {
    let bound = spans.bind(|| {
        info!("bound");
        7
    });
    let thread = std::thread::spawn(|| {
        info!("before");
        let result = bound();
        info!("after");
        (result, has_no_default())
    });
    assert_eq!(thread.join().unwrap(), (7, true));
    assert_eq!(messages(&spans), ["bound"]);
}

#[rstest]
fn bind_restores_the_thread_after_a_panic(spans: SpanAssertions) {
    let bound = spans.bind(|| panic!("broken"));
    assert_eq!(elsewhere(|| (panic_of(bound), has_no_default())), ("broken".to_owned(), true));
}

#[rstest]
fn work_bound_to_an_ended_scope_still_runs(spans: SpanAssertions) {
    let bound = spans.bind(|| info!("late"));
    let quiet = spans.any_event().was_not_emitted().finalize();
    drop(spans);
    let next = SpanAssertions::scope();
    bound();
    assert!(quiet.try_assert());
    assert_eq!(messages(&next), ["late"]);
}

#[rstest]
#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn bind_future_covers_every_poll(spans: SpanAssertions) {
    let task = async || {
        for _ in 0..100 {
            info!("polled");
            tokio::task::yield_now().await;
        }
    };
    let (bound, unbound) = (
        tokio::spawn(spans.bind_future(async move { task().await })),
        tokio::spawn(async move { task().await }),
    );
    tokio::try_join!(bound, unbound).unwrap();
    spans.event("polled").was_emitted_exactly(100).assert();
}

#[rstest]
fn bind_future_covers_a_cancellation(spans: SpanAssertions) {
    let on_drop = scopeguard::guard((), |()| info!("cancelled"));
    let bound = spans.bind_future(async move { drop(on_drop) });
    elsewhere(|| drop(bound));
    assert_eq!(messages(&spans), ["cancelled"]);
}

#[rstest]
fn thread_hook_covers_a_runtime(spans: SpanAssertions) {
    let runtime =
        tokio::runtime::Builder::new_multi_thread().on_thread_start(spans.thread_hook()).build().unwrap();
    runtime.block_on(runtime.spawn(async { info!("task") })).unwrap();
    runtime.block_on(runtime.spawn_blocking(|| info!("blocking"))).unwrap();
    assert_eq!(messages(&spans), ["task", "blocking"]);
}

#[rstest]
fn thread_hook_covers_a_pool(spans: SpanAssertions) {
    let hook = spans.thread_hook();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).start_handler(move |_| hook()).build().unwrap();
    pool.install(|| (0..300).into_par_iter().for_each(|_| info_span!("item").in_scope(|| info!("done"))));
    spans.event("done").with_parent("item").was_emitted_exactly(300).assert();
}

#[test]
fn a_hooked_thread_is_free_once_the_scope_has_ended() {
    let worker = Worker::start();
    let first = SpanAssertions::scope();
    worker.run(first.thread_hook());
    worker.run(|| info!("first"));
    assert_eq!(messages(&first), ["first"]);
    drop(first);

    let second = SpanAssertions::scope();
    let job = info_span!("job");
    worker.run(|| info!("nobody's"));
    worker.run(move || job.in_scope(|| info!("second")));
    assert_eq!(messages(&second), ["second"]);
    assert!(worker.run(has_no_default));
}

#[rstest]
#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn dispatch_works_with_tracings_own_functions(spans: SpanAssertions) {
    let dispatch = spans.dispatch();
    elsewhere(|| tracing::dispatcher::with_default(&dispatch, || info!("with_default")));
    tokio::spawn(async { info!("with_subscriber") }.with_subscriber(dispatch)).await.unwrap();
    assert_eq!(messages(&spans), ["with_default", "with_subscriber"]);
}

#[rstest]
fn work_of_another_test_is_bound_over_this_scope(spans: SpanAssertions) {
    let other = OtherTest::start();
    other.run(|theirs| theirs.bind(|| info!("theirs")))();
    info!("ours");
    assert_eq!(messages(&spans), ["ours"]);
    assert_eq!(other.finish(), r#"INFO "theirs""#);
}
