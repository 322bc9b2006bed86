//! A test that fails shows why, whatever its panic hook does and however long its trace is.

use rstest::rstest;

use crate::run::run;

mod subjects {
    use std::{env, panic, process};

    use rstest::rstest;
    use tracing::{error, info_span, trace, warn};
    use tracing_span_assertions::{SpanAssertions, own_process, spans};

    #[rstest]
    #[ignore = "a subject"]
    fn fails_under_a_hook(spans: SpanAssertions) {
        if env::var("PROCESS").unwrap() == "own" {
            own_process!(spans);
        }
        let default = panic::take_hook();
        panic::set_hook(match env::var("HOOK").unwrap().as_str() {
            "logs" => Box::new(|panic| error!(%panic, "panic")),
            "logs and prints" => Box::new(move |panic| _ = (error!(%panic, "panic"), default(panic))),
            "exits" => Box::new(|_| process::exit(1)),
            _ => default,
        });
        let saved = spans.event("saved").was_emitted().because("the order must be kept");
        if env::var("ENDING").unwrap() == "assert" { saved.assert() } else { drop(saved.mandatory()) }
    }

    #[rstest]
    #[ignore = "a subject"]
    fn fails_long_after_its_error(spans: SpanAssertions) -> Result<(), &'static str> {
        let noise = || (0..500).for_each(|n| info_span!("noise").in_scope(|| trace!(n)));
        noise();
        info_span!("order").in_scope(|| {
            noise();
            info_span!("charge").in_scope(|| error!("the real cause"));
            noise();
        });
        warn!("a lead");
        noise();
        drop(spans);
        Err("boom")
    }

    #[tokio::test(flavor = "multi_thread")]
    #[ignore = "a subject"]
    async fn panics_beside_unseen_workers() {
        let _spans = SpanAssertions::scope();
        tokio::spawn(async { error!("the real cause") }).await.unwrap();
        panic!("boom");
    }

    #[tokio::test(flavor = "multi_thread")]
    #[ignore = "a subject"]
    async fn errs_beside_unseen_workers() -> Result<(), &'static str> {
        let _spans = SpanAssertions::scope();
        tokio::spawn(async { error!("the real cause") }).await.unwrap();
        Err("boom")
    }

    #[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread")]
    #[ignore = "a subject"]
    async fn panics_beside_seen_workers() {
        let _spans = SpanAssertions::scope();
        tokio::spawn(async { error!("the real cause") }).await.unwrap();
        panic!("boom");
    }

    #[rstest]
    #[ignore = "a subject"]
    fn panics_beside_a_plain_thread(#[from(spans)] _spans: SpanAssertions) {
        std::thread::spawn(|| error!("the real cause")).join().unwrap();
        panic!("boom");
    }
}

#[rstest]
fn the_report_is_shown_whole_and_once(
    #[values("default", "logs", "logs and prints", "exits")] hook: &str,
    #[values("assert", "mandatory")] ending: &str,
    #[values("own", "shared")] process: &str,
) {
    let run = run("fails_under_a_hook", &[], &[("HOOK", hook), ("ENDING", ending), ("PROCESS", process)]);
    let parts = ["event \"saved\"", "the order must be kept", "trace:\n  (nothing recorded)"];
    assert_eq!(parts.map(|part| run.fails().count(part)), [1; 3], "{}{}", run.stdout, run.stderr);
}

#[test]
fn a_cut_trace_keeps_its_errors_and_warnings_with_their_spans() {
    let middle = [
        "INFO order",
        "… 1000 lines left out",
        "├─ INFO charge",
        "│  └─ ERROR \"the real cause\"",
        "… 1000 lines left out",
        "WARN \"a lead\"",
    ];
    run("fails_long_after_its_error", &[], &[]).fails().says(&middle.join("\n  "));
}

#[rstest]
#[case("panics_beside_unseen_workers")]
#[case("errs_beside_unseen_workers")]
fn a_trace_says_that_it_lacks_the_workers(#[case] subject: &str) {
    let run = run(subject, &[], &[]);
    run.fails()
        .says("cannot see the runtime's worker threads")
        .says("crate = \"tracing_span_assertions::tokio\"");
}

#[test]
fn a_trace_says_that_it_lacks_a_thread_if_the_test_runs_alone() {
    let run = run("panics_beside_a_plain_thread", &["--test-threads=1"], &[]);
    run.fails().says("an event of level ERROR was reached").says("own_process!");
}

#[test]
fn a_complete_trace_has_no_such_note() {
    run("panics_beside_seen_workers", &[], &[])
        .fails()
        .says("ERROR \"the real cause\"")
        .never_says("cannot see");
}
