//! Passes on the output of a test's own process, and learns from it how the test went.
//!
//! The child runs libtest with `--nocapture` and one thread. Its standard output holds the harness's lines
//! around the test's own, and its standard error holds the child's messages among the test's own lines.

use super::parent::{Message, write_to_stderr};

/// What the output of a child has shown so far.
#[derive(Default)]
pub(super) struct Progress {
    /// Whether the child's harness has found a test of the name that it was given.
    pub(super) has_test_started: bool,
    /// Whether that test is marked `#[should_panic]`.
    pub(super) expects_a_panic: bool,
    pub(super) has_reached_the_macro: bool,
    pub(super) have_scopes_ended: bool,
    pub(super) has_harness_finished: bool,
    /// The message of each panic. All of standard error is here too, because a panic hook that the test sets
    /// replaces the one that reports panics to us.
    pub(super) panics: String,
}

/// Takes a child's output line by line, and prints what belongs to the test.
pub(super) struct ChildOutput {
    /// The harness starts the test's line with this text.
    heading: String,
    /// The harness lists a failed test on a line like this.
    listed_as_failure: String,
    /// Lines that look like those with which the harness ends. They are the test's if more of its output
    /// follows.
    held_back: String,
    pub(super) progress: Progress,
}

impl ChildOutput {
    pub(super) fn new(test: &str) -> Self {
        Self {
            heading: format!("test {test} "),
            listed_as_failure: format!("    {test}"),
            held_back: String::new(),
            progress: Progress::default(),
        }
    }

    pub(super) fn take_stderr(&mut self, line: &str) {
        let (own_text, message) = Message::split_from(line);
        let progress = &mut self.progress;
        match message {
            Some(Message::ReachedTheMacro) => {
                // A test may give the macro one scope after another, and the last one must end too.
                (progress.has_reached_the_macro, progress.have_scopes_ended) = (true, false);
            }
            Some(Message::ScopesEnded) => progress.have_scopes_ended = true,
            Some(Message::Panicked(text)) => progress.panics += &text,
            Some(Message::PrintPastCapture(text)) => _ = write_to_stderr(&text),
            Some(Message::Ping) | None => {}
        }
        progress.panics += own_text;
        eprint!("{own_text}");
    }

    /// Leaves out what the child's harness prints around the test, since our harness prints the same.
    pub(super) fn take_stdout(&mut self, mut line: &str) {
        let progress = &mut self.progress;
        if !progress.has_test_started {
            // The test's first output continues the line `test NAME - should panic ... `.
            if let Some((mode, rest)) = line.strip_prefix(&self.heading).and_then(|it| it.split_once("... "))
            {
                progress.has_test_started = true;
                progress.expects_a_panic = mode.contains("should panic");
                line = rest;
            }
        }
        match line.trim_end() {
            text if text.starts_with("test result: ") && text.contains(" filtered out") => {
                progress.has_harness_finished = true;
                self.held_back.clear();
            }
            _ if !progress.has_test_started => {}
            // The harness's ending starts with one of these words, so all before it was the test's.
            "ok" | "FAILED" => {
                print!("{}", self.held_back);
                self.held_back = line.to_owned();
            }
            text if text.is_empty() || text == "failures:" || text == self.listed_as_failure => {
                self.held_back += line;
            }
            _ => {
                print!("{}{line}", self.held_back);
                self.held_back.clear();
            }
        }
    }

    /// Prints what was held back, unless it has turned out to be the harness's.
    pub(super) fn finish(self) -> Progress {
        if !self.progress.has_harness_finished {
            print!("{}", self.held_back);
        }
        self.progress
    }
}
