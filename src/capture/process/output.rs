//! Tells what the test harness does with the text that a test prints.
//!
//! A scope leaves its trace in output that is captured, where only a failing test shows it. If the user has
//! turned capturing off, it prints events as they happen instead. libtest has no API that tells whether it
//! captures output, so we go by its flags, by variables and by the name of the thread.

use std::io::{self, IsTerminal};
use std::sync::LazyLock;
use std::{env, thread};

use super::harness::{COMMAND, is_main_thread};
use super::parent::{IS_CAPTURED, has_parent};

/// Whether the output of this whole process is captured. It is `None` if nothing says so either way, as
/// under libtest without flags, which captures the output of each test's thread.
static IS_PROCESS_CAPTURED: LazyLock<Option<bool>> = LazyLock::new(|| {
    if has_parent() {
        // `own_process!` always passes `--nocapture`, and tells us by a variable what the user chose.
        Some(env::var(IS_CAPTURED).is_ok_and(|it| it == "true"))
    } else if COMMAND.is_under_nextest {
        // nextest always passes `--nocapture` too, and captures through a pipe unless the user forbids it.
        Some(!io::stderr().is_terminal())
    } else if is_doctest() {
        Some(true)
    } else {
        COMMAND.has_nocapture.then_some(false)
    }
});

/// Whether the harness keeps what this thread prints, to show it only if the test fails.
pub(crate) fn is_output_captured() -> bool {
    // libtest names each test's thread after the test.
    IS_PROCESS_CAPTURED.unwrap_or_else(|| thread::current().name().is_some() && !is_main_thread())
}

/// Whether this thread belongs to a test whose output the user has asked to see, as by `--nocapture`.
pub(super) fn is_capture_turned_off() -> bool {
    // A program that is no test may inherit `RUST_TEST_NOCAPTURE`, but it runs on the main thread.
    *IS_PROCESS_CAPTURED == Some(false) && !is_main_thread()
}

/// rustdoc gives the program of every doctest the same name, and captures its output.
fn is_doctest() -> bool {
    // Miri stops a program that asks for its own path.
    !cfg!(miri)
        && env::current_exe().is_ok_and(|it| it.ends_with(format!("rust_out{}", env::consts::EXE_SUFFIX)))
}
