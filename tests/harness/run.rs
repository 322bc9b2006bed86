//! Runs a subject, which is one of this binary's ignored tests, under a real harness.

use std::env;
use std::process::Command;

use crate::subprocess::{Run, this_binary};

/// Returns a command for the one subject whose path holds `filter`. Without `--exact`, the subject cannot know that it
/// is alone.
pub(crate) fn command(filter: &str, arguments: &[&str], variables: &[(&str, &str)]) -> Command {
    this_binary(&[&[filter, "--ignored"], arguments].concat(), variables)
}

#[track_caller]
pub(crate) fn run(filter: &str, arguments: &[&str], variables: &[(&str, &str)]) -> Run {
    Run::of_one_test(&mut command(filter, arguments, variables))
}

/// Whether `own_process!` has started this process, for a subject that is run without `--exact`.
pub(crate) fn is_the_other_process() -> bool {
    env::args().any(|it| it == "--exact")
}
