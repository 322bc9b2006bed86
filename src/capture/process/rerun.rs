//! Runs a test again in a process of its own, and makes that run's verdict this one's.

use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{env, io, mem, panic, thread};

use super::child_output::{Heard, relay_stderr, relay_stdout};
use super::output::is_output_captured;
use super::parent::{IS_CAPTURED, VARIABLE};
use crate::background::Background;
use crate::lock::lock;

/// The pipes close with the process, unless one that it started lives on and holds them.
const WAIT_FOR_MORE_OUTPUT: Duration = Duration::from_millis(500);
const WAIT_FOR_A_VERDICT: Duration = Duration::from_secs(10);

const INSTEAD: &str =
    "run the test with cargo-nextest, or alone with `--exact`, where no other process is needed";

/// Returns or panics, whichever makes the harness report what the other one did.
#[track_caller]
pub(crate) fn rerun_alone() {
    let thread = thread::current();
    let Some(test) = thread.name() else {
        panic!(
            "`own_process!` cannot tell which test this is, since its thread has no name: write the macro in the \
             test's own body, or {INSTEAD}"
        );
    };
    let (status, heard) = match run(test) {
        Ok(run) => run,
        Err(error) => panic!("`own_process!` cannot start a process ({error}): {INSTEAD}"),
    };
    match (fault(test, status, &heard), heard.expects_a_panic) {
        (None, false) => {}
        // The other harness has found the expected text in one of those.
        (None, true) => panic::resume_unwind(Box::new(heard.panics)),
        (Some(fault), false) => panic!("`own_process!`: {fault}"),
        // Under `#[should_panic]`, the way to fail is not to panic.
        (Some(fault), true) => eprintln!("`own_process!`: {fault}"),
    }
}

fn run(test: &str) -> io::Result<(ExitStatus, Heard)> {
    let mut command = Command::new(env::current_exe()?);
    command.arg(test).env(VARIABLE, test).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.env(IS_CAPTURED, is_output_captured().to_string());
    // With one thread the harness says before the test starts whether it should panic.
    for option in ["--exact", "--include-ignored", "--nocapture", "--test-threads=1", "--color=never"] {
        command.arg(option);
    }
    let mut child = command.spawn()?;
    let (stdout, stderr) = (child.stdout.take().expect("piped"), child.stderr.take().expect("piped"));
    let heard = Arc::new(Mutex::default());
    let (of_stdout, of_stderr, test) = (heard.clone(), heard.clone(), test.to_owned());
    let stdout = Background::start(Box::new(move || relay_stdout(stdout, &test, &of_stdout)));
    let stderr = Background::start(Box::new(move || relay_stderr(stderr, &of_stderr)));

    let status = child.wait()?;
    for relay in [stdout?, stderr?] {
        let has_a_verdict = |heard: &Heard| heard.has_harness_finished && heard.have_scopes_ended;
        if !relay.ends_within(WAIT_FOR_MORE_OUTPUT) && !has_a_verdict(&lock(&heard)) {
            relay.ends_within(WAIT_FOR_A_VERDICT);
        }
    }
    let heard = mem::take(&mut *lock(&heard));
    Ok((status, heard))
}

/// `None` if the test passed.
fn fault(test: &str, status: ExitStatus, heard: &Heard) -> Option<String> {
    const FAILED: Option<i32> = Some(101);
    Some(if status.code().is_none() {
        format!("the test's process aborted or was killed ({status})")
    } else if !heard.has_harness_finished {
        let before = if heard.have_scopes_ended { "the test" } else { "its scopes" };
        format!("the test's process exited before {before} ended ({status})")
    } else if !heard.has_reached_the_macro {
        format!(
            "the test {test:?} never reached the macro in its own process: write it first in the test's body, \
             on the test's thread"
        )
    } else if status.code() == FAILED {
        "the test failed in its own process, as the output above says".to_owned()
    } else if !status.success() {
        format!("the test's process exited with an error after the test ({status})")
    } else if !heard.have_scopes_ended {
        "the test's process exited before its scopes ended, so they verified nothing: was one leaked?"
            .to_owned()
    } else {
        return None;
    })
}
