//! The macro that gives a test a process of its own.

use std::sync::atomic::Ordering;

use super::guard::SpanAssertions;
use super::slow;
use crate::capture::process::{has_process_to_itself, rerun_alone, take_over};

/// Lets a scope see every thread: the rest of the test runs once, in a process that runs no other test,
/// where that scope is the global default.
///
/// ```test_harness
/// use tracing_span_assertions::{SpanAssertions, own_process};
///
/// #[test]
/// fn compaction_is_logged() {
///     let spans = SpanAssertions::scope();
///     own_process!(spans);
///     spans.event("compacted").was_emitted_once().mandatory();
///
///     std::thread::spawn(|| tracing::info!("compacted")).join().unwrap();
/// }
/// ```
///
/// So a "was not" can fail:
///
/// ```should_panic
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing_span_assertions::own_process!(spans);
/// spans.event("sync failed").was_not_emitted().mandatory();
///
/// std::thread::spawn(|| tracing::warn!("sync failed")).join().unwrap();
/// ```
///
/// Write it once, first in the test's own body and not in a helper. The test returns `()` or a `Result`.
/// Under `cargo test` it starts the
/// test binary again for this test, passes that run's output and verdict on, and returns from the test. So
/// **fixtures, and whatever else comes before it, run in both processes**, which are alive together: bind a
/// fixed port or lock a file after it, and know that a lock in a `static` does not reach across. In the first process nothing is verified.
///
/// A process that runs only this test already is used as it is: under nextest, in a doctest, and with
/// `--exact`, which is the way to use a debugger.
///
/// The test fails, and says why, if its process aborts, is killed, exits before its scopes end or never
/// reaches the macro. A process that is used as it is has nobody to watch it, so there a call to `exit(0)`
/// is noticed only on the test's own thread, and only where `exit` drops thread-locals, as on Linux.
///
/// `#[should_panic(expected = ..)]` needs a message that went through `panic!`, and not only `resume_unwind`.
///
/// # Panics
///
/// If a global default is set already in the test's own process, or no process can be started.
#[macro_export]
macro_rules! own_process {
    ($spans:expr $(,)?) => {
        if let ::core::option::Option::Some(passed) = $crate::SpanAssertions::__own_process(&$spans) {
            return passed;
        }
    };
}

impl SpanAssertions {
    /// `None` in the process that is to run the rest of the test.
    #[doc(hidden)]
    #[track_caller]
    pub fn __own_process<R: TestResult>(&self) -> Option<R> {
        self.has_run_elsewhere().then(R::passed)
    }

    #[track_caller]
    fn has_run_elsewhere(&self) -> bool {
        let root = &self.dispatch.root;
        if has_process_to_itself() {
            take_over(root, &self.dispatch.dispatch);
            return false;
        }
        if !root.has_moved.swap(true, Ordering::Relaxed) {
            slow::stop_watching(root);
            root.recorder.stop(None);
            rerun_alone();
        }
        true
    }
}

/// Public in a private module, so that users can neither name nor implement it.
#[diagnostic::on_unimplemented(
    message = "`own_process!` cannot return `{Self}` from this function",
    note = "write it in the body of a test that returns `()` or `Result<(), E>`"
)]
pub trait TestResult {
    fn passed() -> Self;
}

impl TestResult for () {
    fn passed() {}
}

impl<E> TestResult for Result<(), E> {
    fn passed() -> Self {
        Ok(())
    }
}
