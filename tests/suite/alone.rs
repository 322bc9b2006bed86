//! Runs part of a test in a process of its own, to see its standard error or to be the only test.

use crate::subprocess::{self, Run};
use crate::support::without_line_numbers;

/// Runs `code` in a new process, as the only test, with these settings. That process gets `None`.
#[track_caller]
pub(crate) fn alone<F: FnOnce()>(settings: &str, code: F) -> Option<Run> {
    in_new_process(&["--exact"], &[("SPAN_ASSERTIONS", settings)], code)
}

/// Does what [`subprocess::in_new_process`] does, and puts `N` for each line number on standard error.
#[track_caller]
pub(crate) fn in_new_process<F: FnOnce()>(
    arguments: &[&str],
    variables: &[(&str, &str)],
    code: F,
) -> Option<Run> {
    let run = subprocess::in_new_process(arguments, variables, code)?;
    Some(Run { stderr: without_line_numbers(&run.stderr), ..run })
}
