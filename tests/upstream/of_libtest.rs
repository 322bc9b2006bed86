//! Assumptions about the standard test harness, which has no API through which a test could ask it anything.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use rstest::rstest;

use crate::subprocess::{Run, this_binary};

const PRINTS: &str = "of_libtest::subjects::prints";
const PANICS: &str = "of_libtest::subjects::panics_as_expected";
const FAILS: &str = "of_libtest::subjects::fails";
const HAS_A_THREAD_LOCAL: &str = "of_libtest::subjects::has_a_thread_local";

/// The other tests run these in a new process, and read what the harness prints.
mod subjects {
    use std::io::{self, Write};
    use std::thread;

    #[test]
    #[ignore = "a subject"]
    fn prints() {
        println!("printed on {:?}", thread::current().name());
        thread::spawn(|| println!("printed by a child thread")).join().unwrap();
        io::stderr().write_all(b"written directly\n").unwrap();
    }

    #[test]
    #[ignore = "a subject"]
    #[should_panic]
    fn panics_as_expected() {
        println!("started");
        panic!();
    }

    #[test]
    #[ignore = "a subject"]
    fn fails() {
        panic!();
    }

    #[test]
    #[ignore = "a subject"]
    fn has_a_thread_local() {
        struct Loud;
        impl Drop for Loud {
            fn drop(&mut self) {
                // A harness that did not wait for this thread would use the chance to print first.
                (0..1000).for_each(|_| thread::yield_now());
                println!("dropped");
            }
        }
        thread_local!(static LOUD: Loud = const { Loud });
        LOUD.with(|_| ());
    }
}

fn subject(name: &str, options: &[&str]) -> Command {
    this_binary(&[&[name, "--exact", "--include-ignored", "--color=never"], options].concat(), &[])
}

/// Gives the standard output, followed by the standard error.
fn output_of(command: &mut Command) -> String {
    let run = Run::of(command);
    run.stdout + &run.stderr
}

/// `own_process!` learns from the thread's name which test to run again. A scope takes the thread `main`
/// for a doctest or a program.
#[rstest]
fn a_test_runs_on_a_thread_that_has_its_name(
    #[values("--test-threads=1", "--test-threads=2")] threads: &str,
) {
    let output = output_of(&mut subject(PRINTS, &["--nocapture", threads]));
    assert!(output.contains(&format!("printed on Some({PRINTS:?})")), "{output}");
}

/// `capture::process` reads the command line, and would take the value of an unknown option for a filter.
#[test]
fn only_the_known_options_take_a_value() {
    let help = output_of(&mut this_binary(&["--help"], &[]));
    // The help has one space between an option and its value, and usually more before a description.
    let takes_a_value = |line: &str| {
        let (option, rest) = line.trim().split_once(' ')?;
        let is_a_switch = option.ends_with(',') || rest.starts_with(' ');
        (option.starts_with('-') && !is_a_switch).then(|| option.to_owned())
    };
    let options = help.split_once("Options:").unwrap().1.lines().skip(1).take_while(|line| !line.is_empty());
    let found: BTreeSet<_> = options.filter_map(takes_a_value).collect();
    let known = ["--color", "--format", "--logfile", "--shuffle-seed", "--skip", "--test-threads", "-Z"];
    assert_eq!(Vec::from_iter(found), known, "{help}");
}

/// A scope decides from these flags and this variable whether the harness will show what it prints.
#[rstest]
#[case::by_default(&[], None, true)]
#[case::old_flag(&["--nocapture"], None, false)]
#[case::new_flag(&["--no-capture"], None, false)]
#[case::variable(&[], Some("1"), false)]
#[case::variable_of_zero(&[], Some("0"), true)]
fn flags_and_a_variable_decide_whether_output_is_captured(
    #[case] options: &[&str],
    #[case] variable: Option<&str>,
    #[case] is_captured: bool,
) {
    let output = output_of(subject(PRINTS, options).envs(variable.map(|it| ("RUST_TEST_NOCAPTURE", it))));
    assert!(output.contains("1 passed"), "{output}");
    assert_eq!(!output.contains("printed on"), is_captured, "{output}");
}

/// `own_process!` prints the other process's output from helper threads, and expects it to be captured.
#[test]
fn a_child_thread_inherits_the_capture() {
    let output = output_of(&mut subject(PRINTS, &["--show-output"]));
    let captured = output.split_once(&format!("---- {PRINTS} stdout ----")).map(|split| split.1);
    assert!(captured.is_some_and(|it| it.contains("printed by a child thread")), "{output}");
}

/// A warning is written this way, so that it is seen even though its test passes.
#[test]
fn a_direct_write_to_standard_error_is_not_captured() {
    let output = output_of(&mut subject(PRINTS, &[]));
    assert!(output.contains("written directly"), "{output}");
}

/// `own_process!` learns from this heading whether the test is marked `#[should_panic]`.
#[test]
fn with_one_thread_a_heading_precedes_the_test_and_says_that_it_should_panic() {
    let output = output_of(&mut subject(PANICS, &["--nocapture", "--test-threads=1"]));
    assert!(output.contains(&format!("\ntest {PANICS} - should panic ... started\nok\n")), "{output}");
}

/// `own_process!` has a thread-local mark where the test's output ends, and cuts the harness's text out after that.
#[test]
fn a_tests_thread_locals_are_dropped_before_its_verdict_is_printed() {
    let output = output_of(&mut subject(HAS_A_THREAD_LOCAL, &["--nocapture", "--test-threads=1"]));
    assert!(
        output.contains(" ... dropped\nok\n\ntest result: ok. 1 passed; 0 failed; 0 ignored; 0 measured; "),
        "{output}"
    );
}

/// `own_process!` leaves these lines out of the output, and takes the last as proof that the harness finished.
#[test]
fn a_failed_test_is_followed_by_a_list_and_a_summary() {
    let output = output_of(&mut subject(FAILS, &["--nocapture", "--test-threads=1"]));
    let ending = format!("FAILED\n\nfailures:\n\nfailures:\n    {FAILS}\n\ntest result: ");
    let summary = output.split_once(&ending).and_then(|split| split.1.lines().next());
    assert!(summary.is_some_and(|line| line.contains(" filtered out")), "{output}");
}

/// `own_process!` tells a failed test from a crash by this code.
#[test]
fn the_exit_code_of_a_failed_test_is_101() {
    assert_eq!(subject(FAILS, &[]).output().unwrap().status.code(), Some(101));
}

/// A scope concludes from these names that rustdoc captures its output, and that it has the process to itself.
#[rstest]
fn a_doctest_runs_on_the_main_thread_of_a_binary_named_rust_out(#[values("2021", "2024")] edition: &str) {
    let source = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("doctest_of_{edition}.rs"));
    let doctest = r#"
        //! ```
        //! assert_eq!(std::env::current_exe().unwrap().file_stem().unwrap(), "rust_out");
        //! assert_eq!(std::thread::current().name(), Some("main"));
        //! ```
    "#;
    fs::write(&source, doctest).unwrap();
    let mut rustdoc = Command::new(env::var_os("RUSTDOC").unwrap_or("rustdoc".into()));
    let output = output_of(rustdoc.args(["--test", "--edition", edition]).arg(source));
    assert!(output.contains("ok. 1 passed"), "{output}");
}
