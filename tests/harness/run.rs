//! Runs one of this binary's ignored tests under a real harness.

use std::env;
use std::process::Command;

pub(crate) struct Run {
    pub(crate) has_passed: bool,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Run {
    /// Wherever the harness has put it.
    #[track_caller]
    pub(crate) fn says(&self, text: &str) -> &Self {
        assert!(self.count(text) > 0, "no {text:?} in:\n{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn never_says(&self, text: &str) -> &Self {
        assert!(self.count(text) == 0, "{text:?} in:\n{}\n{}", self.stdout, self.stderr);
        self
    }

    pub(crate) fn count(&self, text: &str) -> usize {
        self.stdout.matches(text).count() + self.stderr.matches(text).count()
    }

    #[track_caller]
    pub(crate) fn passes(&self) -> &Self {
        assert!(self.has_passed, "{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn fails(&self) -> &Self {
        assert!(!self.has_passed, "{}\n{}", self.stdout, self.stderr);
        self
    }
}

/// For the one test whose path holds `filter`. Without `--exact`, it cannot know that it is alone.
pub(crate) fn command(filter: &str, arguments: &[&str], variables: &[(&str, &str)]) -> Command {
    let mut command = Command::new(env::current_exe().unwrap());
    for inherited in [
        "NEXTEST_EXECUTION_MODE",
        "SPAN_ASSERTIONS",
        "RUST_LOG",
        "RUST_LOG_SPAN_EVENTS",
        "RUST_TEST_NOCAPTURE",
    ] {
        command.env_remove(inherited);
    }
    command.env("RUST_BACKTRACE", "0").env("RUST_TEST_THREADS", "2").envs(variables.iter().copied());
    command.args([filter, "--ignored"]).args(arguments);
    command
}

pub(crate) fn run(filter: &str, arguments: &[&str], variables: &[(&str, &str)]) -> Run {
    let output = command(filter, arguments, variables).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert!(stdout.contains("running 1 test\n"), "{filter} is not one test: {stdout}");
    Run { has_passed: output.status.success(), stdout, stderr }
}

/// Whether `own_process!` has started this process, for a subject that is run without `--exact`.
pub(crate) fn is_the_other_process() -> bool {
    env::args().any(|it| it == "--exact")
}
