//! Passes the output of a test's own process on, and learns from it how the test went.

use std::io::{BufRead, BufReader, Read};
use std::sync::Mutex;

use super::parent::{PANICKED, PAST_THE_CAPTURE, REACHED_THE_MACRO, SCOPES_ENDED, print_for_child, text_of};
use crate::lock::lock;

#[derive(Default)]
pub(super) struct Heard {
    pub(super) expects_a_panic: bool,
    pub(super) has_reached_the_macro: bool,
    pub(super) have_scopes_ended: bool,
    pub(super) has_harness_finished: bool,
    /// Their messages, and all of standard error, where a hook that was set later may have put more.
    pub(super) panics: String,
}

pub(super) fn relay_stderr(pipe: impl Read, heard: &Mutex<Heard>) {
    for_each_line(pipe, &mut |line| {
        let text = if let Some((text, message)) = line.split_once(PAST_THE_CAPTURE) {
            print_for_child(message);
            text
        } else if let Some((text, message)) = line.split_once(PANICKED) {
            lock(heard).panics += &text_of(message);
            text
        } else if let Some((text, _)) = line.split_once(REACHED_THE_MACRO) {
            lock(heard).has_reached_the_macro = true;
            text
        } else if let Some((text, _)) = line.split_once(SCOPES_ENDED) {
            lock(heard).have_scopes_ended = true;
            text
        } else {
            line
        };
        lock(heard).panics.push_str(text);
        eprint!("{text}");
    });
}

/// Leaves out what the other harness prints around the test, since this one prints its own.
pub(super) fn relay_stdout(pipe: impl Read, test: &str, heard: &Mutex<Heard>) {
    let (heading, listed) = (format!("test {test} "), format!("    {test}"));
    let mut is_in_test = false;
    // What the harness prints as the test ends, unless more of the test's output follows.
    let mut held_back = String::new();
    for_each_line(pipe, &mut |mut line| {
        if let Some((note, rest)) = line.strip_prefix(&heading).and_then(|it| it.split_once("... ")) {
            if !is_in_test {
                lock(heard).expects_a_panic = note.contains("should panic");
                (is_in_test, line) = (true, rest);
            }
        }
        match line.trim_end() {
            it if it.starts_with("test result: ") && it.contains(" filtered out") => {
                lock(heard).has_harness_finished = true;
                held_back.clear();
            }
            _ if !is_in_test => {}
            "ok" | "FAILED" => {
                print!("{held_back}");
                held_back = line.to_owned();
            }
            it if it.is_empty() || it == "failures:" || it == listed => held_back += line,
            _ => {
                print!("{held_back}{line}");
                held_back.clear();
            }
        }
    });
    if !lock(heard).has_harness_finished {
        print!("{held_back}");
    }
}

fn for_each_line(pipe: impl Read, take: &mut dyn FnMut(&str)) {
    let (mut pipe, mut line) = (BufReader::new(pipe), Vec::new());
    while matches!(pipe.read_until(b'\n', &mut line), Ok(1..)) {
        take(&String::from_utf8_lossy(&line));
        line.clear();
    }
}
