//! Runs part of a test in a process of its own, to see its standard error or to be the only test.

use std::env;
use std::process::Command;

use crate::support::without_line_numbers;

pub(crate) struct Run {
    pub(crate) has_passed: bool,
    /// With `N` for each line number.
    pub(crate) stderr: String,
}

/// Runs `code` in a new process, as the only test, with these settings. That process gets `None`.
pub(crate) fn alone<F: FnOnce()>(settings: &str, code: F) -> Option<Run> {
    in_new_process(&["--exact"], &[("SPAN_ASSERTIONS", settings)], code)
}

/// `code` must be a closure written in the test's own function, whose name is found from its type.
pub(crate) fn in_new_process<F: FnOnce()>(
    arguments: &[&str],
    variables: &[(&str, &str)],
    code: F,
) -> Option<Run> {
    const CHILD: &str = "IS_CHILD_OF_A_TEST";
    if env::var_os(CHILD).is_some() {
        code();
        return None;
    }
    let path = std::any::type_name::<F>().split_once("::").unwrap().1.split("::{{closure}}").next().unwrap();
    let mut command = Command::new(env::current_exe().unwrap());
    for inherited in ["NEXTEST_EXECUTION_MODE", "SPAN_ASSERTIONS"] {
        command.env_remove(inherited);
    }
    command
        .env(CHILD, "1")
        .env("RUST_TEST_THREADS", "2")
        .env("RUST_BACKTRACE", "0")
        .envs(variables.iter().copied());
    let output = command.arg(path).args(arguments).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("running 1 test\n"), "{path} is not one test");
    Some(Run {
        has_passed: output.status.success(),
        stderr: without_line_numbers(&String::from_utf8_lossy(&output.stderr)),
    })
}
