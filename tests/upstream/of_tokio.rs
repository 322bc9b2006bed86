//! Assumptions about tokio's scheduler, on which `capture::dispatch` relies to learn that a poll has ended.

use std::pin::pin;
use std::sync::{Arc, mpsc};
use std::task::{Context, Wake, Waker};
use std::thread::{self, ThreadId};
use std::time::Duration;

use rstest::rstest;
use tokio::runtime::{Builder, Runtime};
use tokio::task::{block_in_place, try_id, yield_now};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

fn with_workers() -> Runtime {
    Builder::new_multi_thread().worker_threads(2).build().unwrap()
}

fn without_workers() -> Runtime {
    Builder::new_current_thread().build().unwrap()
}

/// Polls `yield_now` once with a new waker, which reports the thread that wakes it.
fn lend_a_waker() -> mpsc::Receiver<ThreadId> {
    struct Reporter(mpsc::Sender<ThreadId>);
    impl Wake for Reporter {
        fn wake(self: Arc<Self>) {
            let _ = self.0.send(thread::current().id());
        }
    }
    let (sender, wakes) = mpsc::channel();
    let waker = Waker::from(Arc::new(Reporter(sender)));
    assert!(pin!(yield_now()).poll(&mut Context::from_waker(&waker)).is_pending());
    wakes
}

/// This wake is how `MisnestedGuard` learns that a span is still entered after the poll that entered it.
#[rstest]
fn the_waker_of_yield_now_is_woken_after_the_poll_and_on_the_same_thread(
    #[values(with_workers(), without_workers())] runtime: Runtime,
) {
    let task = runtime.spawn(async {
        let wakes = lend_a_waker();
        assert_eq!(wakes.try_recv(), Err(mpsc::TryRecvError::Empty), "tokio did not keep the waker");
        let polling_thread = thread::current().id();
        let woken_on = tokio::task::spawn_blocking(move || wakes.recv_timeout(PATIENCE)).await.unwrap();
        assert_eq!(woken_on, Ok(polling_thread));
    });
    runtime.block_on(task).unwrap();
}

/// The crate tells a blocking thread from one that polls tasks by whether tokio keeps the waker.
#[rstest]
fn the_waker_of_yield_now_is_woken_and_dropped_at_once_on_a_blocking_thread(
    #[values(with_workers(), without_workers())] runtime: Runtime,
) {
    let task = runtime.spawn_blocking(|| {
        let wakes = lend_a_waker();
        assert_eq!(wakes.try_recv(), Ok(thread::current().id()));
        assert_eq!(wakes.try_recv(), Err(mpsc::TryRecvError::Disconnected));
    });
    runtime.block_on(task).unwrap();
}

/// `block_in_place` may wake the waker in the middle of a poll. The crate tells that wake from the end of
/// the poll by whether the task is still the current one.
#[test]
fn a_task_is_current_during_block_in_place_but_not_when_its_poll_has_ended() {
    struct Reporter(mpsc::Sender<Option<tokio::task::Id>>);
    impl Wake for Reporter {
        fn wake(self: Arc<Self>) {
            let _ = self.0.send(try_id());
        }
    }
    let (sender, current_at_wake) = mpsc::channel();
    let runtime = with_workers();
    let task = runtime.spawn(async {
        let waker = Waker::from(Arc::new(Reporter(sender)));
        let _ = pin!(yield_now()).poll(&mut Context::from_waker(&waker));
        try_id()
    });
    let polled = runtime.block_on(task).unwrap();
    assert_ne!(current_at_wake.recv_timeout(PATIENCE).unwrap(), polled);

    let task = runtime.spawn(async { (try_id(), block_in_place(try_id)) });
    let (outside, inside) = runtime.block_on(task).unwrap();
    assert!(outside.is_some() && inside == outside, "{outside:?} became {inside:?}");
}

/// The crate tells a runtime's own threads from the test's thread by whether they have a current task.
#[rstest]
fn a_blocking_closure_has_a_task_id_and_the_future_of_block_on_has_none(
    #[values(with_workers(), without_workers())] runtime: Runtime,
) {
    assert!(runtime.block_on(runtime.spawn_blocking(try_id)).unwrap().is_some());
    assert_eq!(runtime.block_on(async { try_id() }), None);
}
