//! Passes on the output of a test's own process, and learns from it how the test went.
//!
//! The child runs libtest with `--nocapture` and one thread. Its standard output holds the harness's lines
//! around the test's own, and its standard error holds the child's messages among the test's own lines.
//!
//! The harness's *ending* is what it prints after the test: `ok` or `FAILED`, a list of failures, and a summary.
//! The ending cannot be recognised line by line. It may continue a line that the test left unfinished, and it is
//! written in pieces, between which a thread that outlives the test can print. So the child marks the end of the
//! test with [`END_OF_TEST`], and all that follows is held back until the ending can be cut out as a whole.

use std::mem;

use super::parent::{END_OF_TEST, Message, write_to_stderr};

/// The summary's counts, as in `0 measured; 3 filtered out`, are one piece that no other thread can split.
const IN_THE_COUNTS: &str = " measured; ";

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

/// Takes a child's output line by line, and picks out what belongs to the test.
pub(super) struct ChildOutput<'a> {
    test: &'a str,
    /// Whether [`END_OF_TEST`] has come.
    has_test_ended: bool,
    /// The standard output that may hold the harness's ending.
    held_back: String,
    pub(super) progress: Progress,
}

impl<'a> ChildOutput<'a> {
    pub(super) fn new(test: &'a str) -> Self {
        Self { test, has_test_ended: false, held_back: String::new(), progress: Progress::default() }
    }

    /// Takes a line of standard error, and prints the part that is no message to us.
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

    /// Takes a line of standard output, and returns the text that is now known to be the test's. What the child's
    /// harness prints around the test is left out, since our harness prints the same.
    pub(super) fn take_stdout(&mut self, mut line: &str) -> String {
        let progress = &mut self.progress;
        let has_counts = line.contains(IN_THE_COUNTS) && line.contains(" filtered out");
        progress.has_harness_finished |= has_counts;
        if !progress.has_test_started {
            // The test's first output continues the line `test NAME - should panic ... `.
            let after_name = line.strip_prefix(&format!("test {} ", self.test));
            let Some((mode, rest)) = after_name.and_then(|it| it.split_once("... ")) else {
                return String::new();
            };
            progress.has_test_started = true;
            progress.expects_a_panic = mode.contains("should panic");
            line = rest;
        }
        if let Some(last_words) = line.strip_suffix(END_OF_TEST) {
            self.has_test_ended = true;
            return mem::take(&mut self.held_back) + last_words;
        }
        // A test that fails before the macro, or times out, leaves no mark. To keep the ending out of its output
        // too, lines that look like the ending's wait until some other line follows them.
        let looks_like_the_ending = has_counts
            || matches!(line.trim_end(), "" | "ok" | "FAILED" | "failures:")
            || line.trim() == self.test;
        self.held_back += line;
        if self.has_test_ended || looks_like_the_ending {
            String::new()
        } else {
            mem::take(&mut self.held_back)
        }
    }

    /// Returns what was held back, without the harness's ending and whatever other threads printed in the middle
    /// of it.
    pub(super) fn rest_of_stdout(&self) -> String {
        let Some((before, after)) = self.held_back.rsplit_once(IN_THE_COUNTS) else {
            return self.held_back.clone();
        };
        // The destructor of a thread-local may print between the mark and the ending.
        let openings = ["ok\n\ntest result: ", "FAILED\n\nfailures:\n"];
        let earlier = openings.iter().find_map(|it| before.rsplit_once(it)).unwrap_or_default().0;
        // Only the child's harness can say which text `#[should_panic(expected = ..)]` has missed.
        let failure = before.split_once(&format!("---- {} stdout ----\n", self.test)).unwrap_or_default().1;
        let note = failure.rsplit_once("\nfailures:\n").unwrap_or_default().0;
        // A blank line closes the summary. A C library may flush its output after that, as the process exits.
        let later = after.split_once("\n\n").unwrap_or_default().1;
        [earlier, note, later].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::{ChildOutput, END_OF_TEST};

    const COUNTS: &str = ". 1 passed; 0 failed; 0 ignored; 0 measured; 3 filtered out";
    /// The pieces in which libtest writes its ending for a test that has passed.
    const PASSED: [&str; 7] = ["ok", "\n", "\ntest result: ", "ok", COUNTS, "; finished in 0.00s", "\n\n"];

    /// Returns what is shown of a test whose heading is followed by `stdout`, and whether its harness has finished.
    fn shown(stdout: &str) -> (String, bool) {
        let mut output = ChildOutput::new("pays");
        let stdout = format!("\nrunning 1 test\ntest pays ... {stdout}");
        let at_once: String = stdout.split_inclusive('\n').map(|line| output.take_stdout(line)).collect();
        (at_once + &output.rest_of_stdout(), output.progress.has_harness_finished)
    }

    #[test]
    fn another_thread_may_print_between_any_two_pieces_of_the_ending() {
        for text in ["tick\n", "tick"] {
            for place in 0..=PASSED.len() {
                let ending = [PASSED[..place].concat(), PASSED[place..].concat()].join(text);
                let (shown, has_finished) = shown(&format!("paid{END_OF_TEST}{ending}"));
                assert_eq!((shown.replace(text, "").trim_end(), has_finished), ("paid", true), "{ending}");
            }
        }
    }

    #[test]
    fn text_before_and_after_the_ending_is_kept() {
        let stdout = format!("ok\n{END_OF_TEST}dropped{}flushed", PASSED.concat());
        assert_eq!(shown(&stdout), ("ok\ndroppedflushed".to_owned(), true));
    }

    #[test]
    fn nothing_is_cut_if_the_process_exits_before_the_summary() {
        assert_eq!(shown(&format!("paid\n{END_OF_TEST}ok\n")), ("paid\nok\n".to_owned(), false));
    }

    #[test]
    fn the_ending_is_cut_from_a_test_that_left_no_mark() {
        let stdout =
            format!("paid\nFAILED\n\nfailures:\n\nfailures:\n    pays\n\ntest result: FAILED{COUNTS}\n\n");
        assert_eq!(shown(&stdout), ("paid\n".to_owned(), true));
    }
}
