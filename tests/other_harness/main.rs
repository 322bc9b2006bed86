//! Scopes outside libtest: under libtest-mimic, which does not name a test's thread after the test, and in a
//! plain program.
//!
//! With the variable `SUBJECTS` set, this binary holds two tests that use `own_process!`. With `PROGRAM` set, it is
//! a program with a scope. Otherwise it holds the tests that run those and read their output.

use std::process::{Command, ExitCode};
use std::{env, thread};

use libtest_mimic::{Arguments, Failed, Trial};
use tracing_span_assertions::{SpanAssertions, own_process};

fn main() -> ExitCode {
    if env::var_os("PROGRAM").is_some() {
        let _spans = SpanAssertions::scope();
        tracing::warn!("declined");
        return ExitCode::SUCCESS;
    }
    let trials = if env::var_os("SUBJECTS").is_some() {
        vec![Trial::test("first", subject), Trial::test("second", subject)]
    } else {
        vec![
            expect("a_pool_is_refused", &["--test-threads=2"], &["0 passed; 2 failed", "libtest-mimic"]),
            expect("one_thread_is_refused", &["--test-threads=1"], &["1 passed; 1 failed", "libtest-mimic"]),
            expect("one_test_alone_works", &["--exact", "second"], &["1 passed; 0 failed"]),
            Trial::test("a_program_that_is_no_test_prints_lines_only_for_rust_log", || {
                assert_eq!(output_of_the_program("RUST_TEST_NOCAPTURE", "1")?, "");
                assert_eq!(output_of_the_program("RUST_LOG", "info")?, " WARN other_harness: declined\n");
                Ok(())
            }),
        ]
    };
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn subject() -> Result<(), Failed> {
    let spans = SpanAssertions::scope();
    own_process!(spans);
    spans.event("done").was_emitted_once().mandatory();
    thread::spawn(|| tracing::info!("done")).join().unwrap();
    Ok(())
}

/// Runs the plain program with no variable but this one, and returns all that it prints.
fn output_of_the_program(variable: &str, value: &str) -> Result<String, Failed> {
    let mut program = Command::new(env::current_exe()?);
    let output = program.env_clear().env("PROGRAM", "1").env(variable, value).output()?;
    Ok(String::from_utf8([output.stdout, output.stderr].concat())?)
}

/// A test that runs the subjects with `arguments`, and finds each of `texts` in their output.
fn expect(name: &str, arguments: &'static [&str], texts: &'static [&str]) -> Trial {
    Trial::test(name, move || {
        let mut subjects = Command::new(env::current_exe()?);
        subjects.args(arguments).env("SUBJECTS", "1").env_remove("NEXTEST_EXECUTION_MODE");
        let output = String::from_utf8(subjects.output()?.stdout)?;
        assert!(texts.iter().all(|text| output.contains(text)), "{output}");
        Ok(())
    })
}
