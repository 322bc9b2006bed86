//! Every way in which a test's own process can end, and what the harness then reports.

use std::process::Stdio;
use std::thread;

use rstest::rstest;
use tracing_span_assertions::{SpanAssertions, own_process};

use crate::run::{command, run};

mod subjects {
    use std::{env, mem, panic, process, thread};

    use rstest::rstest;
    use tracing::info;
    use tracing_span_assertions::{SpanAssertions, own_process, spans};

    use crate::run::is_the_other_process;

    #[rstest]
    #[ignore = "a subject"]
    fn passes_aloud(spans: SpanAssertions) {
        own_process!(spans);
        println!("to stdout");
        eprintln!("to stderr");
        info!(password = "hunter2");
    }

    #[rstest]
    #[ignore = "a subject"]
    fn fails_an_assertion(spans: SpanAssertions) {
        own_process!(spans);
        spans.event("paid").was_emitted().mandatory();
        println!("to stdout");
    }

    #[rstest]
    #[ignore = "a subject"]
    fn returns_an_error(spans: SpanAssertions) -> Result<(), &'static str> {
        own_process!(spans);
        Err("out of stock")
    }

    #[rstest]
    #[ignore = "a subject"]
    fn panics_after_its_scope(spans: SpanAssertions) {
        own_process!(spans);
        drop(spans);
        panic::resume_unwind(Box::new(()));
    }

    #[rstest]
    #[ignore = "a subject"]
    fn aborts(spans: SpanAssertions) {
        own_process!(spans);
        process::abort();
    }

    #[rstest]
    #[ignore = "a subject"]
    fn exits_early(spans: SpanAssertions) {
        own_process!(spans);
        process::exit(0);
    }

    #[rstest]
    #[ignore = "a subject"]
    fn exits_after_its_scope(spans: SpanAssertions) {
        own_process!(spans);
        drop(spans);
        process::exit(0);
    }

    #[rstest]
    #[ignore = "a subject"]
    fn leaks_its_scope(spans: SpanAssertions) {
        own_process!(spans);
        mem::forget(spans);
    }

    #[rstest]
    #[ignore = "a subject"]
    #[cfg(unix)]
    fn is_killed(spans: SpanAssertions) {
        own_process!(spans);
        process::Command::new("kill").args(["-9", &process::id().to_string()]).status().unwrap();
        thread::park();
    }

    #[rstest]
    #[ignore = "a subject"]
    fn misses_the_macro(spans: SpanAssertions) {
        if is_the_other_process() {
            return;
        }
        own_process!(spans);
    }

    #[rstest]
    #[ignore = "a subject"]
    #[should_panic]
    fn expects_a_panic_in_vain(spans: SpanAssertions) {
        own_process!(spans);
    }

    #[rstest]
    #[ignore = "a subject"]
    #[should_panic(expected = "declined")]
    fn expects_another_panic(spans: SpanAssertions) {
        own_process!(spans);
        panic!("out of stock");
    }

    #[rstest]
    #[ignore = "a subject"]
    #[should_panic]
    fn expects_a_panic_and_aborts(spans: SpanAssertions) {
        own_process!(spans);
        process::abort();
    }

    #[rstest]
    #[ignore = "a subject"]
    fn has_a_global_default(spans: SpanAssertions) {
        if is_the_other_process() {
            tracing::subscriber::set_global_default(tracing_subscriber::registry()).unwrap();
        }
        own_process!(spans);
    }

    #[rstest]
    #[ignore = "a subject"]
    fn prints_much(spans: SpanAssertions) {
        own_process!(spans);
        for _ in 0..20_000 {
            println!("{:o<100}", "");
            eprintln!("{:e<100}", "");
        }
        print!("{}", "x".repeat(1 << 20));
    }

    #[rstest]
    #[ignore = "a subject"]
    fn prints_its_process(spans: SpanAssertions) {
        own_process!(spans);
        println!("pid {}.", process::id());
    }

    #[rstest]
    #[ignore = "a subject"]
    #[cfg(unix)]
    fn leaves_a_process_behind(spans: SpanAssertions) {
        own_process!(spans);
        drop(process::Command::new("cat").spawn());
    }

    #[rstest]
    #[ignore = "a subject"]
    #[timeout(std::time::Duration::from_millis(50))]
    fn runs_out_of_time() {
        let spans = SpanAssertions::scope();
        own_process!(spans);
        loop {
            thread::park();
        }
    }

    #[rstest]
    #[ignore = "a subject"]
    fn uses_a_helper(spans: SpanAssertions) {
        let helper = || own_process!(spans);
        helper();
        assert!(!spans.logs_contain("paid"));
    }

    #[rstest]
    #[ignore = "a subject"]
    fn leaks_a_later_scope(spans: SpanAssertions) {
        own_process!(spans);
        drop(spans);
        let later = SpanAssertions::scope();
        own_process!(later);
        mem::forget(later);
    }

    #[rstest]
    #[ignore = "a subject"]
    fn misuses_options_under_a_silent_hook(#[from(spans)] _outer: SpanAssertions) {
        panic::set_hook(Box::new(|_| ()));
        drop(SpanAssertions::options().with_memory_limit(1 << 20).scope());
    }

    #[test]
    #[ignore = "a subject"]
    fn is_on_a_named_thread() {
        let test = || {
            let spans = SpanAssertions::scope();
            own_process!(spans);
        };
        thread::Builder::new().name("worker".to_owned()).spawn(test).unwrap().join().unwrap();
    }

    #[rstest]
    #[ignore = "a subject"]
    fn cannot_start(spans: SpanAssertions) {
        std::fs::remove_file(env::var("A_LINK_TO_THIS_BINARY").unwrap()).unwrap();
        own_process!(spans);
    }
}

#[rstest]
#[case::assertion("fails_an_assertion", "1 of 1 mandatory assertions failed")]
#[case::error("returns_an_error", "out of stock")]
#[case::late_panic("panics_after_its_scope", "failed in its own process")]
#[case::abort("subjects::aborts", if cfg!(unix) { "aborted or was killed" } else { "exited before" })]
#[case::exit("exits_early", "exited before its scopes ended")]
#[case::late_exit("exits_after_its_scope", "exited before the test ended")]
#[case::leak("leaks_its_scope", "exited before its scopes ended")]
#[cfg_attr(unix, case::kill("is_killed", "aborted or was killed (signal: 9"))]
#[case::no_macro("misses_the_macro", "never reached the macro")]
#[case::no_panic("expects_a_panic_in_vain", "did not panic as expected")]
#[case::wrong_panic("expects_another_panic", "panic did not contain expected string")]
#[case::abort_is_no_panic("expects_a_panic_and_aborts", "`own_process!`: the test's process")]
#[case::global("has_a_global_default", "because one is set already. Remove")]
#[case::helper("uses_a_helper", "write the macro in the test's own body")]
#[case::other_thread("is_on_a_named_thread", "no test is named \"worker\"")]
#[case::later_leak("leaks_a_later_scope", "exited before its scopes ended")]
#[case::options("misuses_options_under_a_silent_hook", "these options cannot apply")]
#[case::timeout("runs_out_of_time", "Timeout")]
fn the_test_fails_and_says_why(
    #[case] subject: &str,
    #[case] why: &str,
    #[values("--test-threads=2", "--test-threads=1", "--nocapture")] option: &str,
) {
    run(subject, &[option], &[]).fails().says(why).says("0 passed; 1 failed");
}

#[rstest]
#[case::leak("leaks_its_scope")]
#[case::later_leak("leaks_a_later_scope")]
#[cfg_attr(target_os = "linux", case::exit("exits_early"))]
fn a_process_that_is_used_as_it_is_notices_too(#[case] subject: &str) {
    let path = format!("verdicts::subjects::{subject}");
    run(&path, &["--exact"], &[]).fails().says("exited before its scopes ended");
}

#[test]
fn output_is_captured_as_ever_and_a_warning_is_not() {
    let captured = run("passes_aloud", &[], &[]);
    captured.passes().never_says("to stdout").never_says("to stderr");
    assert_eq!(captured.stderr.matches("\nwarning[secret_field]").count(), 1);

    let shown = run("passes_aloud", &["--nocapture"], &[]);
    assert!(shown.stdout.contains("to stdout\n") && shown.stderr.contains("to stderr\n"));
    assert_eq!(["to stdout", "test result", "ok\n", "\u{1e}"].map(|it| shown.count(it)), [1, 1, 1, 0]);
    assert_eq!(run("fails_an_assertion", &[], &[]).says("to stdout").count("trace:"), 1);
}

#[test]
fn output_of_any_size_passes() {
    let run = run("prints_much", &["--nocapture"], &[]);
    assert_eq!(["o", "e"].map(|it| run.passes().count(&it.repeat(100))), [20_000; 2]);
    run.says(&"x".repeat(1 << 20));
}

#[rstest]
#[case::exact(&["--exact"], &[], true)]
#[case::nextest(&[], &[("NEXTEST_EXECUTION_MODE", "process-per-test")], true)]
#[case::one_thread(&["--test-threads=1"], &[], false)]
fn a_process_that_runs_only_this_test_is_used(
    #[case] arguments: &[&str],
    #[case] variables: &[(&str, &str)],
    #[case] is_used: bool,
) {
    let mut command = command("verdicts::subjects::prints_its_process", arguments, variables);
    let first = command.arg("--nocapture").stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let own = format!("pid {}.", first.id());
    let output = String::from_utf8(first.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!((output.matches("pid ").count(), output.contains(&own)), (1, is_used), "{output}");
}

#[cfg(unix)]
#[test]
fn a_process_that_holds_the_pipes_does_not_hold_the_test() {
    let mut first = command("leaves_a_process_behind", &[], &[])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let _keeps_cat_alive = first.stdin.take();
    assert!(first.wait().unwrap().success());
}

#[cfg(target_os = "linux")]
#[test]
fn a_process_that_cannot_start_names_the_remedy() {
    let link = format!("{}/link-{}", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    std::fs::hard_link(std::env::current_exe().unwrap(), &link).unwrap();
    let mut first = std::process::Command::new(&link);
    first
        .args(["cannot_start", "--ignored"])
        .env("A_LINK_TO_THIS_BINARY", &link)
        .env_remove("NEXTEST_EXECUTION_MODE");
    let output = String::from_utf8(first.output().unwrap().stdout).unwrap();
    assert!(output.contains("cannot start a process") && output.contains("cargo-nextest"), "{output}");
    assert!(output.contains("the test binary was deleted or rebuilt"), "{output}");
}

#[test]
fn a_test_named_main_gets_a_process_too() {
    run("main", &["--skip", "::"], &[]).passes();
}

#[test]
fn a_second_scope_is_refused() {
    let spans = SpanAssertions::scope();
    own_process!(spans);
    // This process is the test's own, and has its global default.
    let other = thread::spawn(|| {
        tracing::subscriber::with_default(tracing_subscriber::registry(), || {
            let spans = SpanAssertions::scope();
            own_process!(spans);
        })
    });
    let panic = other.join().unwrap_err();
    assert!(panic.downcast_ref::<&str>().unwrap().contains("open one scope for the whole test"));
}
