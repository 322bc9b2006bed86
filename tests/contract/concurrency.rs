//! Updates from many threads and processes at once, and from one that is killed.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::Barrier;
use std::{env, fs, thread};

use tracing_span_assertions::SpanAssertions;

use crate::support::{Project, assert_contains, open_with};

/// Adds one entry of its own for each of `numbers`, each from a scope of its own.
fn add_entries(path: &std::path::Path, words: &str, numbers: impl Iterator<Item = usize>) {
    for number in numbers {
        let spans = open_with(words, SpanAssertions::options().with_log_records());
        spans.contract(path).including("shop").mandatory();
        log::info!(target: &format!("shop::m{number}"), "ready");
    }
}

fn written_alone(entries: usize) -> String {
    let project = Project::new();
    add_entries(&project.path(), "update,quiet", 0..entries);
    project.text()
}

#[test]
#[ignore = "the other tests of this file run it in processes of its own"]
fn writer() {
    let number = |name| env::var(name).unwrap().parse().unwrap();
    add_entries(env::var("CONTRACT").unwrap().as_ref(), "update", number("FROM")..number("TO"));
}

fn start_writer(project: &Project, from: usize, to: usize) -> Child {
    let mut command = Command::new(env::current_exe().unwrap());
    command
        .args(["concurrency::writer", "--exact", "--ignored"])
        .stdout(Stdio::null())
        .stderr(Stdio::piped());
    command
        .env("CONTRACT", project.path())
        .env("FROM", from.to_string())
        .env("TO", to.to_string())
        .spawn()
        .unwrap()
}

#[test]
fn sixteen_threads_lose_nothing() {
    let (project, start) = (Project::new(), &Barrier::new(16));
    let path = &project.path();
    thread::scope(|threads| {
        for first in (0..64).step_by(4) {
            threads.spawn(move || {
                start.wait();
                add_entries(path, "update,quiet", first..first + 4);
            });
        }
    });
    assert_eq!(project.text(), written_alone(64));
    assert_eq!(project.files(), ["telemetry.toml"]);
}

#[test]
fn eight_processes_lose_nothing_and_say_what_they_add() {
    let project = Project::new();
    let writers: Vec<_> = (0..64).step_by(8).map(|first| start_writer(&project, first, first + 8)).collect();
    for output in writers.into_iter().map(|writer| writer.wait_with_output().unwrap()) {
        assert!(output.status.success());
        assert_contains(
            &String::from_utf8_lossy(&output.stderr),
            "telemetry.toml, and added:\n  event \"ready\" at ",
        );
    }
    assert_eq!(project.text(), written_alone(64));
    assert_eq!(project.files(), ["telemetry.toml"]);

    let nothing_new = start_writer(&project, 0, 8).wait_with_output().unwrap();
    assert_eq!(String::from_utf8_lossy(&nothing_new.stderr), "");
}

#[test]
fn a_killed_process_leaves_a_whole_file_and_no_lock() {
    let project = Project::new();
    for round in 1..=8 {
        let mut writer = start_writer(&project, round * 10_000, usize::MAX);
        let mut notes = BufReader::new(writer.stderr.take().unwrap()).lines();
        notes.nth(4 * round).unwrap().unwrap();
        writer.kill().unwrap();
        writer.wait().unwrap();
        project.accepts(|| ());
        assert!(project.text().ends_with("without_parent = true\n"));
    }
    // A kill in the middle of the writing leaves this, and the next update removes it.
    fs::write(project.folder.path().join(".telemetry.toml.tmp"), "format =").unwrap();
    project.update(|| ());
    assert_eq!(project.files(), ["telemetry.toml"]);
}
