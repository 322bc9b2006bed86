//! Has a test run again in a process of its own, and makes the verdict of that run the verdict of this one.
//!
//! This is the side of the first process, in which the test began. The macro returns from the test here, but
//! more code may run all the same: the destructors of fixtures, the caller of a helper, the next case of a
//! `proptest!`, or what follows a `catch_unwind`. None of it may turn a failure into a pass, and if it turns
//! a pass into a failure, the output has to say why.

use std::backtrace::Backtrace;
use std::cell::{Cell, OnceCell};
use std::process::{self, ExitStatus};
use std::time::Duration;
use std::{fmt, panic, thread};

use super::child::run_child;
use super::child_output::Progress;
use super::macro_site::MacroSite;
use super::output::is_output_captured;
use super::parent::print_past_capture;
use crate::fail::fail;

/// The remedy wherever no child process can be had.
pub(super) const RUN_IT_ALONE: &str =
    "run the test with cargo-nextest, or alone with `--exact`, where no other process is needed";

/// Explains the failure of a test that has passed in its own process.
const WHY_IT_FAILS_HERE: &str = "\
note: `own_process!`: the test passed in its own process. If it fails all the same, that is in the first \
process, which skips what follows the macro:
  - A fixture that verifies as it drops, such as a mock that expects a call, is dropped unused there: create it \
after the macro.
  - The macro returns only from the closure or function that it is in: write the macro in the test's own body, \
outside `catch_unwind`.";

/// How a test went in its own process.
#[derive(Clone)]
enum Verdict {
    Passed,
    /// The test passed under `#[should_panic]`. The text holds the messages of its panics.
    PanickedAsExpected(String),
    /// The test failed, or could not be run, for this reason.
    Failed(String),
    /// The test failed under `#[should_panic]` for this reason, so here it must end without a panic.
    FailedToPanic(String),
}

// The state is the thread's, since libtest gives each test a thread, and a test may open many scopes.
thread_local! {
    static VERDICT: OnceCell<Verdict> = const { OnceCell::new() };
    /// Where the macro stood when it last returned on this thread.
    static MACRO_SITE: Cell<Option<MacroSite>> = const { Cell::new(None) };
    static HAS_EXPLAINED_A_USE: Cell<bool> = const { Cell::new(false) };
    static HAS_EXPLAINED_A_FAILURE: Cell<bool> = const { Cell::new(false) };
}

/// Runs this thread's test in a child process, unless that was done before. Then it returns or panics,
/// whichever makes our harness report what the child's did.
///
/// `marker_path` is the path of an item that the macro has declared, and `patience` is how long the child may
/// take to reach the macro before a note says so.
#[track_caller]
pub(crate) fn rerun_alone(marker_path: &str, patience: Option<Duration>) {
    let thread = thread::current();
    let Some(test) = thread.name() else {
        fail(format!(
            "`own_process!` cannot tell which test this is, since its thread has no name. If the test started \
             this thread, write the macro in the test's own body. Under a harness that does not name a thread \
             after its test, such as libtest-mimic, {RUN_IT_ALONE}"
        ));
    };
    let site = MacroSite::of(marker_path, test);
    MACRO_SITE.set(Some(site));
    match VERDICT.with(|verdict| verdict.get_or_init(|| run(test, patience)).clone()) {
        // A fixture may fail after the scope has ended, when we can no longer react. Captured output is shown
        // only if the test fails, so the explanation can be left there in advance.
        Verdict::Passed if is_output_captured() => explain_failure(),
        Verdict::Passed => {}
        // The child's harness has found the expected text among these messages, so ours will too.
        Verdict::PanickedAsExpected(panics) => panic::resume_unwind(Box::new(panics)),
        Verdict::Failed(reason) if site == MacroSite::TestFunction => fail(reason),
        Verdict::Failed(reason) => fail(UncatchableFailure(reason)),
        Verdict::FailedToPanic(reason) => eprintln!("{reason}"),
    }
}

fn run(test: &str, patience: Option<Duration>) -> Verdict {
    let (status, progress) = match run_child(test, patience) {
        Ok(ending) => ending,
        Err(error) => {
            return Verdict::Failed(format!(
                "`own_process!` cannot start a process ({error}): {RUN_IT_ALONE}"
            ));
        }
    };
    let reason = reason_for_failure(test, status, &progress).map(|it| format!("`own_process!`: {it}"));
    match (reason, progress.expects_a_panic) {
        (None, false) => Verdict::Passed,
        (None, true) => Verdict::PanickedAsExpected(progress.panics),
        (Some(reason), false) => Verdict::Failed(reason),
        (Some(reason), true) => Verdict::FailedToPanic(reason),
    }
}

/// Says why the test failed in a child that has ended like this. Returns `None` if it passed.
fn reason_for_failure(test: &str, status: ExitStatus, progress: &Progress) -> Option<String> {
    /// libtest exits with this code if a test has failed.
    const FAILED: Option<i32> = Some(101);
    Some(if !(progress.has_test_started || progress.has_reached_the_macro || progress.has_harness_finished) {
        format!(
            "the second process ended before it began the test ({status}). The macro starts the test binary \
             directly, which may not work if cargo starts it through a target runner, such as an emulator: \
             {RUN_IT_ALONE}"
        )
    } else if status.code().is_none() {
        format!("the test's process aborted or was killed ({status})")
    } else if !progress.has_harness_finished {
        let before = if progress.have_scopes_ended { "the test" } else { "its scopes" };
        format!("the test's process exited before {before} ended ({status})")
    } else if !progress.has_test_started && !progress.has_reached_the_macro {
        format!(
            "it never reached the macro in another process, since no test is named {test:?}, as this thread is: \
             write the macro in the test's own body, on the test's thread, or {RUN_IT_ALONE}"
        )
    } else if !progress.has_reached_the_macro {
        format!(
            "the test {test:?} never reached the macro in its own process: write it first in the test's body, \
             on the test's thread"
        )
    } else if status.code() == FAILED {
        "the test failed in its own process, as the output above says".to_owned()
    } else if !status.success() {
        format!("the test's process exited with an error after the test ({status})")
    } else if !progress.have_scopes_ended {
        "the test's process exited before its scopes ended, so they verified nothing: was one leaked?"
            .to_owned()
    } else {
        return None;
    })
}

/// Explains that a scope whose test has run in another process has nothing for `what` to look at.
///
/// # Panics
///
/// If the macro was in a helper, because the test itself is then running on. Otherwise the caller is most
/// likely the destructor of a fixture, which must not fail a test that has passed.
#[track_caller]
pub(crate) fn explain_use_after_rerun(what: &str) {
    let explanation = format!(
        "{what} has no answer, since `own_process!` has left this test to another process: write the macro in \
         the test's own body, so that it returns from the test"
    );
    let may_panic = !thread::panicking() && !matches!(verdict(), Some(Verdict::FailedToPanic(_)));
    if may_panic && MACRO_SITE.get() == Some(MacroSite::Helper) {
        HAS_EXPLAINED_A_FAILURE.set(true);
        fail(explanation);
    }
    if is_output_captured() && !HAS_EXPLAINED_A_USE.replace(true) {
        eprintln!("note: {explanation}");
    }
}

/// Reacts to a panic that unwinds through a scope whose test has run in another process.
pub(crate) fn notice_panic_after_rerun() {
    match verdict() {
        Some(Verdict::Passed) => explain_failure(),
        // This panic would satisfy `#[should_panic]`, and a destructor cannot stop it. Ending the whole run
        // is the only way left to report the failure.
        Some(Verdict::FailedToPanic(reason)) => {
            let thread = thread::current();
            print_past_capture(&format!(
                "{reason}\nThe run ends here, because {} went on to panic in the first process, which would \
                 satisfy `#[should_panic]`. Run it alone with `--exact` to see its output. Write the macro in \
                 the test's own body, and create a fixture that verifies as it drops after the macro",
                thread.name().unwrap_or("the test")
            ));
            process::exit(101);
        }
        Some(Verdict::PanickedAsExpected(_) | Verdict::Failed(_)) | None => {}
    }
}

fn verdict() -> Option<Verdict> {
    VERDICT.try_with(|verdict| verdict.get().cloned()).ok()?
}

fn explain_failure() {
    if !HAS_EXPLAINED_A_FAILURE.replace(true) {
        eprintln!("{WHY_IT_FAILS_HERE}");
    }
}

/// The payload of a panic that starts again if the test catches it and drops it.
///
/// The child has run the whole test, with any `catch_unwind` in it, and has failed. If that `catch_unwind`
/// took our report of the failure for the panic that it expects, the test would pass.
struct UncatchableFailure(String);

impl Drop for UncatchableFailure {
    fn drop(&mut self) {
        // libtest drops the payload too, and must not be made to panic. It calls each test through this
        // function, which is never inlined, and only a backtrace tells whether we are still inside that call.
        const CALLER_OF_TESTS: &str = "test::__rust_begin_short_backtrace";
        if !thread::panicking() && Backtrace::force_capture().to_string().contains(CALLER_OF_TESTS) {
            // The new payload is of this type again, since there may be another `catch_unwind` further out.
            fail(Self(
                "`own_process!`: the test failed in its own process, and catching that failure in the first \
                 process does not undo it. Where you can, write the macro outside `catch_unwind`"
                    .to_owned(),
            ));
        }
    }
}

impl fmt::Display for UncatchableFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
