//! The guard that records a test and verifies it.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::{fmt, mem, thread};

use tracing::Dispatch;

use super::slow;
use crate::capture::dispatch::InstallGuard;
use crate::capture::process::{announce_end, explain_use_after_rerun, notice_panic_after_rerun};
use crate::capture::subscriber::{BoundFuture, ScopeDispatch, drop_in_own_test};
use crate::declare::{self, Ledger, Owner, entry_points};
use crate::lock::lock;
use crate::store::{Incomplete, Position};
use crate::trace::Trace;
use crate::verdict::Occasion;
use crate::verdict::report::Failure;

/// Records this thread's spans and events while it lives, and verifies its mandatory assertions when
/// it is dropped.
///
/// An assertion sees everything from the scope's opening to its end, so it can be declared before or
/// after the code runs. If the thread is already panicking, the drop prints the trace and the unmet
/// assertions instead.
///
/// ```
/// use tracing_span_assertions::SpanAssertions;
///
/// let spans = SpanAssertions::scope();
/// spans.span("charge").with_field("amount", 30).was_closed().mandatory();
///
/// tracing::info_span!("charge", amount = 30);
/// ```
///
/// With another amount, the drop panics:
///
/// ```should_panic
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// spans.span("charge").with_field("amount", 30).was_closed().mandatory();
///
/// tracing::info_span!("charge", amount = 25);
/// ```
///
/// It belongs to its thread. The guide says how to record [other threads](crate::guide::threads).
///
/// ```compile_fail,E0277
/// let spans = tracing_span_assertions::SpanAssertions::scope();
/// std::thread::spawn(move || drop(spans));
/// ```
///
/// ```compile_fail,E0277
/// let spans = tracing_span_assertions::SpanAssertions::scope();
/// std::thread::scope(|threads| drop(threads.spawn(|| spans.trace())));
/// ```
#[must_use = "the scope ends when this is dropped: bind it, as in `let spans = SpanAssertions::scope();`"]
pub struct SpanAssertions {
    pub(super) owner: Arc<Owner>,
    pub(super) dispatch: ScopeDispatch,
    /// Also what makes this neither `Send` nor `Sync`.
    installed: Option<InstallGuard>,
}

impl SpanAssertions {
    /// A scope that sees the steps of `dispatch` from `start` on.
    #[track_caller]
    pub(crate) fn open(dispatch: ScopeDispatch, start: Position) -> Self {
        // In this order, or what a runtime's thread reached in between would count as unseen.
        let installed = dispatch.open();
        let owner = Owner::for_scope(&dispatch.root, start);
        if installed.is_none() {
            owner.recorder.stop(Some(Incomplete::NotInstalled));
        }
        Self { owner, dispatch, installed }
    }

    entry_points!("# let spans = tracing_span_assertions::SpanAssertions::scope();");

    /// A copy of what has been recorded so far, to query or to draw.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!(amount = 30, "paid");
    /// assert_eq!(spans.trace().to_string(), r#"INFO "paid" amount=30"#);
    /// ```
    #[must_use]
    #[track_caller]
    pub fn trace(&self) -> Trace {
        self.explain_if_moved("`trace()`");
        self.owner.snapshot()
    }

    /// Makes `work` record into this scope, on whichever thread runs it, even inside another test's span.
    /// Nested scopes share one trace, so it is recorded until all of them have ended.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// std::thread::spawn(spans.bind(|| tracing::info!("flushed"))).join().unwrap();
    /// spans.event("flushed").was_emitted().assert();
    /// ```
    #[must_use = "`work` runs only when the returned closure is called"]
    pub fn bind<F: FnOnce() -> R, R>(&self, work: F) -> impl FnOnce() -> R + use<F, R> {
        let dispatch = self.dispatch.clone();
        move || {
            let _installed = dispatch.bind();
            work()
        }
    }

    /// Makes `future` record into this scope, on whichever thread polls or drops it. Tasks that it
    /// spawns are not covered.
    ///
    /// ```
    /// # #[tokio::main] async fn main() {
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tokio::spawn(spans.bind_future(async { tracing::info!("flushed") })).await.unwrap();
    /// spans.event("flushed").was_emitted().assert();
    /// # }
    /// ```
    #[must_use = "`future` runs only when the returned one is awaited or spawned"]
    pub fn bind_future<F: Future>(&self, future: F) -> impl Future<Output = F::Output> + use<F> {
        BoundFuture::new(self.dispatch.clone(), future)
    }

    /// A function that makes the thread which calls it record into this scope, until either ends. It
    /// is for the threads of a pool that belongs to this test alone. tokio has a module of its own.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let hook = spans.thread_hook();
    /// let pool = rayon::ThreadPoolBuilder::new().start_handler(move |_| hook()).build().unwrap();
    ///
    /// pool.install(|| tracing::info!("flushed"));
    /// spans.event("flushed").was_emitted().assert();
    /// ```
    #[must_use = "the hook does nothing until a thread calls it"]
    pub fn thread_hook(&self) -> impl Fn() + Clone + Send + Sync + use<> {
        self.dispatch.root.has_given_hook.store(true, Ordering::Relaxed);
        let root = Arc::downgrade(&self.dispatch.root);
        move || {
            if let Some(dispatch) = root.upgrade().and_then(ScopeDispatch::of) {
                // The installation lapses by itself when the scope ends.
                mem::forget(dispatch.bind());
            }
        }
    }

    /// This scope's dispatcher, for `with_subscriber` and `with_default`.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let dispatch = spans.dispatch();
    /// let flush = move || tracing::dispatcher::with_default(&dispatch, || tracing::info!("flushed"));
    ///
    /// std::thread::spawn(flush).join().unwrap();
    /// spans.event("flushed").was_emitted().assert();
    /// ```
    #[must_use]
    pub fn dispatch(&self) -> Dispatch {
        self.dispatch.root.has_given_dispatch.store(true, Ordering::Relaxed);
        self.dispatch.dispatch.clone()
    }

    /// Ends the scope and verifies it, as dropping it would.
    ///
    /// # Errors
    ///
    /// One report of every mandatory assertion that failed, every builder that was never ended, and every
    /// denied warning.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.event("paid").was_emitted().mandatory();
    /// tracing::info!("paid");
    /// spans.verify()?;
    /// # Ok::<(), tracing_span_assertions::Failure>(())
    /// ```
    pub fn verify(mut self) -> Result<(), Failure> {
        let Some(ledger) = self.end() else { return Ok(()) };
        declare::verify(&self.owner, ledger, Occasion::Asked)
            .inspect(|()| declare::print_trace_into_capture(&self.owner))
    }

    /// Ends the scope without verifying anything, or warning of anything.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.event("paid").was_emitted().mandatory();
    /// spans.dismiss(); // No panic.
    /// ```
    pub fn dismiss(mut self) {
        if self.end().is_some() {
            declare::print_trace_into_capture(&self.owner);
        }
    }

    /// Explains that `method` has nothing to read, if `own_process!` has run the test in another process.
    #[track_caller]
    pub(super) fn explain_if_moved(&self, method: &str) {
        if self.owner.has_moved() {
            explain_use_after_rerun(method);
        }
    }

    /// Restores the previous dispatcher and makes every answer final. `None` if there is nothing to verify.
    fn end(&mut self) -> Option<Ledger> {
        let was_displaced = self.installed.as_ref().is_some_and(InstallGuard::was_displaced);
        let ledger = self.owner.end(was_displaced)?;
        self.dispatch.root.remove_scope();
        self.installed = None;
        if !self.dispatch.root.is_live() {
            slow::stop_watching(&self.dispatch.root);
        }
        announce_end(&self.dispatch.root);
        if self.owner.has_moved() {
            if thread::panicking() {
                notice_panic_after_rerun();
            }
            return None;
        }
        if lock(&self.dispatch.root.settings).prints_traces {
            declare::print_whole_trace(&self.owner);
        }
        Some(ledger)
    }
}

impl Drop for SpanAssertions {
    fn drop(&mut self) {
        let _last =
            scopeguard::guard(mem::replace(&mut self.dispatch.dispatch, Dispatch::none()), drop_in_own_test);
        let Some(ledger) = self.end() else { return };
        if thread::panicking() {
            declare::report_after_panic(&self.owner, &ledger)
                .into_iter()
                .for_each(|report| eprintln!("{report}"));
        } else if let Err(failure) = declare::verify(&self.owner, ledger, Occasion::Dropped) {
            declare::fail_with(&self.owner, &failure);
        } else {
            declare::print_trace_into_capture(&self.owner);
        }
    }
}

// A panic in users' code leaves the trace whole.
impl UnwindSafe for SpanAssertions {}
impl RefUnwindSafe for SpanAssertions {}

impl fmt::Debug for SpanAssertions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SpanAssertions").finish_non_exhaustive()
    }
}
