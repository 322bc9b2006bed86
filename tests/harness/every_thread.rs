//! `own_process!` sees every thread, beside tests that log errors on the same pools.

use std::num::ParseIntError;
use std::sync::LazyLock;
use std::thread;
use std::time::Duration;

use rayon::prelude::*;
use rstest::{fixture, rstest};
use tokio::runtime::Runtime;
use tracing::level_filters::LevelFilter;
use tracing::{Level, debug, error, info, info_span};
use tracing_span_assertions::{Assertion, SpanAssertions, own_process, spans};

static SHARED: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());

/// Runs the work on some thread of its own, and waits.
type Pool = fn(fn());

fn plain(work: fn()) {
    thread::spawn(work).join().unwrap();
}

fn rayon(work: fn()) {
    rayon::scope(|pool| pool.spawn(|_| work()));
}

fn actix(work: fn()) {
    actix_rt::System::new().block_on(async {
        let arbiter = actix_rt::Arbiter::new();
        arbiter.spawn_fn(move || _ = (work(), actix_rt::Arbiter::current().stop()));
        arbiter.join().unwrap();
    });
}

fn smol(work: fn()) {
    smol::block_on(smol::spawn(async move { work() }));
}

fn shared_tokio(work: fn()) {
    SHARED.block_on(SHARED.spawn(async move { work() })).unwrap();
}

#[rstest]
fn counts_are_exact(
    spans: SpanAssertions,
    #[values(plain, rayon, actix, smol, shared_tokio)] pool: Pool,
    #[values(false, true)] is_a_noisy_neighbour: bool,
) {
    if is_a_noisy_neighbour {
        (0..200).for_each(|_| pool(|| error!("another test's")));
        return spans.any_event().was_not_emitted().assert();
    }
    own_process!(spans);
    spans.deny_warnings();
    spans.any_event().at_or_above(Level::WARN).was_not_emitted().mandatory();
    spans.event("done").with_parent("job").was_emitted_exactly(20).mandatory();
    (0..20).for_each(|_| pool(|| info_span!("job").in_scope(|| info!("done"))));
}

#[rstest]
#[should_panic(expected = "1 of 1 mandatory assertions failed")]
fn a_was_not_can_fail(spans: SpanAssertions, #[values(plain, rayon, actix, smol, shared_tokio)] pool: Pool) {
    own_process!(spans);
    spans.any_event().at_or_above(Level::WARN).was_not_emitted().mandatory();
    pool(|| error!("sync failed"));
}

#[rstest]
fn an_explicit_parent_is_enough(spans: SpanAssertions) {
    own_process!(spans);
    let batch = info_span!("batch");
    (0..8).into_par_iter().for_each(|_| info_span!(parent: &batch, "item").in_scope(|| info!("done")));
    spans.event("done").within("batch").was_emitted_exactly(8).assert();
}

#[rstest]
#[timeout(Duration::from_secs(120))]
#[tokio::test(flavor = "multi_thread")]
async fn in_an_async_test_that_returns_a_result(spans: SpanAssertions) -> Result<(), ParseIntError> {
    own_process!(spans);
    spans.deny_warnings();
    spans.any_event().was_emitted().was_emitted_at_most(1).mandatory();
    tokio::spawn(async { "7".parse::<u8>().map(|order| info!(order)) }).await.unwrap()
}

#[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread")]
async fn beside_a_prepared_runtime() {
    let spans = SpanAssertions::scope();
    own_process!(spans);
    tokio::spawn(async { info_span!("task").in_scope(|| plain(|| info!("done"))) }).await.unwrap();
    tokio::spawn(async { info!("done") }).await.unwrap();
    spans.event("done").was_emitted_exactly(2).assert();
}

#[rstest]
#[timeout(Duration::from_secs(120))]
fn in_an_inner_scope_with_options_under_a_timeout() {
    let outer = SpanAssertions::options().with_filter(LevelFilter::INFO).scope();
    outer.any_event().was_emitted_once().mandatory();
    let inner = SpanAssertions::scope();
    own_process!(&inner);
    own_process!(outer);
    plain(|| _ = (debug!("noise"), info!("done")));
    inner.any_event().was_emitted_once().assert();
}

struct ChecksOnDrop(Assertion, #[expect(dead_code, reason = "kept open")] SpanAssertions);

impl Drop for ChecksOnDrop {
    fn drop(&mut self) {
        self.0.assert();
    }
}

#[fixture]
fn expects_done(spans: SpanAssertions) -> ChecksOnDrop {
    ChecksOnDrop(spans.event("done").was_emitted().mandatory(), spans)
}

#[rstest]
fn a_fixture_checks_nothing_in_the_first_process(
    #[from(expects_done)] _fixture: ChecksOnDrop,
    spans: SpanAssertions,
) {
    own_process!(spans);
    plain(|| info!("done"));
}

#[rstest]
#[should_panic(expected = "out of\nstock")]
fn a_panic_that_the_hook_does_not_print(spans: SpanAssertions) {
    if std::env::args().any(|it| it == "--exact") {
        std::panic::set_hook(Box::new(|_| ()));
    }
    own_process!(spans);
    panic!("out of\nstock");
}
