//! The way from a test's own process to the one that started it: marked lines on standard error.

use std::env;
use std::io::{self, Write};
use std::sync::LazyLock;

use super::harness::COMMAND;

/// Holds the name of the test that a process was started for.
pub(super) const VARIABLE: &str = "SPAN_ASSERTIONS_OWN_PROCESS";
/// Tells that process whether the first one's harness captures output.
pub(super) const IS_CAPTURED: &str = "SPAN_ASSERTIONS_IS_CAPTURED";

/// Each starts a message, which ends with its line.
pub(super) const REACHED_THE_MACRO: &str = "\u{1e}own_process: reached";
pub(super) const SCOPES_ENDED: &str = "\u{1e}own_process: ended";
pub(super) const PANICKED: &str = "\u{1e}own_process: panicked ";
pub(super) const PAST_THE_CAPTURE: &str = "\u{1e}own_process: print ";

/// A process that the test starts in turn inherits the variable, but has other arguments.
pub(super) fn has_parent() -> bool {
    static HAS_PARENT: LazyLock<bool> =
        LazyLock::new(|| COMMAND.only_test.is_some() && env::var(VARIABLE).ok() == COMMAND.only_test);
    *HAS_PARENT
}

pub(super) fn tell_parent(message: &str, text: &str) {
    write_to_stderr(&format!("{message}{}\n", text.replace('\n', "\0")));
}

/// Prints `text` where even a test that passes shows it, on lines of its own. libtest captures only the
/// print macros.
pub(crate) fn print_past_capture(text: &str) {
    let text = format!("\n{text}\n");
    if has_parent() {
        tell_parent(PAST_THE_CAPTURE, &text);
    } else {
        write_to_stderr(&format!("{text}\n"));
    }
}

/// Prints what followed [`PAST_THE_CAPTURE`].
pub(super) fn print_for_child(message: &str) {
    write_to_stderr(&text_of(message));
}

pub(super) fn text_of(message: &str) -> String {
    message.replace('\0', "\n")
}

/// In one piece, so that no other thread's text gets in between.
fn write_to_stderr(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
