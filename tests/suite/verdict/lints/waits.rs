//! `Vacuous` on waits: one that was abandoned, and one for nothing to happen.

use std::future::{pending, ready};
use std::time::Duration;

use futures::FutureExt;
use futures::executor::block_on;
use rstest::rstest;
use tokio::task::yield_now;
use tracing::{info, info_span};
use tracing_span_assertions::prelude::*;

use super::{assert_fires, assert_silent, text};
use crate::support::{PATIENCE, assert_contains, panic_of, report};

async fn wait_beside(spans: &SpanAssertions, server: impl Future<Output = ()>) {
    tokio::select! {
        biased;
        () = server => {}
        () = spans.event("listening").was_emitted().wait_async(PATIENCE) => {}
    }
}

#[rstest]
#[tokio::test]
async fn an_abandoned_wait(spans: SpanAssertions) {
    wait_beside(&spans, yield_now()).await;
    assert_contains(&text(spans), "warning[vacuous]: the wait for event \"listening\" was abandoned");
}

#[rstest]
#[tokio::test]
async fn a_wait_that_was_never_polled_names_select(spans: SpanAssertions) {
    wait_beside(&spans, ready(())).await;
    assert_contains(&report(spans), "`select!`");
}

#[rstest]
#[tokio::test]
async fn an_abandoned_wait_is_fine_if_its_assertion_holds_in_the_end(spans: SpanAssertions) {
    wait_beside(&spans, yield_now()).await;
    info!("listening");
    assert_silent(spans);
}

#[rstest]
#[tokio::test]
async fn a_finished_wait_is_fine(spans: SpanAssertions) {
    wait_beside(&spans, yield_now().then(async |()| info!("listening")).then(|()| pending())).await;
    info!("once");
    spans.event("once").was_emitted_once().wait_async(PATIENCE).await;
    info!("once");
    assert_silent(spans);
}

#[rstest]
fn a_wait_that_timed_out_or_was_only_borrowed_is_not_abandoned(spans: SpanAssertions) {
    panic_of(|| block_on(spans.event("never").was_emitted().wait_async(Duration::ZERO)));
    assert!(spans.event("never").was_emitted().finalize().wait_async(PATIENCE).now_or_never().is_none());
    assert_silent(spans);
}

type Wait = fn(&SpanAssertions);

fn stop() {
    info_span!("job").in_scope(|| info!("stopped"));
}

#[rstest]
#[case::after(|it: &SpanAssertions| it.span("job").after("stopped").was_not_created().wait(PATIENCE))]
#[case::plain(|it: &SpanAssertions| it.event("failed").was_not_emitted().wait(PATIENCE))]
#[case::at_most(|it: &SpanAssertions| block_on(it.span("job").was_created_at_most(1).wait_async(PATIENCE)))]
#[case::per(|it: &SpanAssertions| it.event("failed").per("job").was_not_emitted().finalize().wait(PATIENCE))]
#[case::secret(|it: &SpanAssertions| it.secret("hunter2").was_not_recorded().wait(PATIENCE))]
fn a_wait_for_nothing_to_happen(spans: SpanAssertions, #[case] wait: Wait) {
    stop();
    wait(&spans);
    assert_fires(Lint::Vacuous, spans);
}

#[rstest]
#[case::before(|it: &SpanAssertions| it.event("failed").before("stopped").was_not_emitted().wait(PATIENCE))]
#[case::also_requires(|it: &SpanAssertions| it.span("job").was_closed().was_created_at_most(1).wait(PATIENCE))]
#[case::all_closed(|it: &SpanAssertions| it.span("job").all_closed().if_any().wait(PATIENCE))]
#[case::mandatory(|it: &SpanAssertions| it.span("job").after("stopped").was_not_created().mandatory().wait(PATIENCE))]
#[case::no_wait(|it: &SpanAssertions| it.span("job").after("stopped").was_not_created().assert())]
fn a_wait_for_something(spans: SpanAssertions, #[case] wait: Wait) {
    stop();
    wait(&spans);
    assert_silent(spans);
}
