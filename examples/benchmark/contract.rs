//! The test on real logs with a contract of 1,000 entries, beside the same test without one.

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use tempfile::TempDir;
use tracing_span_assertions::SpanAssertions;

use crate::real_logs::{on_a_test_thread, program};

pub(crate) struct Contract(TempDir);

impl Contract {
    /// Writes the four entries of the program, among 996 others.
    #[expect(unsafe_code, reason = "only the environment can ask for an update")]
    pub(crate) fn write() -> Self {
        let contract = Self(TempDir::new().unwrap());
        let mut text = "format = 1\n".to_owned();
        for n in 0..996 {
            let head = format!(
                "[[event]]\ntarget = \"shop::module_{}\"\nmessage = \"step {n} took {{ms}} ms\"",
                n / 20
            );
            writeln!(text, "\n{head}\nlevel = \"INFO\"\nfields.id = [\"unsigned\"]\nparents = [\"request\"]")
                .unwrap();
        }
        fs::write(contract.path(), text).unwrap();
        // SAFETY: this process has no other thread yet.
        unsafe { env::set_var("SPAN_ASSERTIONS", "update") };
        contract.test(1);
        // SAFETY: the only other thread is the one that watches for slow tests, and it only waits.
        unsafe { env::remove_var("SPAN_ASSERTIONS") };
        contract
    }

    fn path(&self) -> PathBuf {
        self.0.path().join("telemetry.toml")
    }

    pub(crate) fn test(&self, spans: usize) {
        on_a_test_thread(|| {
            let scope = SpanAssertions::scope();
            scope.contract(self.path()).mandatory();
            program(spans);
        });
    }

    /// Runs the test after a change to the file, which then has to be parsed as in a new process.
    pub(crate) fn test_with_first_read(&self, spans: usize) {
        fs::write(self.path(), fs::read_to_string(self.path()).unwrap() + "\n").unwrap();
        self.test(spans);
    }
}
