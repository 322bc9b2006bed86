//! Waiting for an assertion. Each wait registers its waker before it checks, so no wake-up is lost.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use futures_timer::Delay;

use super::assertion::Assertion;
use crate::capture::dispatch::poll_watching_guards;
use crate::capture::record::Watcher;
use crate::verdict::Occasion;

/// As good as forever, and short enough to add to an `Instant`.
const LONGEST_WAIT: Duration = Duration::from_secs(u32::MAX as u64);

const BLOCKED: &str = "\n(`wait` blocks this thread and its tasks: in an async test, use `wait_async`)";

impl Assertion {
    /// Blocks until the assertion holds. The layer wakes it, so it neither polls nor sleeps.
    ///
    /// In an async test use [`wait_async`](Self::wait_async): this would block the executor.
    ///
    /// # Panics
    ///
    /// With the report: at the timeout, or as soon as the scope ends without it holding.
    ///
    /// ```
    /// # use std::{thread, time::Duration};
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// thread::spawn(spans.bind(|| tracing::info!("flushed")));
    /// spans.event("flushed").was_emitted().finalize().wait(Duration::from_secs(30));
    /// ```
    #[track_caller]
    pub fn wait(&self, timeout: Duration) {
        let deadline = Instant::now() + timeout.min(LONGEST_WAIT);
        let waker = Waker::from(Arc::new(Unpark(thread::current())));
        let watcher = self.watch();
        while !self.is_over(&watcher, &waker) {
            match deadline.checked_duration_since(Instant::now()) {
                Some(left) => thread::park_timeout(left),
                None => return self.time_out(timeout, BLOCKED),
            }
        }
    }

    /// [`wait`](Self::wait) for any executor. The timeout is in real time, even under a paused clock.
    ///
    /// # Panics
    ///
    /// With the report: at the timeout, or as soon as the scope ends without it holding.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # #[tokio::main] async fn main() {
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tokio::spawn(spans.bind_future(async { tracing::info!("flushed") }));
    /// spans.event("flushed").was_emitted().finalize().wait_async(Duration::from_secs(30)).await;
    /// # }
    /// ```
    #[must_use = "this checks nothing until it is awaited"]
    pub fn wait_async(&self, timeout: Duration) -> impl Future<Output = ()> + Send + use<> {
        let (assertion, watcher) = (self.clone(), self.watch());
        let mut timer = None;
        poll_fn(move |context| {
            if assertion.is_over(&watcher, context.waker()) {
                return Poll::Ready(());
            }
            let timer = timer.get_or_insert_with(|| Delay::new(timeout.min(LONGEST_WAIT)));
            Pin::new(timer).poll(context).map(|()| assertion.time_out(timeout, ""))
        })
    }

    /// Polls `future` until the assertion holds, and leaves it suspended there.
    ///
    /// If it holds only once the future has finished, the output is dropped, and the future must not
    /// be polled again.
    ///
    /// # Panics
    ///
    /// With the report, if the future finishes and the assertion still does not hold.
    ///
    /// ```
    /// # #[tokio::main] async fn main() {
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let (reply, replied) = tokio::sync::oneshot::channel();
    /// let mut request = std::pin::pin!(async {
    ///     tracing::info!("sent");
    ///     replied.await
    /// });
    ///
    /// spans.event("sent").was_emitted().finalize().drive(request.as_mut()).await;
    /// reply.send(200).unwrap();
    /// assert_eq!(request.await, Ok(200));
    /// # }
    /// ```
    #[must_use = "this checks nothing until it is awaited"]
    pub fn drive<'f, F: Future + ?Sized>(
        &self,
        mut future: Pin<&'f mut F>,
    ) -> impl Future<Output = ()> + use<'f, F> {
        let (assertion, watcher) = (self.clone(), self.watch());
        let own_wakes = Arc::new(OwnWakes { is_due: AtomicBool::new(true), task: Arc::downgrade(&watcher) });
        let future_waker = Waker::from(own_wakes.clone());
        poll_fn(move |context| {
            watcher.arm(context.waker());
            if assertion.try_assert() {
                return Poll::Ready(());
            }
            if !own_wakes.is_due.swap(false, Ordering::AcqRel) {
                return Poll::Pending;
            }
            match poll_watching_guards("drive", || {
                future.as_mut().poll(&mut Context::from_waker(&future_waker))
            }) {
                Poll::Ready(_) => {
                    assertion.assert_with("the future finished before the assertion held", Occasion::Waited)
                }
                Poll::Pending if assertion.try_assert() => {}
                Poll::Pending => return Poll::Pending,
            }
            Poll::Ready(())
        })
    }

    /// Whether the assertion holds. If not, `waker` is woken when that may have changed.
    #[track_caller]
    fn is_over(&self, watcher: &Watcher, waker: &Waker) -> bool {
        watcher.arm(waker);
        if self.owner.has_ended() {
            self.assert_with(
                "assertion failed, and waiting cannot help because its scope has ended",
                Occasion::Waited,
            );
            return true;
        }
        self.try_assert()
    }

    #[track_caller]
    fn time_out(&self, timeout: Duration, note: &str) {
        self.assert_with(
            &format!("assertion still failed after waiting {timeout:?}{note}"),
            Occasion::Waited,
        );
    }
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

/// Tells the driven future's own wake-ups from those of the trace. Polling it for the latter would
/// enter its spans, which changes their counts and wakes the task again, without end.
struct OwnWakes {
    is_due: AtomicBool,
    /// Weak, because the future may keep its waker after the drive is over.
    task: Weak<Watcher>,
}

impl Wake for OwnWakes {
    fn wake(self: Arc<Self>) {
        self.is_due.store(true, Ordering::Release);
        if let Some(task) = self.task.upgrade() {
            task.wake();
        }
    }
}
