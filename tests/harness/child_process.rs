//! Where a test's own process starts, how it is watched, and when it ends.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;
use std::{env, thread};

use crate::run::command;

mod subjects {
    use std::{env, io, process};

    use tracing_span_assertions::{SpanAssertions, own_process};

    use crate::run::is_the_other_process;

    #[test]
    #[ignore = "a subject"]
    fn changes_directory_first() {
        env::set_current_dir("harness").unwrap();
        let spans = SpanAssertions::scope();
        own_process!(spans);
        assert!(env::current_dir().unwrap().ends_with("tests/harness"));
    }

    fn wait_for_end_of_input() {
        println!("pid {}", process::id());
        io::stdin().lines().for_each(drop);
    }

    #[test]
    #[ignore = "a subject"]
    fn waits_before_its_scope() {
        if is_the_other_process() {
            wait_for_end_of_input();
        }
        let spans = SpanAssertions::scope();
        own_process!(spans);
    }

    #[test]
    #[ignore = "a subject"]
    fn waits_after_the_macro() {
        let spans = SpanAssertions::scope();
        own_process!(spans);
        wait_for_end_of_input();
    }

    #[test]
    #[ignore = "a subject"]
    fn overfills_a_pipe() {
        let spans = SpanAssertions::scope();
        own_process!(spans);
        (0..1000).for_each(|_| println!("{:o<99}", ""));
    }

    #[test]
    #[ignore = "a subject"]
    fn prints_a_megabyte_and_then_reads() {
        let spans = SpanAssertions::scope();
        own_process!(spans);
        (0..10_000).for_each(|_| println!("{:o<99}", ""));
        io::stdin().lines().for_each(drop);
    }

    #[test]
    #[ignore = "a subject"]
    fn is_rebuilt() {
        if !is_the_other_process() {
            let binary = env::current_exe().unwrap();
            std::fs::remove_file(&binary).unwrap();
            std::fs::write(binary, "another build").unwrap();
        }
        let spans = SpanAssertions::scope();
        own_process!(spans);
    }
}

#[test]
fn it_starts_where_the_run_began() {
    let mut first = command("changes_directory_first", &[], &[]);
    let output = first.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

#[test]
fn a_wait_before_the_macro_is_noted_with_its_likely_cause() {
    let mut first = command("waits_before_its_scope", &[], &[("SPAN_ASSERTIONS", "slow=0.5")]);
    let mut first = first.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let lines = BufReader::new(first.stderr.take().unwrap()).lines().map(Result::unwrap);
    let (notes, note) = mpsc::channel();
    thread::spawn(move || lines.filter(|it| it.contains("the macro")).for_each(|it| _ = notes.send(it)));

    let note = note.recv_timeout(Duration::from_secs(20));
    assert!(first.wait().unwrap().success());
    let note = note.unwrap();
    assert!(note.contains("waits_before_its_scope is slow") && note.contains("a file lock"), "{note}");
}

#[cfg(target_os = "linux")]
#[rstest::rstest]
fn it_ends_when_the_first_is_killed(
    #[values("waits_before_its_scope", "waits_after_the_macro")] subject: &str,
) {
    let mut first = command(subject, &["--nocapture"], &[]);
    let mut first = first.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let _keeps_it_waiting = first.stdin.take();
    let mut lines = BufReader::new(first.stdout.take().unwrap()).lines().map(Result::unwrap);
    let pid = lines.find_map(|line| Some(line.strip_prefix("pid ")?.to_owned())).unwrap();
    // A process that has ended has no executable, even if nobody has waited for it.
    let is_running = || std::fs::read_link(format!("/proc/{pid}/exe")).is_ok();
    assert!(is_running());

    first.kill().unwrap();
    first.wait().unwrap();
    let killed_at = std::time::Instant::now();
    while is_running() {
        assert!(killed_at.elapsed() < Duration::from_secs(2));
        thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn it_runs_on_while_nobody_reads_the_output() {
    let mut first = command("prints_a_megabyte_and_then_reads", &["--nocapture"], &[]);
    let mut first = first.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, (wrote, has_written)) = (first.stdin.take().unwrap(), mpsc::channel());
    // No pipe holds this much, so the write ends only after the subject has printed everything and begun to read.
    thread::spawn(move || wrote.send(input.write_all(&vec![b'\n'; 1 << 20]).is_ok()));

    let has_written = has_written.recv_timeout(Duration::from_secs(60));
    let output = first.wait_with_output().unwrap();
    assert_eq!((has_written, output.status.success()), (Ok(true), true));
    assert_eq!(String::from_utf8(output.stdout).unwrap().matches(&"o".repeat(99)).count(), 10_000);
}

#[test]
#[ignore = "it takes 12 s, so only `.ci/nextest` runs it"]
fn a_slow_reader_of_the_output_fails_nothing() {
    let mut first =
        command("overfills_a_pipe", &["--nocapture"], &[]).stdout(Stdio::piped()).spawn().unwrap();
    // The delay is the input: it is longer than the first process waits for output that does not come.
    thread::sleep(Duration::from_secs(12));
    let mut output = String::new();
    first.stdout.take().unwrap().read_to_string(&mut output).unwrap();
    assert!(first.wait().unwrap().success());
    assert_eq!(output.matches(&"o".repeat(99)).count(), 1000);
}

#[cfg(target_os = "linux")]
#[test]
fn it_runs_the_old_code_if_the_binary_was_rebuilt() {
    let (directory, name) = (env!("CARGO_TARGET_TMPDIR"), format!("rebuilt-{}", std::process::id()));
    let link = format!("{directory}/{name}");
    std::fs::hard_link(env::current_exe().unwrap(), &link).unwrap();
    let mut first = std::process::Command::new(format!("./{name}"));
    first.args(["is_rebuilt", "--ignored"]).current_dir(directory).env_remove("NEXTEST_EXECUTION_MODE");
    let output = first.output().unwrap();
    std::fs::remove_file(link).unwrap();
    assert!(output.status.success(), "{output:?}");
}

/// The dynamic loader stands in for a target runner. A process that it runs takes the loader for its own binary.
#[cfg(all(target_os = "linux", target_env = "gnu", not(target_feature = "crt-static")))]
#[test]
fn under_a_target_runner_the_failure_names_the_remedy() {
    use crate::subprocess::{Run, isolate};

    let mapped_files = std::fs::read_to_string("/proc/self/maps").unwrap();
    let loader = mapped_files.split_whitespace().find(|file| file.contains("/ld-")).unwrap();
    let mut first = std::process::Command::new(loader);
    isolate(&mut first).arg(env::current_exe().unwrap()).args(["overfills_a_pipe", "--ignored"]);
    Run::of_one_test(&mut first).fails().says("127").says("target runner").says("cargo-nextest");
}
