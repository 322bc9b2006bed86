//! Connects a test's own process to its parent, which is the process that started it for `own_process!`.
//!
//! The parent speaks through environment variables. The child answers with marked lines on standard error,
//! which the parent takes out again as it passes the output on. On standard output the child marks only where
//! the test ends.

use std::io::{self, Write};
use std::sync::{LazyLock, Once};
use std::time::Duration;
use std::{env, process, thread};

use super::harness::COMMAND;
use crate::background::Background;

/// This variable holds the name of the test that the child was started for.
pub(super) const TEST_NAME: &str = "SPAN_ASSERTIONS_OWN_PROCESS";
/// This variable tells the child whether the parent's harness captures output.
pub(super) const IS_CAPTURED: &str = "SPAN_ASSERTIONS_IS_CAPTURED";
/// This variable holds the parent's process id.
pub(super) const PARENT_ID: &str = "SPAN_ASSERTIONS_PARENT_ID";

/// Starts a message to the parent, which runs to the end of the line. Tests are unlikely to print this.
const MARK: &str = "\u{1e}own_process: ";

/// Stands on a child's standard output after what the test has printed, and before the harness's verdict.
pub(super) const END_OF_TEST: &str = "\u{1e}own_process: end of test\n";

/// Writes [`END_OF_TEST`] as it is dropped.
struct EndMarker;

impl Drop for EndMarker {
    fn drop(&mut self) {
        let _ = io::stdout().write_all(END_OF_TEST.as_bytes());
    }
}

thread_local! {
    /// libtest waits for a test's thread to end before it prints the verdict, so this is dropped between the two.
    static END_MARKER: EndMarker = const { EndMarker };
}

/// What a child tells its parent.
pub(super) enum Message {
    /// A scope has been given to the macro. The thread that sends this writes [`END_OF_TEST`] as it ends.
    ReachedTheMacro,
    /// That scope has ended, and so have all that were nested with it.
    ScopesEnded,
    /// A thread has panicked with this text.
    Panicked(String),
    /// The parent is to print this text where the harness does not capture it.
    PrintPastCapture(String),
    /// The child is only trying whether the parent still listens.
    Ping,
}

impl Message {
    /// Sends this message, and returns whether the parent still listens.
    pub(super) fn send(&self) -> bool {
        if matches!(self, Self::ReachedTheMacro) {
            // A thread-local is dropped only on the threads that have used it.
            let _ = END_MARKER.try_with(|_| ());
        }
        let (word, text) = match self {
            Self::ReachedTheMacro => ("reached", ""),
            Self::ScopesEnded => ("ended", ""),
            Self::Panicked(text) => ("panicked", text.as_str()),
            Self::PrintPastCapture(text) => ("print", text.as_str()),
            Self::Ping => ("ping", ""),
        };
        // A message must stay on one line, so its line breaks travel as NUL.
        write_to_stderr(&format!("{MARK}{word} {}\n", text.replace('\n', "\0")))
    }

    /// Splits a line of the child's standard error into the test's own text and the message that follows it.
    pub(super) fn split_from(line: &str) -> (&str, Option<Self>) {
        let Some((own_text, marked)) = line.split_once(MARK) else { return (line, None) };
        let (word, text) = marked.split_once(' ').unwrap_or_default();
        let message = match word {
            "reached" => Self::ReachedTheMacro,
            "ended" => Self::ScopesEnded,
            "panicked" => Self::Panicked(text.replace('\0', "\n")),
            "print" => Self::PrintPastCapture(text.replace('\0', "\n")),
            "ping" => Self::Ping,
            _ => return (line, None),
        };
        (own_text, Some(message))
    }
}

/// Whether `own_process!` has started this process.
pub(super) fn has_parent() -> bool {
    // A process that the test starts in turn inherits the variable, so the arguments must agree with it.
    static HAS_PARENT: LazyLock<bool> =
        LazyLock::new(|| COMMAND.only_test.is_some() && env::var(TEST_NAME).ok() == COMMAND.only_test);
    *HAS_PARENT
}

/// Prints `text` on lines of its own, where even a test that passes shows it.
pub(crate) fn print_past_capture(text: &str) {
    let text = format!("\n{text}\n");
    if has_parent() {
        Message::PrintPastCapture(text).send();
    } else {
        write_to_stderr(&format!("{text}\n"));
    }
}

/// Writes past libtest's capture, which takes only what the print macros write, and returns whether that
/// worked. The text goes in one piece, so that no other thread's gets in between.
pub(super) fn write_to_stderr(text: &str) -> bool {
    io::stderr().write_all(text.as_bytes()).is_ok()
}

/// Calls [`end_with_parent`] if it is clear without the arguments, which may not be there before `main`, that
/// this process is a child.
pub(super) fn end_with_parent_from_the_start() {
    if is_parent_unchanged() == Some(true) {
        end_with_parent();
    }
}

/// Starts a thread that ends this process soon after its parent has gone.
///
/// A parent that is killed cannot stop its child, and the child's standard input belongs to the test, so
/// there is no pipe whose end the child could wait for. It has to look again and again.
pub(super) fn end_with_parent() {
    const PAUSE: Duration = Duration::from_millis(200);
    static WATCHER: Once = Once::new();
    let watch = || {
        while is_parent_unchanged().unwrap_or_else(|| Message::Ping.send()) {
            thread::sleep(PAUSE);
        }
        process::exit(1);
    };
    WATCHER.call_once(|| _ = Background::start(watch));
}

/// Whether [`PARENT_ID`] names the parent of this process. Unix gives an orphan another parent. The answer is
/// `None` on other platforms.
fn is_parent_unchanged() -> Option<bool> {
    #[cfg(unix)]
    {
        // The variable is read only once, since a test may clear the environment.
        static EXPECTED: LazyLock<Option<u32>> = LazyLock::new(|| env::var(PARENT_ID).ok()?.parse().ok());
        Some(EXPECTED.as_ref()? == &std::os::unix::process::parent_id())
    }
    #[cfg(not(unix))]
    None
}

#[cfg(test)]
mod tests {
    use super::{MARK, Message};

    #[test]
    fn a_message_may_follow_an_unfinished_line() {
        let line = format!("loading{MARK}print one\0two\n");
        let (own_text, message) = Message::split_from(&line);
        assert_eq!(own_text, "loading");
        assert!(matches!(message, Some(Message::PrintPastCapture(text)) if text == "one\ntwo\n"));
    }

    #[test]
    fn other_lines_are_left_whole() {
        for line in ["loading\n".to_owned(), format!("{MARK}unknown word\n")] {
            assert!(matches!(Message::split_from(&line), (own_text, None) if own_text == line));
        }
    }
}
