//! What can be told of the test harness from inside a test.

use std::sync::LazyLock;
use std::{env, thread};

/// libtest's options whose value may be the next argument.
const OPTIONS_WITH_VALUE: [&str; 7] =
    ["--test-threads", "--skip", "--format", "--color", "--logfile", "--shuffle-seed", "-Z"];

/// Whether no other test can be running beside the one on this thread.
pub(crate) fn runs_alone() -> bool {
    static BY_COMMAND: LazyLock<bool> = LazyLock::new(|| {
        let arguments: Vec<_> = env::args_os().skip(1).map(|it| it.to_string_lossy().into_owned()).collect();
        env::var_os("NEXTEST_EXECUTION_MODE").is_some_and(|mode| mode == "process-per-test")
            || asks_for_one_at_a_time(&arguments, env::var("RUST_TEST_THREADS").ok().as_deref())
    });
    // A harness that runs tests side by side gives each a thread. A doctest or a program has the main one.
    *BY_COMMAND || thread::current().name() == Some("main")
}

fn asks_for_one_at_a_time<'a>(arguments: &'a [String], mut threads: Option<&'a str>) -> bool {
    let (mut is_exact, mut filters) = (false, 0);
    let mut rest = arguments.iter().map(String::as_str);
    while let Some(argument) = rest.next() {
        let value = OPTIONS_WITH_VALUE.contains(&argument).then(|| rest.next()).flatten();
        match argument {
            "--exact" => is_exact = true,
            "--test-threads" => threads = value,
            _ if argument.starts_with('-') => threads = argument.strip_prefix("--test-threads=").or(threads),
            _ => filters += 1,
        }
    }
    threads == Some("1") || is_exact && filters == 1
}
