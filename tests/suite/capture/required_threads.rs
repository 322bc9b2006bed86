//! `require_tokio_threads` and `require_all_threads`, with which a fixture refuses to be blind.

use rstest::{fixture, rstest};
use tracing::info;
use tracing_span_assertions::{SpanAssertions, own_process};

use crate::support::{assert_contains, report};

const LINE_TO_ADD: &str = "#[tokio::test(crate = \"tracing_span_assertions::tokio\")]";

#[fixture]
fn spans() -> SpanAssertions {
    let spans = SpanAssertions::scope();
    spans.require_tokio_threads();
    spans
}

#[rstest]
#[tokio::test]
async fn a_plain_runtime_fails_for_its_blocking_threads(spans: SpanAssertions) {
    assert_contains(&report(spans), LINE_TO_ADD);
}

#[rstest]
#[tokio::test(flavor = "multi_thread")]
async fn a_hook_for_some_other_pool_is_no_excuse(spans: SpanAssertions) {
    let _hook = spans.thread_hook();
    assert_contains(&report(spans), LINE_TO_ADD);
}

#[rstest]
fn a_runtime_that_the_test_enters_later_fails(spans: SpanAssertions) {
    tokio::runtime::Runtime::new().unwrap().block_on(async { info!("started") });
    assert_contains(&report(spans), LINE_TO_ADD);
}

#[rstest]
#[tokio::test(crate = "tracing_span_assertions::tokio")]
async fn a_prepared_runtime_passes(spans: SpanAssertions) {
    tokio::task::spawn_blocking(|| info!("compressed")).await.unwrap();
    spans.event("compressed").was_emitted().assert();
    spans.verify().unwrap();
}

#[rstest]
fn a_runtime_whose_threads_call_the_hook_passes(spans: SpanAssertions) {
    let runtime =
        tokio::runtime::Builder::new_multi_thread().on_thread_start(spans.thread_hook()).build().unwrap();
    runtime.block_on(async { info!("started") });
    spans.verify().unwrap();
}

#[rstest]
fn a_test_without_a_runtime_passes(spans: SpanAssertions) {
    info!("started");
    spans.verify().unwrap();
}

#[rstest]
#[tokio::test]
async fn own_process_meets_both(spans: SpanAssertions) {
    spans.require_all_threads();
    own_process!(spans);
    spans.verify().unwrap();
}

#[rstest]
fn all_threads_need_own_process(spans: SpanAssertions) {
    spans.require_all_threads();
    insta::assert_snapshot!(report(spans), @r"
    the scope does not record the threads that it requires

    tests/suite/capture/required_threads.rs:N: require_all_threads()
      found:    this scope does not record every thread
      hint:     write `own_process!(spans);` first in the test
    ");
}
