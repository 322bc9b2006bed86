//! Tells how the test harness runs this process, as far as a test can find that out.
//!
//! libtest has no API for it, so we read its arguments, its variables and the names that it gives to threads.

use std::sync::LazyLock;
use std::{env, thread};

/// The value of these options of libtest may be the next argument, which then is not a test's name.
const OPTIONS_WITH_VALUE: [&str; 7] =
    ["--test-threads", "--skip", "--format", "--color", "--logfile", "--shuffle-seed", "-Z"];

pub(super) static COMMAND: LazyLock<HarnessOptions> = LazyLock::new(HarnessOptions::of_this_process);

/// What the arguments and the environment of a process ask of its harness.
#[derive(Default)]
pub(super) struct HarnessOptions {
    /// The name of the test, if `--exact` picks just one.
    pub(super) only_test: Option<String>,
    has_one_thread: bool,
    pub(super) is_under_nextest: bool,
    pub(super) has_nocapture: bool,
}

impl HarnessOptions {
    fn of_this_process() -> Self {
        let from_variables = Self {
            only_test: None,
            has_one_thread: env::var("RUST_TEST_THREADS").is_ok_and(|it| it == "1"),
            is_under_nextest: env::var("NEXTEST_EXECUTION_MODE").is_ok_and(|it| it == "process-per-test"),
            has_nocapture: env::var("RUST_TEST_NOCAPTURE").is_ok_and(|it| it != "0"),
        };
        from_variables.with_arguments(env::args_os().skip(1).map(|it| it.to_string_lossy().into_owned()))
    }

    /// Applies `arguments`, which override the variables as they do in libtest.
    fn with_arguments(mut self, mut arguments: impl Iterator<Item = String>) -> Self {
        let (mut is_exact, mut filters) = (false, Vec::new());
        while let Some(mut argument) = arguments.next() {
            if OPTIONS_WITH_VALUE.contains(&argument.as_str()) {
                argument = format!("{argument}={}", arguments.next().unwrap_or_default());
            }
            match argument.as_str() {
                "--exact" => is_exact = true,
                "--nocapture" | "--no-capture" => self.has_nocapture = true,
                it if it.starts_with("--test-threads=") => self.has_one_thread = it == "--test-threads=1",
                it if it.starts_with('-') => {}
                _ => filters.push(argument),
            }
        }
        if is_exact && filters.len() == 1 {
            self.only_test = filters.pop();
        }
        self
    }
}

/// Whether the harness was told to run just one test in this process.
pub(super) fn is_started_for_one_test() -> bool {
    COMMAND.is_under_nextest || COMMAND.only_test.is_some()
}

/// Whether the process runs no test but the one on this thread.
pub(crate) fn has_process_to_itself() -> bool {
    // libtest gives each test a new thread, so code on the main thread is a doctest or a program.
    is_started_for_one_test() || is_main_thread()
}

/// Whether no other test can be running beside the one on this thread.
pub(crate) fn runs_alone() -> bool {
    COMMAND.has_one_thread || has_process_to_itself()
}

/// Whether this is the thread that the process began with.
pub(crate) fn is_main_thread() -> bool {
    // The name is not enough, because libtest gives it to the thread of `#[test] fn main()` too. The main
    // thread gets the first id, unless a thread was started before `main`. Only `Debug` shows the number.
    fn find_out() -> bool {
        let thread = thread::current();
        thread.name() == Some("main") && format!("{:?}", thread.id()).ends_with("(1)")
    }
    thread_local!(static IS_MAIN: bool = find_out());
    IS_MAIN.with(|is_main| *is_main)
}

#[cfg(test)]
mod tests {
    use super::HarnessOptions;

    fn options(arguments: &str) -> HarnessOptions {
        HarnessOptions::default().with_arguments(arguments.split(' ').map(str::to_owned))
    }

    #[test]
    fn only_one_exact_name_picks_a_test() {
        assert_eq!(options("--skip slow pays --exact --color never").only_test.as_deref(), Some("pays"));
        for arguments in ["pays", "--exact", "--exact pays refunds", "--exact --skip pays"] {
            assert_eq!(options(arguments).only_test, None, "{arguments}");
        }
    }

    #[test]
    fn a_value_may_be_joined_to_its_option_or_follow_it() {
        assert!(options("--test-threads=1").has_one_thread && options("--test-threads 1").has_one_thread);
        assert!(!options("--test-threads 16").has_one_thread);
    }
}
