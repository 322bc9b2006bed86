//! Whether the harness keeps what a test prints, to show it only if the test fails.

use std::io::{self, IsTerminal};
use std::sync::LazyLock;
use std::{env, thread};

use super::harness::COMMAND;
use super::parent::{IS_CAPTURED, has_parent};

pub(crate) fn is_output_captured() -> bool {
    /// `None` under libtest, which captures by thread.
    static FOR_PROCESS: LazyLock<Option<bool>> = LazyLock::new(|| {
        if has_parent() {
            Some(env::var(IS_CAPTURED).is_ok_and(|it| it == "true"))
        } else if COMMAND.is_under_nextest {
            // It always passes `--nocapture`, and reads a pipe itself.
            Some(!io::stderr().is_terminal())
        } else if env::current_exe()
            .is_ok_and(|it| it.ends_with(format!("rust_out{}", env::consts::EXE_SUFFIX)))
        {
            // A doctest.
            Some(true)
        } else {
            COMMAND.has_nocapture.then_some(false)
        }
    });
    FOR_PROCESS.unwrap_or_else(|| thread::current().name().is_some_and(|name| name != "main"))
}
