//! `wait`, `wait_async` and `drive`.

use std::pin::pin;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Once, mpsc};
use std::task::{Context, Wake, Waker};
use std::thread;
use std::time::Duration;

use futures::executor::block_on;
use rstest::rstest;
use tokio::sync::oneshot;
use tracing::{Instrument, info, info_span};
use tracing_span_assertions::{Assertion, SpanAssertions, expect, spans};

use crate::support::{PATIENCE, assert_contains, messages, panic_of};

type Wait = fn(&Assertion, Duration);

fn blocking(assertion: &Assertion, timeout: Duration) {
    assertion.wait(timeout);
}

fn under_futures(assertion: &Assertion, timeout: Duration) {
    block_on(assertion.wait_async(timeout));
}

fn under_a_paused_clock(assertion: &Assertion, timeout: Duration) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build();
    runtime.unwrap().block_on(assertion.wait_async(timeout));
}

/// The timeouts here never pass, so a lost wake-up hangs the test.
#[rstest]
fn a_record_from_another_thread_ends_the_wait(
    spans: SpanAssertions,
    #[values(blocking, under_futures, under_a_paused_clock)] wait: Wait,
) {
    let (ask, asked) = mpsc::channel();
    thread::spawn(spans.bind(|| asked.into_iter().for_each(|round: u32| info!(round))));
    for round in 0..200 {
        let answered = spans.any_event().with_field("round", round).was_emitted().finalize();
        ask.send(round).unwrap();
        wait(&answered, Duration::MAX);
        assert!(answered.try_assert());
    }
}

#[rstest]
fn a_record_made_during_the_check_is_not_missed(
    spans: SpanAssertions,
    #[values(blocking, under_futures)] wait: Wait,
) {
    let once = Once::new();
    let ready = expect::satisfies("ready", move |value| {
        once.call_once(|| info!(ready = true));
        value.as_bool() == Some(true)
    });
    info!(ready = false);
    wait(&spans.any_event().with_field("ready", ready).was_emitted().finalize(), Duration::MAX);
    assert_eq!(spans.trace().events().count(), 2);
}

#[rstest]
fn the_timeout_panics_with_the_report(
    spans: SpanAssertions,
    #[values(blocking, under_futures, under_a_paused_clock)] wait: Wait,
) {
    let paid = spans.event("paid").was_emitted().finalize();
    let report = panic_of(|| wait(&paid, Duration::from_millis(1)));
    assert_contains(&report, "after waiting 1ms");
    assert_contains(&report, "no matching event");
    info!("paid");
    wait(&paid, Duration::ZERO);
}

#[rstest]
#[tokio::test]
async fn a_blocking_wait_in_an_async_test_names_the_remedy(spans: SpanAssertions) {
    tokio::spawn(async { info!("paid") });
    let paid = spans.event("paid").was_emitted().finalize();
    assert_contains(&panic_of(|| paid.wait(Duration::from_millis(1))), "use `wait_async`");
    paid.wait_async(PATIENCE).await;
}

#[rstest]
fn the_end_of_the_scope_ends_the_wait(spans: SpanAssertions, #[values(blocking, under_futures)] wait: Wait) {
    let paid = spans.event("paid").was_emitted().finalize();
    let waiter = thread::spawn(move || panic_of(|| wait(&paid, Duration::MAX)));
    drop(spans);
    assert_contains(&waiter.join().unwrap(), "its scope has ended");
}

#[derive(Default)]
struct Wakes(AtomicUsize);

impl Wake for Wakes {
    fn wake(self: Arc<Self>) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }
}

#[rstest]
#[case::a_record(|inner| (info!("anything"), inner).1)]
#[case::the_end_of_an_inner_scope(|inner| (drop(inner), SpanAssertions::scope()).1)]
fn every_waiter_is_woken_by(
    #[from(spans)] _outer: SpanAssertions,
    #[case] cause: fn(SpanAssertions) -> SpanAssertions,
) {
    let inner = SpanAssertions::scope();
    let paid = inner.event("paid").was_emitted().finalize();
    let mut waiters = [(); 2].map(|()| (Arc::new(Wakes::default()), Box::pin(paid.wait_async(PATIENCE))));
    for (wakes, waiting) in &mut waiters {
        assert!(waiting.as_mut().poll(&mut Context::from_waker(&Waker::from(wakes.clone()))).is_pending());
    }
    let wakes = || waiters.each_ref().map(|(wakes, _)| wakes.0.load(Ordering::Relaxed));
    assert_eq!(wakes(), [0, 0]);
    let _inner = cause(inner);
    assert_eq!(wakes(), [1, 1]);
}

#[rstest]
#[tokio::test(start_paused = true)]
async fn a_paused_clock_moves_on_for_the_task_and_not_for_the_timeout(spans: SpanAssertions) {
    tokio::spawn(async {
        tokio::time::sleep(100 * PATIENCE).await;
        info!("expired");
        info!("evicted");
    });
    spans.sequence().event("expired").event("evicted").finalize().wait_async(PATIENCE).await;
    assert_eq!(messages(&spans), ["expired", "evicted"]);
}

#[rstest]
#[tokio::test]
async fn drive_leaves_the_future_where_the_assertion_first_holds(spans: SpanAssertions) {
    let mut job = pin!(async {
        for step in ["one", "two", "three"] {
            info!("{step}");
            tokio::task::yield_now().await;
        }
        7
    });
    spans.event("one").was_emitted().finalize().drive(job.as_mut()).await;
    spans.sequence().event("one").event("two").finalize().drive(job.as_mut()).await;
    spans.event("one").was_emitted().finalize().drive(job.as_mut()).await;
    assert_eq!(messages(&spans), ["one", "two"]);
    assert_eq!(job.await, 7);
}

#[rstest]
#[tokio::test]
async fn drive_polls_as_often_as_it_takes(spans: SpanAssertions) {
    let job = pin!(async {
        loop {
            info!("step");
            tokio::task::yield_now().await;
        }
    });
    spans.event("step").was_emitted_at_least(5).finalize().drive(job).await;
    assert_eq!(messages(&spans).len(), 5);
}

#[rstest]
fn drive_panics_if_the_future_finishes_first(spans: SpanAssertions) {
    let paid = spans.event("paid").was_emitted().finalize();
    let report = panic_of(|| block_on(paid.drive(pin!(async { info!("declined") }))));
    assert_contains(&report, "the future finished before the assertion held");
    block_on(paid.drive(pin!(async { info!("paid") })));
}

#[rstest]
fn drive_notices_another_thread_without_polling_the_future_again(spans: SpanAssertions) {
    let ((start, started), (_never, forever)) = (mpsc::channel(), oneshot::channel::<()>());
    thread::spawn(spans.bind(move || started.recv().map(|()| info!("flushed"))));
    let job = async {
        start.send(()).unwrap();
        forever.await
    };
    let mut job = pin!(job.instrument(info_span!("job")));
    block_on(spans.event("flushed").was_emitted().finalize().drive(job.as_mut()));
    spans.span("job").was_entered_exactly(1).assert();
}

#[rstest]
#[tokio::test(start_paused = true)]
async fn a_waiting_task_is_not_woken_by_its_own_span(spans: SpanAssertions) {
    let job = async |name| {
        tokio::time::sleep(PATIENCE).await;
        info_span!("job", name).in_scope(|| ());
    };
    let named = |name| expect::span("job").with_field("name", name);
    let test = async {
        tokio::spawn(async move { job("spawned").await });
        spans.span(named("spawned")).was_exited().finalize().wait_async(PATIENCE).await;
        spans.sequence().exited(named("driven")).finalize().drive(pin!(job("driven"))).await;
    };
    test.instrument(info_span!("test")).await;
    spans.span("test").was_entered_at_most(4).assert();
}

#[rstest]
fn a_late_value_on_an_ancestor_wakes_the_waiter(spans: SpanAssertions) {
    let order = info_span!("order", state = "new");
    info!(parent: &order, "packed");
    let packed =
        spans.event("packed").within(expect::span("order").with_field("state", "paid")).was_emitted();
    let (wakes, mut waiting) = (Arc::new(Wakes::default()), pin!(packed.finalize().wait_async(PATIENCE)));
    assert!(waiting.as_mut().poll(&mut Context::from_waker(&Waker::from(wakes.clone()))).is_pending());
    order.in_scope(|| info_span!("unrelated"));
    assert_eq!(wakes.0.load(Ordering::Relaxed), 0);
    order.record("state", "paid");
    assert_eq!(wakes.0.load(Ordering::Relaxed), 1);
}
