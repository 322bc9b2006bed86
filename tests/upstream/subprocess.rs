//! Runs a test of this binary in a new process, to watch the harness or to start with a fresh `tracing`.

use std::process::Command;
use std::{env, thread};

/// Starts this binary without the variables through which the outer harness could influence it.
pub(crate) fn this_binary(arguments: &[&str]) -> Command {
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(arguments).env_remove("RUST_TEST_NOCAPTURE").env_remove("RUST_TEST_THREADS");
    command
}

/// Gives the standard output, followed by the standard error.
pub(crate) fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

/// Runs the calling test again as the only one in its process, and calls `body` only there.
pub(crate) fn in_a_fresh_process(body: fn()) {
    const IS_FRESH: &str = "IS_A_FRESH_PROCESS";
    if env::var_os(IS_FRESH).is_some() {
        return body();
    }
    let output = output_of(this_binary(&["--exact", thread::current().name().unwrap()]).env(IS_FRESH, "1"));
    assert!(output.contains("ok. 1 passed"), "{output}");
}
