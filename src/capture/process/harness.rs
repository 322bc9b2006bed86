//! What can be told of the test harness from inside a test.

use std::sync::LazyLock;
use std::{env, thread};

/// libtest's options whose value may be the next argument.
const OPTIONS_WITH_VALUE: [&str; 7] =
    ["--test-threads", "--skip", "--format", "--color", "--logfile", "--shuffle-seed", "-Z"];

pub(super) static COMMAND: LazyLock<Command> = LazyLock::new(Command::read);

/// How this process was started.
#[derive(Default)]
pub(super) struct Command {
    /// The one test that `--exact` picks.
    pub(super) only_test: Option<String>,
    has_one_thread: bool,
    pub(super) is_under_nextest: bool,
    pub(super) has_nocapture: bool,
}

impl Command {
    fn read() -> Self {
        let mut command = Self {
            has_one_thread: env::var("RUST_TEST_THREADS").is_ok_and(|it| it == "1"),
            is_under_nextest: env::var("NEXTEST_EXECUTION_MODE").is_ok_and(|it| it == "process-per-test"),
            has_nocapture: env::var("RUST_TEST_NOCAPTURE").is_ok_and(|it| it != "0"),
            ..Self::default()
        };
        let (mut is_exact, mut filters) = (false, Vec::new());
        let mut arguments = env::args_os();
        let mut next = || Some(arguments.next()?.to_string_lossy().into_owned());
        let _program = next();
        while let Some(mut argument) = next() {
            if OPTIONS_WITH_VALUE.contains(&argument.as_str()) {
                argument = format!("{argument}={}", next().unwrap_or_default());
            }
            match argument.as_str() {
                "--exact" => is_exact = true,
                "--nocapture" | "--no-capture" => command.has_nocapture = true,
                it if it.starts_with("--test-threads=") => command.has_one_thread = it == "--test-threads=1",
                it if it.starts_with('-') => {}
                _ => filters.push(argument),
            }
        }
        if is_exact && filters.len() == 1 {
            command.only_test = filters.pop();
        }
        command
    }
}

/// Whether the process runs no test but the one on this thread.
pub(crate) fn has_process_to_itself() -> bool {
    // A harness gives each test a thread. A doctest or a program has the main one.
    COMMAND.is_under_nextest || COMMAND.only_test.is_some() || thread::current().name() == Some("main")
}

/// Whether no other test can be running beside the one on this thread.
pub(crate) fn runs_alone() -> bool {
    COMMAND.has_one_thread || has_process_to_itself()
}
