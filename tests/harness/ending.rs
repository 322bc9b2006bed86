//! Where the output of a test's own process ends, and that of its harness begins.

use rstest::rstest;

use crate::run::run;

mod subjects {
    use std::sync::mpsc;
    use std::{env, thread};

    use rstest::rstest;
    use tracing_span_assertions::{SpanAssertions, own_process, spans};

    use crate::run::is_the_other_process;

    /// Prints the variable `TEXT`, and fails if the variable `FAILS` is set.
    #[rstest]
    #[ignore = "a subject"]
    fn prints_a_text(spans: SpanAssertions) {
        own_process!(spans);
        print!("<{}", env::var("TEXT").unwrap());
        assert!(env::var_os("FAILS").is_none());
    }

    #[rstest]
    #[ignore = "a subject"]
    fn leaves_a_thread_printing(spans: SpanAssertions) {
        own_process!(spans);
        let (started, has_started) = mpsc::channel();
        thread::spawn(move || {
            loop {
                println!("tick");
                let _ = started.send(());
            }
        });
        has_started.recv().unwrap();
    }

    #[rstest]
    #[ignore = "a subject"]
    fn prints_as_its_thread_ends(spans: SpanAssertions) {
        struct Farewell;
        impl Drop for Farewell {
            fn drop(&mut self) {
                print!("<farewell");
            }
        }
        thread_local!(static FAREWELL: Farewell = const { Farewell });

        if is_the_other_process() {
            FAREWELL.with(|_| ());
        }
        own_process!(spans);
    }
}

/// Returns what the subject has printed from its `<` on.
fn shown(subject: &str, variables: &[(&str, &str)]) -> String {
    let run = run(subject, &["--show-output"], variables);
    let shown = run.passes().stdout.split_once('<').and_then(|it| it.1.split_once("\n\nsuccesses:\n"));
    let shown = shown.unwrap_or_else(|| panic!("{}", run.stdout)).0;
    // The first process follows the subject's text with a note, in case the test fails after all.
    shown.split("note: `own_process!`").next().unwrap().to_owned()
}

#[rstest]
#[case::no_newline("no newline")]
#[case::like_a_verdict("\nok\n")]
#[case::like_a_summary("\ntest result: ok. 1 passed; 0 failed; 0 ignored; 0 measured; 0 filtered out\n")]
fn what_the_test_prints_last_is_passed_on_as_it_is(#[case] text: &str) {
    assert_eq!(shown("prints_a_text", &[("TEXT", text), ("SPAN_ASSERTIONS", "quiet")]), text);
}

#[test]
fn so_is_what_a_thread_local_prints_as_it_drops() {
    assert_eq!(shown("prints_as_its_thread_ends", &[("SPAN_ASSERTIONS", "quiet")]), "farewell");
}

#[test]
fn a_failure_is_not_attached_to_an_unfinished_line() {
    let run = run("prints_a_text", &[], &[("TEXT", "no newline"), ("FAILS", "1")]);
    assert_eq!(run.fails().says("<no newline").never_says("newlineFAILED").count("test result"), 1);
}

/// Chance decides where the thread's lines land. The unit tests of `child_output.rs` try every place.
#[test]
fn a_thread_that_prints_on_changes_neither_the_verdict_nor_the_output() {
    for _ in 0..20 {
        let run = run("leaves_a_thread_printing", &["--nocapture"], &[]);
        // The first process's harness says "ok" once for the test, and once in its summary.
        assert_eq!(["ok", "test result"].map(|it| run.passes().stdout.matches(it).count()), [2, 1]);
    }
}
