//! Defines [`SpanAssertions`], the guard that records a test while it lives and verifies it as it is dropped.
//!
//! The guard joins the two wings: it keeps a scope's dispatcher installed, and holds the assertions that were
//! declared on it.

use std::panic::{Location, RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::{fmt, mem, thread};

use tracing::Dispatch;

use super::options::ScopeOptions;
use super::slow;
use crate::capture::dispatch::InstallGuard;
use crate::capture::process::{announce_end, explain_use_after_rerun, notice_panic_after_rerun};
use crate::capture::subscriber::{BoundFuture, ScopeConfig, ScopeDispatch, drop_in_own_test};
use crate::declare::{self, Ledger, Owner, RequiredThreads, entry_points};
use crate::lock::lock;
use crate::settings::{Lint, Severity};
use crate::store::{Incomplete, Position};
use crate::trace::Trace;
use crate::verdict::Occasion;
use crate::verdict::lint::Warning;
use crate::verdict::report::Failure;

/// Records this thread's spans and events while it lives, and verifies its mandatory assertions when
/// it is dropped.
///
/// An assertion sees everything from the scope's opening to its end, so it can be declared before or
/// after the code runs. If the thread is already panicking, the drop prints the trace and the unmet
/// assertions instead.
///
/// A scope belongs to the thread that opened it. The guide says how to record
/// [other threads](crate::guide::threads).
///
/// # Panics
///
/// The drop panics wherever [`verify`](Self::verify) would return an error.
///
/// # Examples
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
/// A scope can be neither sent to another thread nor shared with one:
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
    owner: Arc<Owner>,
    pub(super) dispatch: ScopeDispatch,
    /// This is `None` once the scope has ended, or if it could not be installed. Its type is also what makes
    /// the scope neither `Send` nor `Sync`.
    installed: Option<InstallGuard>,
}

impl SpanAssertions {
    /// Opens a scope, which records this thread's spans and events until it is dropped.
    ///
    /// It records every level and target, whatever `RUST_LOG` says, and never sets a global default.
    ///
    /// Inside another scope it is a window on that one's trace: the outer scope sees all that the inner one
    /// sees, and they may end in any order.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::SpanAssertions;
    /// let outer = SpanAssertions::scope();
    /// tracing::info!("set up");
    /// let inner = SpanAssertions::scope();
    /// tracing::info!("tested");
    ///
    /// inner.any_event().was_emitted_exactly(1).assert();
    /// outer.any_event().was_emitted_exactly(2).assert();
    /// ```
    ///
    /// # Rare limits
    ///
    /// The [guide](crate::guide::threads#limits) has the common ones.
    ///
    /// - A level that a `max_level_*` feature of `tracing` compiles out is never recorded. Nor is what a
    ///   `Debug` impl logs while its value is being recorded, which a global default misses too while a
    ///   scope or one of its spans lives.
    /// - Records made in a thread-local's destructor may be lost. A layer of yours may abort there, as `fmt`
    ///   does.
    /// - A scope opened on a thread that only follows a span is a separate one. On a thread that is bound,
    ///   or is the runtime's, it is a window on the outer scope.
    /// - A parent or cause from another subscriber, or from another scope, counts as none. If its id
    ///   equals that of an open span here, the two cannot be told apart. So a scope leaves the first 16 ids
    ///   of each thread unused.
    /// - If a global default rejects a callsite, and another thread first reaches that just as the process
    ///   opens its first scope, `tracing` may disable it until the next scope opens. To rule that out, open
    ///   and drop a scope before you set the global default.
    /// - From the first scope on, `tracing` asks other subscribers' filters each time where it would have
    ///   cached their "never", and its feature `log` stops forwarding to `log`.
    #[track_caller]
    pub fn scope() -> Self {
        Self::options().scope()
    }

    /// Prepares a scope with more layers, a filter, a clock or another memory limit.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::SpanAssertions;
    /// let spans = SpanAssertions::options().with_filter(tracing::level_filters::LevelFilter::INFO).scope();
    /// tracing::debug!("noise");
    /// spans.any_event().was_not_emitted().assert();
    /// ```
    pub fn options() -> ScopeOptions {
        ScopeOptions { config: ScopeConfig::default() }
    }

    /// Opens a scope that sees the steps of `dispatch` from `start` on.
    #[track_caller]
    fn open(dispatch: ScopeDispatch, start: Position) -> Self {
        // The scope is installed before it starts to watch its surroundings. In the other order, a callsite
        // that a runtime's thread reached in between would count as unseen.
        let installed = dispatch.open();
        let owner = Owner::for_scope(&dispatch.root, start);
        if installed.is_none() {
            owner.recorder.stop(Some(Incomplete::NotInstalled));
        }
        Self { owner, dispatch, installed }
    }

    entry_points!("# let spans = tracing_span_assertions::SpanAssertions::scope();");

    /// Starts an assertion that `closure` returns `Ok` for the whole [`Trace`].
    ///
    /// Use it for a rule that relates several spans or events. A report shows `label`, and the text of the error. The
    /// closure may run any number of times. If it panics, or uses a scope or an assertion, this assertion fails and
    /// says so.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans
    ///     .trace_satisfies("every job reports", |trace| {
    ///         let (jobs, reports) = (trace.find_spans("job").count(), trace.find_events("done").count());
    ///         if jobs == reports { Ok(()) } else { Err(format!("{jobs} jobs, but {reports} reports")) }
    ///     })
    ///     .mandatory();
    ///
    /// tracing::info_span!("job").in_scope(|| tracing::info!("done"));
    /// ```
    #[track_caller]
    pub fn trace_satisfies(
        &self,
        label: impl Into<String>,
        closure: impl Fn(&Trace) -> Result<(), String> + Send + Sync + 'static,
    ) -> declare::TraceAssertionBuilder {
        declare::TraceAssertionBuilder::new(&self.owner, label.into(), Box::new(closure))
    }

    /// Starts an assertion that the file at `path` lists every span and event that the scope records.
    ///
    /// Such a *contract* is a generated file that you keep in version control. Put this call in your fixture, and any
    /// change to a name, a level, a message, a type or a parent fails the tests that reach it.
    /// `SPAN_ASSERTIONS=update cargo test` writes the file, and accepts a change. A relative path starts at the
    /// folder of the tested package. The [guide](crate::guide::contract) has more.
    ///
    /// # Examples
    ///
    /// ```
    /// use rstest::fixture;
    /// use tracing_span_assertions::SpanAssertions;
    ///
    /// #[fixture]
    /// fn spans() -> SpanAssertions {
    ///     let spans = SpanAssertions::scope();
    ///     spans.contract("telemetry.toml").mandatory();
    ///     spans
    /// }
    /// ```
    #[cfg(feature = "contract")]
    #[track_caller]
    pub fn contract(&self, path: impl AsRef<std::path::Path>) -> declare::ContractAssertionBuilder {
        declare::ContractAssertionBuilder::new(&self.owner, path.as_ref())
    }

    /// Returns a copy of what has been recorded so far, to query or to draw.
    ///
    /// # Examples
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

    /// Returns the [line](crate::guide::logs) of each event that the scope sees, in order.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("checkout", order = 7).in_scope(|| tracing::warn!(target: "shop", "declined"));
    /// assert_eq!(spans.logs(), [" WARN checkout{order=7}: shop: declined"]);
    /// ```
    #[doc(alias = "logs_assert")]
    #[must_use]
    #[track_caller]
    pub fn logs(&self) -> Vec<String> {
        self.explain_if_moved("`logs()`");
        declare::log_lines(&self.owner)
    }

    /// Returns whether one of the [`logs`](Self::logs) contains `text`.
    ///
    /// Asking again reads only the lines that are new, so it is cheap to poll. If the last answer for a text
    /// is `false`, the lints `UnseenWork` and `NearMiss` treat it as an assertion that the text was not
    /// logged.
    ///
    /// # Panics
    ///
    /// Panics if there is no answer, because recording stopped at the memory limit or because
    /// [`own_process!`](crate::own_process) has left the test to another process.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::warn!(row = 0, "skipped");
    /// assert!(spans.logs_contain("skipped row=0"));
    /// assert!(!spans.logs_contain("ERROR"));
    /// ```
    #[must_use = "this only returns the answer: put it in `assert!`"]
    #[track_caller]
    pub fn logs_contain(&self, text: impl AsRef<str>) -> bool {
        declare::logs_contain(&self.owner, text.as_ref())
    }

    /// Silences `lint`.
    ///
    /// The call may come before or after the lint fires. It also applies to the scopes around this one and
    /// inside it.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::{Lint, SpanAssertions};
    /// # let spans = SpanAssertions::scope();
    /// spans.allow(Lint::SecretField);
    /// tracing::info!(password = "hunter2");
    /// assert!(spans.warnings().is_empty());
    /// ```
    pub fn allow(&self, lint: Lint) {
        lock(&self.dispatch.root.settings).choose(lint, Severity::Allow);
    }

    /// Makes `lint` fail the scope as it ends.
    ///
    /// This also applies to the scopes around this one and inside it. If a lint is both denied and
    /// [allowed](Self::allow), the later call counts.
    ///
    /// # Examples
    ///
    /// ```should_panic
    /// # use tracing_span_assertions::{Lint, SpanAssertions};
    /// # let spans = SpanAssertions::scope();
    /// spans.deny(Lint::SecretField);
    /// tracing::info!(password = "hunter2"); // The scope panics as it is dropped.
    /// ```
    #[track_caller]
    pub fn deny(&self, lint: Lint) {
        let mut settings = lock(&self.dispatch.root.settings);
        settings.choose(lint, Severity::Deny);
        settings.denied_at = Some(Location::caller());
    }

    /// Makes every lint fail the scope, except those that are [allowed](Self::allow).
    ///
    /// A lint may be allowed before or after this call. Lints that later releases add are denied too.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.deny_warnings();
    /// tracing::info!(id = 1, id = 2);
    /// assert!(spans.verify().is_err());
    /// ```
    #[track_caller]
    pub fn deny_warnings(&self) {
        let mut settings = lock(&self.dispatch.root.settings);
        (settings.denies_warnings, settings.denied_at) = (true, Some(Location::caller()));
    }

    /// Makes the scope fail as it ends if the test runs in a tokio runtime whose other threads it does not record.
    ///
    /// An assertion that something did not happen passes whatever such a thread logs, even one of `spawn_blocking`.
    /// Call this in your fixture, and each test that lacks the [line for its runtime](crate::guide::threads) is told to
    /// add it. A test that uses no runtime passes. A runtime that the test enters later is noticed as soon as the test
    /// records or asserts something inside it.
    ///
    /// # Examples
    ///
    /// ```test_harness
    /// use tracing_span_assertions::SpanAssertions;
    ///
    /// // Without the option `crate`, this test fails.
    /// #[tokio::test(crate = "tracing_span_assertions::tokio")]
    /// async fn sees_its_runtime() {
    ///     let spans = SpanAssertions::scope();
    ///     spans.require_tokio_threads();
    /// }
    /// ```
    #[cfg(feature = "tokio")]
    #[track_caller]
    pub fn require_tokio_threads(&self) {
        self.owner.require(RequiredThreads::OfTokio);
    }

    /// Makes the scope fail as it ends unless the test has called [`own_process!`](crate::own_process).
    ///
    /// A fixture cannot call that macro itself. Use this there if the code under test starts threads of its own.
    ///
    /// # Examples
    ///
    /// This fails, because the macro is missing:
    ///
    /// ```should_panic
    /// let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.require_all_threads();
    /// ```
    #[track_caller]
    pub fn require_all_threads(&self) {
        self.owner.require(RequiredThreads::All);
    }

    /// Returns what the scope would warn of, or fail on, if it ended now.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!(user = "ann", "logged in");
    /// assert!(spans.warnings().is_empty());
    /// ```
    #[must_use]
    #[track_caller]
    pub fn warnings(&self) -> Vec<Warning> {
        self.explain_if_moved("`warnings()`");
        declare::warnings(&self.owner)
    }

    /// Makes `work` record into this scope, on whichever thread runs it.
    ///
    /// That holds even inside another test's span. Nested scopes share one trace, so `work` is recorded until
    /// all of them have ended.
    ///
    /// # Examples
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

    /// Makes `future` record into this scope, on whichever thread polls or drops it.
    ///
    /// Tasks that the future spawns are not covered.
    ///
    /// # Examples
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

    /// Returns a function that makes the thread which calls it record into this scope.
    ///
    /// That lasts until the thread or the scope ends. Use it for the threads of a pool that belongs to this
    /// test alone. For a tokio runtime, use this crate's module `tokio` instead.
    ///
    /// # Examples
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
                // There is nowhere to keep the guard. The installation lapses by itself when the scope ends.
                mem::forget(dispatch.bind());
            }
        }
    }

    /// Returns this scope's dispatcher, for `with_subscriber` and `with_default`.
    ///
    /// # Examples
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
    /// Returns one report of every mandatory assertion that failed, every builder that was never ended, and
    /// every denied warning.
    ///
    /// # Examples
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
    /// # Examples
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
    fn explain_if_moved(&self, method: &str) {
        if self.owner.runs_in_another_process() {
            explain_use_after_rerun(method);
        }
    }

    /// Restores the previous dispatcher, makes every answer final, and returns what is left to verify.
    ///
    /// Returns `None` if the scope has ended before, or if another process has run the test.
    fn end(&mut self) -> Option<Ledger> {
        let was_displaced = self.installed.as_ref().is_some_and(InstallGuard::was_displaced);
        let ledger = self.owner.end(was_displaced)?;
        self.dispatch.root.remove_scope();
        self.installed = None;
        if !self.dispatch.root.is_live() {
            slow::stop_watching(&self.dispatch.root);
        }
        announce_end(&self.dispatch.root);
        if self.owner.runs_in_another_process() {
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

// This one method of `ScopeOptions` is here because the two files would otherwise import each other.
impl ScopeOptions {
    /// Opens the scope, as [`SpanAssertions::scope`] does.
    ///
    /// # Panics
    ///
    /// - If options are set and a scope is open on this thread already, unless that one was opened by
    ///   this very line: a fixture that is built twice just gives a second window.
    /// - If such a fixture's options visibly differ: in their calls, the memory limit, the most verbose level
    ///   of a filter or a layer, or a `Targets`. Other differences cannot be seen, and the first options
    ///   apply.
    /// - With `with_log_records`, if another logger is installed that does not forward to `tracing`.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::SpanAssertions;
    /// let spans = SpanAssertions::options().with_memory_limit(64 << 20).scope();
    /// spans.any_span().was_not_created().assert();
    /// ```
    #[track_caller]
    pub fn scope(self) -> SpanAssertions {
        let (dispatch, start) = self.into_dispatch();
        SpanAssertions::open(dispatch, start)
    }
}

impl Drop for SpanAssertions {
    fn drop(&mut self) {
        // The dispatcher is dropped last, even if verifying panics, because a layer may verify something as
        // it is dropped and must not hide our report.
        let _drop_dispatcher =
            scopeguard::guard(mem::replace(&mut self.dispatch.dispatch, Dispatch::none()), drop_in_own_test);
        let Some(ledger) = self.end() else { return };
        if thread::panicking() {
            declare::report_after_panic(&self.owner, &ledger)
                .into_iter()
                .for_each(|report| eprintln!("{report}"));
        } else if let Err(failure) = declare::verify(&self.owner, ledger, Occasion::Dropped) {
            declare::fail_with(&self.owner, &failure, failure.place.as_deref().unwrap_or_default());
        } else {
            declare::print_trace_into_capture(&self.owner);
        }
    }
}

// A panic in users' code never leaves the trace half written, so a scope may be used after `catch_unwind`.
impl UnwindSafe for SpanAssertions {}
impl RefUnwindSafe for SpanAssertions {}

impl fmt::Debug for SpanAssertions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SpanAssertions").finish_non_exhaustive()
    }
}
