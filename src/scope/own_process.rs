//! Defines the macro `own_process!`, which gives a test a process of its own.
//!
//! It has to be a macro because it returns from the test in the first process. `capture::process` does the
//! work.

use std::sync::atomic::Ordering;

use super::guard::SpanAssertions;
use super::slow;
use crate::capture::process::{has_process_to_itself, rerun_alone, take_over};
use crate::lock::lock;

/// Lets a scope see every thread, by running the rest of the test in a process of its own.
///
/// That process runs no other test, and the scope is its global default.
///
/// Write the macro first in the test's own body. The test returns `()` or a `Result`.
///
/// Under `cargo test` the macro starts the test binary again for this test, in the directory where the run
/// began. It passes that run's output and verdict on, and returns from the test. A process that runs only
/// this test already is used as it is: under nextest, in a doctest, and with `--exact`, which is the way to
/// use a debugger.
///
/// # What comes before the macro runs twice
///
/// **Fixtures, and whatever else comes before the macro, run in both processes**, which are alive together.
/// In the first process the scope verifies nothing.
///
/// - Bind a fixed port or lock a file after the macro. A lock that is taken before it, as by
///   `#[file_serial]`, makes the second process wait for the first. The note on slow tests then says so.
/// - Create a fixture that verifies as it drops, such as a mock that expects one call, after the macro. The
///   first process would drop its copy unused, and so fail the test.
/// - A lock in a `static` does not reach from one process to the other.
///
/// # More than one scope
///
/// A scope that opens inside this one sees every thread too. A scope that opens after this one has ended does
/// so only if it is given to the macro as well, which starts no further process. So the macro works in each
/// case of a `proptest!`. Without the macro, the later scope [warns](crate::Lint::UnseenWork) of what it has
/// missed.
///
/// # One function runs before `main`
///
/// For the sake of this macro, the crate has one function that runs before `main`, also in a binary that does
/// not use the macro. It saves the working directory, so that the second process starts there even if a test
/// has changed it. On Unix it also reads one environment variable, to learn whether the macro has started this
/// process. Only if so, it starts a thread that ends the process when the first one dies.
///
/// The function runs on Linux, Android, FreeBSD, Apple's systems and Windows, and not under Miri.
///
/// # Panics
///
/// - If a global default is set already in the test's own process, or another scope that was given to the
///   macro is still open.
/// - If the macro cannot tell which test this is, or cannot start a process.
///
/// # Examples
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
/// # Rare limits
///
/// - The test fails, and says why, if its process aborts, is killed, exits before its scopes end or never
///   reaches the macro. A process that is used as it is has nobody to watch it, so there a call to `exit(0)`
///   is noticed only on the test's own thread, and only where `exit` drops thread-locals, as on Linux.
/// - In a helper or a closure, the macro returns only from that, and the first process goes on with a scope
///   that records nothing. After a helper, reading the scope or declaring on it fails the test. A closure
///   cannot be told from the body of an `async` test, so after one only `logs_contain` fails.
/// - Write the macro outside `catch_unwind`. Inside it, the first process skips the panic that the test
///   expects. A failure is still reported, unless the binary has no symbols or the test forgets the payload.
/// - `#[should_panic(expected = ..)]` needs a message that went through `panic!`, and not only
///   `resume_unwind`. A bare `#[should_panic]` is also satisfied when the macro itself panics, and when a
///   fixture panics in the first process after the scope has ended.
/// - The macro finds the test by the name of its thread, which libtest-mimic does not set. Use nextest or
///   `--exact` there. With one thread, such a harness looks like a program until a second test uses the
///   macro.
/// - The second process is started without cargo's target runner, such as an emulator. If it cannot run that
///   way, the test fails and says so. Use nextest or `--exact` there.
/// - A thread that outlives the test may lose what it prints to standard output while the second process's
///   harness writes its summary.
/// - If the test binary is rebuilt during the run, the second process runs the old code on Linux. Elsewhere
///   it may run the new.
#[macro_export]
macro_rules! own_process {
    ($spans:expr $(,)?) => {
        if let ::core::option::Option::Some(passed) = $crate::SpanAssertions::__own_process(&$spans, {
            // The path of this item tells which function the macro is in.
            fn marker() {}
            ::core::any::type_name_of_val(&marker)
        }) {
            return passed;
        }
    };
}

impl SpanAssertions {
    /// Does the work of [`own_process!`]. Returns `None` in the process that is to run the rest of the test.
    #[doc(hidden)]
    #[track_caller]
    pub fn __own_process<R: TestResult>(&self, marker_path: &str) -> Option<R> {
        self.has_run_elsewhere(marker_path).then(R::passed)
    }

    /// Takes this process over if the test has it to itself, and otherwise runs the test in another one.
    #[track_caller]
    fn has_run_elsewhere(&self, marker_path: &str) -> bool {
        let root = &self.dispatch.root;
        if has_process_to_itself() {
            take_over(root, &self.dispatch.dispatch);
            return false;
        }
        root.runs_in_another_process.store(true, Ordering::Relaxed);
        slow::stop_watching(root);
        root.recorder.stop(None);
        let patience = lock(&root.settings).patience();
        rerun_alone(marker_path, patience);
        true
    }
}

/// A type that a test may return. The trait is public in a private module, so that the macro can use it while
/// users can neither name nor implement it.
#[diagnostic::on_unimplemented(
    message = "`own_process!` cannot return `{Self}` from this function",
    note = "write it in the body of a test that returns `()` or `Result<(), E>`"
)]
pub trait TestResult {
    /// Returns the value with which a test passes.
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
