//! Runs a test of the current test binary in a new process.
//!
//! A test does that to read what the harness prints, or to get a process in which no other test has set a global
//! default or a logger. Each test binary that needs this file includes it with `#[path]`.
#![allow(dead_code, reason = "each test binary uses only a part of this file")]

use std::process::Command;
use std::{env, thread};

/// How a process has ended, and what it has printed.
pub(crate) struct Run {
    pub(crate) has_passed: bool,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Run {
    /// Runs `command` to its end.
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Self { has_passed: output.status.success(), stdout, stderr }
    }

    /// Runs `command`, which must select exactly one test. A filter that selects none would otherwise pass.
    #[track_caller]
    pub(crate) fn of_one_test(command: &mut Command) -> Self {
        let run = Self::of(command);
        run.says("running 1 test\n");
        run
    }

    /// Asserts that `text` is on standard output or standard error.
    #[track_caller]
    pub(crate) fn says(&self, text: &str) -> &Self {
        assert!(self.count(text) > 0, "no {text:?} in:\n{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn never_says(&self, text: &str) -> &Self {
        assert!(self.count(text) == 0, "{text:?} in:\n{}\n{}", self.stdout, self.stderr);
        self
    }

    pub(crate) fn count(&self, text: &str) -> usize {
        self.stdout.matches(text).count() + self.stderr.matches(text).count()
    }

    #[track_caller]
    pub(crate) fn passes(&self) -> &Self {
        assert!(self.has_passed, "{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn fails(&self) -> &Self {
        assert!(!self.has_passed, "{}\n{}", self.stdout, self.stderr);
        self
    }
}

/// Returns a command that starts this test binary with `arguments` and `variables`.
pub(crate) fn this_binary(arguments: &[&str], variables: &[(&str, &str)]) -> Command {
    let mut command = Command::new(env::current_exe().unwrap());
    isolate(&mut command).args(arguments).envs(variables.iter().copied());
    command
}

/// Keeps the settings with which the outer harness was started from changing what `command` does.
pub(crate) fn isolate(command: &mut Command) -> &mut Command {
    for inherited in [
        "NEXTEST_EXECUTION_MODE",
        "SPAN_ASSERTIONS",
        "RUST_LOG",
        "RUST_LOG_SPAN_EVENTS",
        "RUST_TEST_NOCAPTURE",
    ] {
        command.env_remove(inherited);
    }
    // On a machine with one core, libtest would otherwise choose one thread, and lay its output out differently.
    command.env("RUST_BACKTRACE", "0").env("RUST_TEST_THREADS", "2")
}

/// Runs the calling test again in a new process, and calls `code` only there. That process gets `None`.
///
/// Call this on the test's own thread, whose name tells which test it is.
#[track_caller]
pub(crate) fn in_new_process(
    arguments: &[&str],
    variables: &[(&str, &str)],
    code: impl FnOnce(),
) -> Option<Run> {
    const IS_CHILD: &str = "IS_CHILD_OF_A_TEST";
    if env::var_os(IS_CHILD).is_some() {
        code();
        return None;
    }
    let thread = thread::current();
    let test = thread.name().expect("this should be the test's own thread");
    Some(Run::of_one_test(this_binary(&[test], variables).args(arguments).env(IS_CHILD, "1")))
}

/// Calls `code` in a process in which no other test runs, and fails if it fails there.
///
/// The crate behaves in that process as it does under a plain `cargo test`.
#[track_caller]
pub(crate) fn in_a_fresh_process(code: impl FnOnce()) {
    // With `--exact` and one name, the crate would know that the test is alone. A second name hides that.
    if let Some(run) = in_new_process(&["--exact", "no test has this name"], &[], code) {
        run.passes().says("ok. 1 passed");
    }
}
