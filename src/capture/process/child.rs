//! Starts the test binary again for one test, and follows that child process until it ends.
//!
//! Two threads read the child's pipes and a third waits for its exit. They send all to the test's thread,
//! which does the printing. So a slow reader of our own output never delays the reading of the child's.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::process::{self, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{env, iter};

use super::before_main::initial_directory;
use super::child_output::{ChildOutput, Progress};
use super::output::is_output_captured;
use super::parent::{IS_CAPTURED, PARENT_ID, TEST_NAME, print_past_capture};
use crate::background::Background;

/// The pipes close as the child exits, unless a process that it started lives on and holds them. So we wait
/// only this long for each pipe's end.
const WAIT_FOR_MORE_OUTPUT: Duration = Duration::from_millis(500);
/// We wait this much longer if the child has not yet said how its test and its scopes ended, since a busy machine
/// may have held up the thread that reads its output.
const WAIT_FOR_A_VERDICT: Duration = Duration::from_secs(10);
/// Starting a process takes time, so a child is never called slow sooner than this.
const SHORTEST_PATIENCE: Duration = Duration::from_secs(1);

/// What the threads that follow a child send to the test's thread.
enum Update {
    Stdout(String),
    Stderr(String),
    Exited(io::Result<ExitStatus>),
}

/// Runs `test` in a child process and prints its output. If the child has not reached `own_process!` within
/// `patience`, a note says so.
pub(super) fn run_child(test: &str, patience: Option<Duration>) -> io::Result<(ExitStatus, Progress)> {
    let updates = start(test)?;
    let mut output = ChildOutput::new(test);
    let mut slow_at = patience.and_then(|it| Instant::now().checked_add(it.max(SHORTEST_PATIENCE)));
    let status = loop {
        match receive(&updates, slow_at.filter(|_| !output.progress.has_reached_the_macro)) {
            Ok(Update::Stdout(line)) => print!("{}", output.take_stdout(&line)),
            Ok(Update::Stderr(line)) => output.take_stderr(&line),
            Ok(Update::Exited(status)) => break status?,
            Err(RecvTimeoutError::Timeout) => {
                slow_at = None;
                print_past_capture(&format!(
                    "note: {test} is slow: its own process has not reached the macro `own_process!`. It may be \
                     waiting for something that the first process took before the macro and still holds, such as \
                     a file lock, as by `#[file_serial]`: take that after the macro"
                ));
            }
            Err(RecvTimeoutError::Disconnected) => return Err(io::Error::other("its exit status was lost")),
        }
    };

    let give_up_at = Instant::now() + WAIT_FOR_A_VERDICT;
    while !(output.progress.has_harness_finished && output.progress.have_scopes_ended) {
        match receive(&updates, Some(give_up_at)) {
            Ok(Update::Stdout(line)) => print!("{}", output.take_stdout(&line)),
            Ok(Update::Stderr(line)) => output.take_stderr(&line),
            Ok(Update::Exited(_)) | Err(_) => break,
        }
    }
    print!("{}", output.rest_of_stdout());
    Ok((status, output.progress))
}

fn receive(updates: &Receiver<Update>, deadline: Option<Instant>) -> Result<Update, RecvTimeoutError> {
    // The deadline is checked first, or a process that never stops printing would put it off for ever.
    let time_left = deadline.map_or(Some(Duration::MAX), |it| it.checked_duration_since(Instant::now()));
    updates.recv_timeout(time_left.ok_or(RecvTimeoutError::Timeout)?)
}

/// Starts the child and the threads that follow it. The child inherits standard input.
fn start(test: &str) -> io::Result<Receiver<Update>> {
    let mut command = this_binary()?;
    // With one thread, libtest prints `test NAME - should panic ...` before the test starts, and we read that.
    command.args([test, "--exact", "--include-ignored", "--nocapture", "--test-threads=1", "--color=never"]);
    command.env(TEST_NAME, test).env(PARENT_ID, process::id().to_string());
    command.env(IS_CAPTURED, is_output_captured().to_string());
    if let Some(directory) = initial_directory() {
        command.current_dir(directory);
    }
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;

    let (sender, updates) = mpsc::channel();
    let readers = [
        forward_lines(child.stdout.take().expect("it is piped"), Update::Stdout, sender.clone())?,
        forward_lines(child.stderr.take().expect("it is piped"), Update::Stderr, sender.clone())?,
    ];
    Background::start(move || {
        let status = child.wait();
        // The exit is sent last, so that the test's thread has all of the output by then.
        for reader in readers {
            reader.ends_within(WAIT_FOR_MORE_OUTPUT);
        }
        let _ = sender.send(Update::Exited(status));
    })?;
    Ok(updates)
}

/// Returns a command that runs the code which this process is running.
fn this_binary() -> io::Result<Command> {
    if cfg!(miri) {
        return Err(io::Error::other("Miri runs no other processes"));
    }
    let path = env::current_exe()?;
    if path.exists() {
        return Ok(Command::new(path));
    }
    // Linux appends these words to the path once the file has been replaced, and keeps the old code under
    // `/proc`. If no new file has come, the build is being cleaned away, along with any libraries that it
    // loads.
    let original_path = path.to_str().and_then(|path| path.strip_suffix(" (deleted)"));
    if cfg!(target_os = "linux") && original_path.is_some_and(|path| Path::new(path).exists()) {
        return Ok(Command::new("/proc/self/exe"));
    }
    Err(io::Error::other("the test binary was deleted or rebuilt during the run"))
}

/// Starts a thread that sends each line of `pipe`. That thread reads on when nobody listens any more, so that
/// a process which the test has left behind can still write.
fn forward_lines(
    pipe: impl Read + Send + 'static,
    update: fn(String) -> Update,
    sender: Sender<Update>,
) -> io::Result<Background> {
    let mut pipe = BufReader::new(pipe);
    let lines = iter::from_fn(move || {
        let mut line = Vec::new();
        let length = pipe.read_until(b'\n', &mut line).ok()?;
        (length > 0).then(|| String::from_utf8_lossy(&line).into_owned())
    });
    Background::start(move || lines.for_each(|line| _ = sender.send(update(line))))
}
