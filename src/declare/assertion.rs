//! The public type `Assertion`, which a builder gives when it is ended: the ways to check it, and to wait for it.
//!
//! Each wait arms its watcher before it checks, so a step that comes in between cannot be missed.

use std::fmt;
use std::future::poll_fn;
use std::panic::Location;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use futures_timer::Delay;

use super::ledger::Mandatory;
use super::owner::Owner;
use super::verification::{check, fail_with, keep_for_lints, try_answer};
use crate::capture::dispatch::poll_watching_guards;
use crate::capture::record::Watcher;
use crate::verdict::report::Failure;
use crate::verdict::{Evaluation, Occasion};

/// The line of the user's code that a failure points at. A future is polled by an executor, so it has to keep that line.
type Caller = &'static Location<'static>;

/// A longer timeout is cut to this, which is as good as forever and can still be added to an `Instant`.
const LONGEST_WAIT: Duration = Duration::from_secs(u32::MAX as u64);

/// The likeliest reason why a `wait` timed out, to follow the headline of its report.
const BLOCKED: &str = "\n(`wait` blocks this thread and its tasks: in an async test, use `wait_async`)";

/// An assertion that you can check or wait for at any time, from any thread.
///
/// A builder's [`finalize`](crate::AssertionBuilder::finalize) and
/// [`mandatory`](crate::AssertionBuilder::mandatory) return one. Each check answers for everything that has
/// been recorded up to that moment, so the answer can change as the test goes on. Once the scope has ended,
/// the answer is final.
///
/// # Examples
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
    /// Checks the assertion now, and panics if it does not hold.
    ///
    /// # Panics
    ///
    /// Panics if the assertion does not hold. The message is a report of what was expected and what was
    /// recorded.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let paid = spans.event("paid").was_emitted().finalize();
    /// tracing::info!("paid");
    /// paid.assert();
    /// ```
    ///
    /// This fails, because the event has not been emitted yet:
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let paid = spans.event("paid").was_emitted().finalize();
    /// paid.assert();
    /// ```
    #[track_caller]
    pub fn assert(&self) {
        self.assert_with("assertion failed", Occasion::Asked, Location::caller());
    }

    /// Returns whether the assertion holds now.
    ///
    /// # Panics
    ///
    /// Panics if the answer cannot be known. That happens if recording stopped at the memory limit, if a
    /// predicate given to [`satisfies`](crate::expect::satisfies) panicked, or if the
    /// [clock](crate::ScopeOptions::with_clock) ran backwards during a span whose duration the assertion
    /// needs.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let paid = spans.event("paid").was_emitted().finalize();
    /// assert!(!paid.try_assert());
    /// tracing::info!("paid");
    /// assert!(paid.try_assert());
    /// ```
    #[must_use = "this only returns the answer: use `assert()` to fail the test"]
    #[track_caller]
    pub fn try_assert(&self) -> bool {
        self.owner.runs_in_another_process()
            || try_answer(&self.owner, &self.evaluation, Location::caller(), &mut |_| {})
    }

    /// Checks the assertion now, and returns a failure as an error instead of panicking.
    ///
    /// # Errors
    ///
    /// Returns the report that [`assert`](Self::assert) would panic with, if the assertion does not hold or
    /// the answer [cannot be known](Self::try_assert).
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let failure = spans.event("paid").was_emitted().finalize().check().unwrap_err();
    /// assert!(failure.to_string().contains("no matching event"));
    /// ```
    pub fn check(&self) -> Result<(), Failure> {
        check(&self.owner, &self.evaluation, "assertion failed", Occasion::Asked)
    }

    /// Blocks this thread until the assertion holds.
    ///
    /// Use it when another thread does the work. The thread is woken when something relevant is recorded, so
    /// a long timeout does not slow down a test that passes. In an async test, use
    /// [`wait_async`](Self::wait_async), because `wait` would block the executor.
    ///
    /// # Panics
    ///
    /// Panics with a report if the assertion still does not hold when `timeout` has passed or the scope has ended.
    ///
    /// # Examples
    ///
    /// ```
    /// # use std::{thread, time::Duration};
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// thread::spawn(spans.bind(|| tracing::info!("flushed")));
    /// spans.event("flushed").was_emitted().finalize().wait(Duration::from_secs(30));
    /// ```
    ///
    /// This fails, because nothing emits the event in time:
    ///
    /// ```should_panic
    /// # use std::time::Duration;
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.event("flushed").was_emitted().finalize().wait(Duration::from_millis(10));
    /// ```
    #[track_caller]
    pub fn wait(&self, timeout: Duration) {
        let (waker, watcher, caller) = (unparking_this_thread(), self.watch(), Location::caller());
        // The clock is read only if there is a need to wait, since WebAssembly has none.
        let mut deadline = None;
        while !self.is_over(&watcher, &waker, caller) {
            let deadline = deadline.get_or_insert_with(|| Instant::now() + timeout.min(LONGEST_WAIT));
            match deadline.checked_duration_since(Instant::now()) {
                Some(left) => thread::park_timeout(left),
                None => return self.time_out(timeout, BLOCKED, caller),
            }
        }
    }

    /// Returns a future that completes when the assertion holds.
    ///
    /// This is the async form of [`wait`](Self::wait), and works on any executor. `timeout` is measured in
    /// real time, even if tokio's clock is paused.
    ///
    /// # Panics
    ///
    /// The future panics with a report if the assertion still does not hold when `timeout` has passed or
    /// the scope has ended.
    ///
    /// # Examples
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
    #[track_caller]
    pub fn wait_async(&self, timeout: Duration) -> impl Future<Output = ()> + Send + use<> {
        let (assertion, watcher, caller) = (self.clone(), self.watch(), Location::caller());
        let mut timer = None;
        poll_fn(move |context| {
            if assertion.is_over(&watcher, context.waker(), caller) {
                return Poll::Ready(());
            }
            let timer = timer.get_or_insert_with(|| Delay::new(timeout.min(LONGEST_WAIT)));
            Pin::new(timer).poll(context).map(|()| assertion.time_out(timeout, "", caller))
        })
    }

    /// Polls `future` until the assertion holds, and then leaves it suspended.
    ///
    /// Use it to run the code under test up to a known point. The test can then act, and await the rest of
    /// the future afterwards.
    ///
    /// If the assertion holds only once `future` has finished, its output is dropped, and you must not poll
    /// it again.
    ///
    /// # Panics
    ///
    /// The returned future panics with a report if `future` finishes and the assertion still does not hold.
    ///
    /// # Examples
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
    #[track_caller]
    pub fn drive<'f, F: Future + ?Sized>(
        &self,
        mut future: Pin<&'f mut F>,
    ) -> impl Future<Output = ()> + use<'f, F> {
        let (assertion, watcher, caller) = (self.clone(), self.watch(), Location::caller());
        let own_wakes = FutureWaker::new(&watcher);
        let future_waker = Waker::from(own_wakes.clone());
        poll_fn(move |context| {
            watcher.arm(context.waker());
            if assertion.ends_the_wait(caller) {
                return Poll::Ready(());
            }
            if !own_wakes.take_is_due() {
                return Poll::Pending;
            }
            match poll_watching_guards("drive", || {
                future.as_mut().poll(&mut Context::from_waker(&future_waker))
            }) {
                Poll::Ready(_) => assertion.assert_with(
                    "the future finished before the assertion held",
                    Occasion::Waited,
                    caller,
                ),
                Poll::Pending if assertion.ends_the_wait(caller) => {}
                Poll::Pending => return Poll::Pending,
            }
            Poll::Ready(())
        })
    }

    /// Fails the test with a report that starts with `headline`, unless the assertion holds.
    fn assert_with(&self, headline: &str, occasion: Occasion, caller: Caller) {
        if let Err(failure) = check(&self.owner, &self.evaluation, headline, occasion) {
            fail_with(&self.owner, &failure, caller);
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
                Location::caller(),
            );
        }
        self
    }

    /// Has the recorder wake the returned watcher at each step that could make the assertion hold.
    fn watch(&self) -> Arc<Watcher> {
        self.owner.recorder.watch(self.evaluation.wake_condition())
    }

    /// Whether the assertion holds. If not, `waker` is woken when that may have changed.
    fn is_over(&self, watcher: &Watcher, waker: &Waker, caller: Caller) -> bool {
        watcher.arm(waker);
        if self.owner.has_ended() {
            self.assert_with(
                "assertion failed, and waiting cannot help because its scope has ended",
                Occasion::Waited,
                caller,
            );
            return true;
        }
        self.ends_the_wait(caller)
    }

    /// Whether the assertion holds. If it does, the test will rely on that, so the lints look at it.
    fn ends_the_wait(&self, caller: Caller) -> bool {
        let Self { owner, evaluation } = self;
        owner.runs_in_another_process()
            || try_answer(owner, evaluation, caller, &mut |view| {
                if !evaluation.concerns_the_lints() {
                    return;
                }
                // The scope checks a mandatory assertion again as it ends, so an early end of its wait misses nothing.
                let is_ours = |it: &Mandatory| Arc::ptr_eq(&it.evaluation, evaluation);
                if let Some(is_mandatory) = owner.with_ledger(|ledger| ledger.mandatory.iter().any(is_ours)) {
                    let occasion = if is_mandatory { Occasion::Asked } else { Occasion::Waited };
                    _ = keep_for_lints(owner, evaluation, view, occasion);
                }
            })
    }

    /// Checks a last time, and fails unless the assertion has just come to hold.
    fn time_out(&self, timeout: Duration, note: &str, caller: Caller) {
        self.assert_with(
            &format!("assertion still failed after waiting {timeout:?}{note}"),
            Occasion::Waited,
            caller,
        );
    }
}

impl fmt::Debug for Assertion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Assertion declared at {}", self.evaluation.declared_at)
    }
}

/// A waker that ends a `thread::park` of the calling thread.
fn unparking_this_thread() -> Waker {
    Waker::from(Arc::new(Unpark(thread::current())))
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

/// The waker that `drive` gives the user's future. It tells that future's own wake-ups from those that a step of the
/// trace causes. Polling the future for the latter would enter its spans, which is a step and would wake the task
/// again, without end.
struct FutureWaker {
    /// Whether the future wants to be polled.
    is_due: AtomicBool,
    /// This leads to the task that awaits `drive`. It is weak, because the future may keep its waker for longer.
    task: Weak<Watcher>,
}

impl FutureWaker {
    fn new(task: &Arc<Watcher>) -> Arc<Self> {
        Arc::new(Self { is_due: AtomicBool::new(true), task: Arc::downgrade(task) })
    }

    /// Whether the future has asked to be polled since the last call.
    fn take_is_due(&self) -> bool {
        self.is_due.swap(false, Ordering::AcqRel)
    }
}

impl Wake for FutureWaker {
    fn wake(self: Arc<Self>) {
        self.is_due.store(true, Ordering::Release);
        if let Some(task) = self.task.upgrade() {
            task.wake();
        }
    }
}
