//! The public type `Assertion`, which a builder gives when it is ended: the ways to check it, and to wait for it.
//!
//! Each wait arms its watcher before it checks, so a step that comes in between cannot be missed.

use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::thread;
use std::time::{Duration, Instant};

use futures_timer::Delay;

use super::ledger::Mandatory;
use super::owner::Owner;
use super::verification::{check, fail_with, try_answer};
use super::wakers::{FutureWaker, unparking_this_thread};
use crate::capture::dispatch::poll_watching_guards;
use crate::capture::record::Watcher;
use crate::verdict::report::Failure;
use crate::verdict::{Evaluation, Occasion};

/// A longer timeout is cut to this, which is as good as forever and can still be added to an `Instant`.
const LONGEST_WAIT: Duration = Duration::from_secs(u32::MAX as u64);

/// The likeliest reason why a `wait` timed out, to follow the headline of its report.
const BLOCKED: &str = "\n(`wait` blocks this thread and its tasks: in an async test, use `wait_async`)";

/// An assertion that can be checked at any time, from any thread. Each check reads only what is new.
///
/// Once its scope has ended, the answer is final.
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// let closed = spans.span("job").was_closed().finalize();
///
/// let job = tracing::info_span!("job");
/// assert!(!closed.try_assert());
/// drop(job);
/// closed.assert();
/// ```
#[derive(Clone)]
pub struct Assertion {
    pub(super) owner: Arc<Owner>,
    pub(super) evaluation: Arc<Evaluation>,
}

impl Assertion {
    /// Checks now.
    ///
    /// # Panics
    ///
    /// With the report, if the assertion does not hold.
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let paid = spans.event("paid").was_emitted().finalize();
    /// paid.assert(); // Panics: nothing was paid.
    /// ```
    #[track_caller]
    pub fn assert(&self) {
        self.assert_with("assertion failed", Occasion::Asked);
    }

    /// Whether the assertion holds now.
    ///
    /// # Panics
    ///
    /// If there is no answer, because recording stopped at the memory limit or a predicate panicked.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// assert!(!spans.event("paid").was_emitted().finalize().try_assert());
    /// ```
    #[must_use = "this only returns the answer: use `assert()` to fail the test"]
    #[track_caller]
    pub fn try_assert(&self) -> bool {
        self.owner.has_moved() || try_answer(&self.owner, &self.evaluation, &mut |_| {})
    }

    /// Checks now.
    ///
    /// # Errors
    ///
    /// The report, if the assertion does not hold or there is no answer.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let failure = spans.event("paid").was_emitted().finalize().check().unwrap_err();
    /// assert!(failure.to_string().contains("no matching event"));
    /// ```
    pub fn check(&self) -> Result<(), Failure> {
        check(&self.owner, &self.evaluation, "assertion failed", Occasion::Asked)
    }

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
        let waker = unparking_this_thread();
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
        let own_wakes = FutureWaker::new(&watcher);
        let future_waker = Waker::from(own_wakes.clone());
        poll_fn(move |context| {
            watcher.arm(context.waker());
            if assertion.try_assert() {
                return Poll::Ready(());
            }
            if !own_wakes.take_is_due() {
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

    /// Fails the test with a report that starts with `headline`, unless the assertion holds.
    #[track_caller]
    fn assert_with(&self, headline: &str, occasion: Occasion) {
        if let Err(failure) = check(&self.owner, &self.evaluation, headline, occasion) {
            fail_with(&self.owner, &failure);
        }
    }

    /// Leaves the assertion for the scope to verify as it ends.
    #[track_caller]
    pub(super) fn into_mandatory(self) -> Self {
        let mandatory =
            Mandatory { evaluation: self.evaluation.clone(), declared_after: self.owner.now().position };
        if self.owner.with_ledger(|ledger| ledger.mandatory.push(mandatory)).is_none() {
            self.assert_with(
                "assertion failed, and was checked at once because its scope had ended",
                Occasion::Asked,
            );
        }
        self
    }

    /// Has the recorder wake the returned watcher at each step that could make the assertion hold.
    fn watch(&self) -> Arc<Watcher> {
        self.owner.recorder.watch(self.evaluation.wake_condition())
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

    /// Checks a last time, and fails unless the assertion has just come to hold.
    #[track_caller]
    fn time_out(&self, timeout: Duration, note: &str) {
        self.assert_with(
            &format!("assertion still failed after waiting {timeout:?}{note}"),
            Occasion::Waited,
        );
    }
}

impl fmt::Debug for Assertion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Assertion declared at {}", self.evaluation.declared_at)
    }
}
