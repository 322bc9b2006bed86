//! What a scope prints unasked. `.ci/nextest` runs the same subjects under nextest.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use rstest::rstest;

use crate::run::{command, run};

mod subjects {
    use rstest::rstest;
    use tracing::{debug, info, info_span, warn};
    use tracing_span_assertions::{SpanAssertions, expect, own_process, spans};
    use tracing_subscriber::fmt::format::FmtSpan;
    use tracing_subscriber::{EnvFilter, Layer, fmt};

    /// `OWN=1` gives each subject a process of its own.
    macro_rules! checkout {
        ($spans:ident) => {
            if std::env::var_os("OWN").is_some() {
                own_process!($spans);
            }
            let _checkout = info_span!("checkout", order = 7).entered();
            warn!(target: "shop::pay", attempt = 1, "declined");
            debug!(target: "hyper", "connected");
        };
    }

    #[rstest]
    #[ignore = "a subject"]
    fn passes(spans: SpanAssertions) {
        checkout!(spans);
        drop(SpanAssertions::scope());
    }

    #[rstest]
    #[ignore = "a subject"]
    fn gives_an_error(
        spans: SpanAssertions,
        #[from(spans)] _again: SpanAssertions,
    ) -> Result<(), &'static str> {
        checkout!(spans);
        Err("out of stock")
    }

    #[rstest]
    #[ignore = "a subject"]
    fn fails_its_scope(spans: SpanAssertions) {
        checkout!(spans);
        spans.event("paid").was_emitted().mandatory();
    }

    #[rstest]
    #[ignore = "a subject"]
    fn fails_after_a_long_trace(spans: SpanAssertions) {
        (0..100_000).for_each(|row| drop(info_span!("import", row)));
        drop(spans);
        panic!("too late");
    }

    #[rstest]
    #[ignore = "a subject"]
    fn logs_in_a_predicate(spans: SpanAssertions) {
        info!("first");
        let logs = expect::satisfies("logs", |_| (info!("from a predicate"), true).1);
        spans.event(logs).was_emitted().assert();
    }

    #[test]
    #[ignore = "a subject"]
    fn follows_the_advice() {
        let layer = fmt::layer().with_test_writer().with_span_events(FmtSpan::FULL);
        let spans =
            SpanAssertions::options().with_layer(layer.with_filter(EnvFilter::from_default_env())).scope();
        checkout!(spans);
    }

    /// Until its input ends.
    #[rstest]
    #[ignore = "a subject"]
    fn hangs(spans: SpanAssertions) {
        if std::env::var_os("BUSY").is_some() {
            (0..100_000).for_each(|_| tracing::trace!(target: "shop::clock", "tick"));
        }
        checkout!(spans);
        std::io::stdin().lines().for_each(drop);
        while std::env::var_os("FOR_EVER").is_some() {
            std::thread::park();
        }
    }
}

const TRACE: &str = "trace:\n  INFO checkout{order=7}\n  ├─ WARN \"declined\" attempt=1\n";
const LINE: &str = " WARN checkout{order=7}: shop::pay: declined attempt=1\n";

#[rstest]
fn a_test_that_fails_in_any_way_shows_its_trace_once(
    #[values("gives_an_error", "fails_its_scope")] subject: &str,
    #[values("OWN", "SHARED")] process: &str,
) {
    assert_eq!(run(subject, &[], &[(process, "1")]).fails().says(TRACE).count("trace:"), 1);
}

#[rstest]
fn one_that_passes_is_silent(#[values("OWN", "SHARED")] process: &str) {
    let run = |arguments, variable| run("printing::subjects::passes", arguments, &[(process, "1"), variable]);
    run(&[], ("RUST_LOG", "trace")).passes().never_says("declined");
    run(&["--nocapture"], ("RUST_LOG", "")).passes().never_says("declined");
    run(&["--show-output"], ("RUST_TEST_NOCAPTURE", "0")).passes().never_says(LINE);
}

#[rstest]
#[case(&["--nocapture"], "0")]
#[case(&["--nocapture", "--test-threads=1"], "0")]
#[case(&[], "1")]
fn without_capture_lines_are_printed_from_info_up(
    #[case] arguments: &[&str],
    #[case] variable: &str,
    #[values("OWN", "SHARED")] process: &str,
) {
    let variables = [(process, "1"), ("RUST_TEST_NOCAPTURE", variable)];
    let run = run("printing::subjects::passes", arguments, &variables);
    assert_eq!(run.passes().never_says("connected").never_says("trace:").count(LINE), 1);
}

#[test]
fn the_flag_may_be_spelled_no_capture() {
    let output = command("printing::subjects::passes", &["--no-capture"], &[]).output().unwrap();
    let is_unknown_to_libtest = String::from_utf8_lossy(&output.stderr).contains("Unrecognized option");
    assert!(is_unknown_to_libtest || String::from_utf8_lossy(&output.stdout).contains(LINE));
}

#[rstest]
#[case::quiet(("SPAN_ASSERTIONS", "quiet"))]
#[case::a_stricter_filter(("RUST_LOG", "error"))]
#[case::a_filter_that_is_refused(("RUST_LOG", "[checkout]"))]
#[case::the_flag_is_nextests(("NEXTEST_EXECUTION_MODE", "process-per-test"))]
fn nocapture_prints_no_lines_with(#[case] variable: (&str, &str), #[values("OWN", "SHARED")] process: &str) {
    run("printing::subjects::passes", &["--nocapture"], &[(process, "1"), variable])
        .passes()
        .never_says(LINE);
}

#[test]
fn a_long_trace_is_bounded() {
    let run = run("fails_after_a_long_trace", &[], &[]);
    run.says("{row=0}").says("… 99941 lines left out").says("{row=99999}");
    assert!(run.stdout.lines().count() < 100);
}

#[rstest]
fn rust_log_prints_the_lines_that_it_accepts(#[values("OWN", "SHARED")] process: &str) {
    let run =
        |filter| run("printing::subjects::passes", &["--nocapture"], &[(process, "1"), ("RUST_LOG", filter)]);
    assert_eq!(run("info,hyper=off").passes().never_says("connected").stdout.matches(LINE).count(), 1);
    run("hyper=debug").says("hyper: connected").never_says("declined");
    for with_an_empty_part in ["debug,", ",debug", "warn,,hyper=debug", "shop=,hyper="] {
        run(with_an_empty_part).says(LINE).says("hyper: connected").never_says("note:");
    }
    for unknown in ["shop=loud", "[checkout]=debug", "shop[{attempt}]=debug", "info, hyper=debug"] {
        let run = run(unknown);
        assert_eq!(run.passes().never_says("declined").says("with_layer(").count("since RUST_LOG is"), 1);
    }
}

#[rstest]
fn rust_log_span_events_gets_a_note(#[values("OWN", "SHARED")] process: &str) {
    let run = |events| {
        let variables = [(process, "1"), ("RUST_LOG", "info"), ("RUST_LOG_SPAN_EVENTS", events)];
        run("printing::subjects::passes", &["--nocapture"], &variables)
    };
    assert_eq!(run("new,close").passes().says(LINE).says("with_layer(").count("RUST_LOG_SPAN_EVENTS"), 1);
    run("").says(LINE).never_says("note:");
}

#[test]
fn the_layer_that_the_notes_advise_has_the_full_syntax_and_span_events() {
    let variables = [("RUST_LOG", "[checkout{order=7}]=info"), ("NO_COLOR", "1")];
    let run = run("follows_the_advice", &["--nocapture"], &variables);
    run.passes().says(LINE).says("printing::subjects: close").never_says("connected");
}

#[test]
fn even_during_a_check() {
    run("logs_in_a_predicate", &["--nocapture"], &[("RUST_LOG", "info")]).passes().says("from a predicate");
}

#[test]
fn quiet_turns_all_off() {
    let variables = [("SPAN_ASSERTIONS", "quiet,slow=0"), ("RUST_LOG", "trace")];
    run("gives_an_error", &[], &variables).fails().never_says("declined").never_says("slow");
}

#[rstest]
#[case::in_its_own_process("OWN")]
#[case::beside_other_tests("SHARED")]
#[case::with_very_many_records("BUSY")]
fn a_hang_is_noted_while_it_lasts(#[case] variable: &str) {
    // The note may come before the events on a busy machine, so it gets ever more time.
    for seconds in ["0.1", "1", "10"] {
        let mut test =
            command("hangs", &[], &[(variable, "1"), ("SPAN_ASSERTIONS", &format!("slow={seconds}"))]);
        let mut test =
            test.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(test.stderr.take().unwrap()).lines().map(Result::unwrap).skip(1);
        let note = lines.by_ref().take_while(|it| !it.is_empty()).collect::<Vec<_>>().join("\n");
        assert!(test.wait().unwrap().success());
        assert_eq!(lines.count(), 0);
        assert!(note.starts_with("note: printing::subjects::hangs is slow"), "{note}");
        if note.contains("open spans:\n    checkout{order=7} at") && note.contains(LINE) {
            let names_the_busiest = note.contains("of which 100000 are from \"shop::clock\" at TRACE");
            assert_eq!(
                (names_the_busiest, note.contains("with_production_filter")),
                (variable == "BUSY", variable == "BUSY")
            );
            return;
        }
    }
    panic!("no note had the span and the event");
}
