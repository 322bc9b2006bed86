//! A global `fmt` subscriber is set in the test's body, after the runtime's threads have started.
//!
//! A process can set its global default only once, and this test chooses the moment, so it needs a process
//! of its own.

use tokio::task::spawn_blocking;
use tracing::{Span, info, info_span};
use tracing_span_assertions::{AssertionRegistry, AssertionsLayer, SpanAssertions};
use tracing_subscriber::layer::SubscriberExt;

use crate::subprocess::in_a_fresh_process;

async fn on_worker<R: Send + 'static>(work: impl FnOnce() -> R + Send + 'static) -> R {
    tokio::spawn(async { work() }).await.unwrap()
}

fn last_child(name: &'static str) -> Span {
    info_span!(parent: &info_span!("parent", name), "child", name)
}

#[test]
fn each_keeps_its_own_records() {
    in_a_fresh_process(set_a_global_default_and_open_a_scope);
}

#[tokio::main(crate = "tracing_span_assertions::tokio", flavor = "multi_thread", worker_threads = 1)]
async fn set_a_global_default_and_open_a_scope() {
    on_worker(|| info!("nobody's")).await;
    let seen = AssertionRegistry::default();
    let global = tracing_subscriber::registry().with(tracing_subscriber::fmt::layer().with_test_writer());
    tracing::subscriber::set_global_default(global.with(AssertionsLayer::new(&seen))).unwrap();
    let theirs = [
        seen.any_event().was_emitted_exactly(2).finalize(),
        seen.span("parent").with_field("name", "before").was_closed_exactly(1).finalize(),
        seen.event("after").with_parent("late").was_emitted().finalize(),
        seen.span("late").without_parent().all_closed().finalize(),
    ];
    let before = on_worker(|| (info!("before"), last_child("before")).1).await;

    let spans = SpanAssertions::scope();
    let job = info_span!("job");
    spawn_blocking(move || drop(info_span!(parent: &job, "query"))).await.unwrap();
    let ours = on_worker(|| [(); 3].map(|()| last_child("ours"))).await;
    // Its parent's handle is long gone, and must not be taken for one of ours.
    drop(before);
    spans.span("query").with_parent("job").was_closed_exactly(1).assert();
    spans.span("parent").was_created_exactly(3).was_not_closed().assert();
    drop(spans);

    on_worker(move || {
        let late: Vec<_> = (0..20).map(|n| info_span!(parent: &ours[n % 3], "late")).collect();
        late[0].in_scope(|| info!("after"));
    })
    .await;
    theirs.iter().for_each(|assertion| assertion.assert());
}
