//! Hints follow the evidence for why something was not recorded.

use std::num::ParseIntError;
use std::thread;

use insta::assert_snapshot;
use rstest::{fixture, rstest};
use tracing::{Span, info, info_span};
use tracing_span_assertions::{SpanAssertions, spans};

use crate::alone::{alone, in_new_process};
use crate::support::{assert_contains, panic_of, report, tokio_has_runtime_ids};

/// The lines of a report from its first hint to the trace.
fn hints(report: &str) -> &str {
    report[report.find("  hint:").expect(report)..report.find("\n\ntrace").unwrap()].trim()
}

#[test]
fn a_callsite_on_an_unseen_thread() {
    let Some(run) = alone("", || {
        let spans = SpanAssertions::scope();
        spans.span("flush").was_created().mandatory();
        thread::Builder::new()
            .name("mailer".into())
            .spawn(|| drop(info_span!("flush")))
            .unwrap()
            .join()
            .unwrap();
        std::io::Write::write_all(&mut std::io::stderr(), spans.verify().unwrap_err().to_string().as_bytes())
            .unwrap();
    }) else {
        return;
    };
    assert_snapshot!(hints(&run.stderr), @r#"
    hint:     span "flush" was reached at tests/suite/verdict/reports/causes.rs:N on thread "mailer", which this scope cannot see;
                write `own_process!(spans);` first in the test; without it a span has to be entered on that thread, and `parent:` is not enough
    "#);
}

#[rstest]
fn a_callsite_under_another_subscriber(spans: SpanAssertions) {
    spans.span("under theirs").was_created().mandatory();
    tracing::subscriber::with_default(tracing_subscriber::registry(), || info_span!("under theirs"));
    assert_contains(&report(spans), "under another subscriber;");
}

#[rstest]
#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_task_on_a_worker(spans: SpanAssertions) {
    spans.span("on a worker").was_created().mandatory();
    tokio::spawn(async { drop(info_span!("on a worker")) }).await.unwrap();
    let report = report(spans);
    assert!(hints(&report).starts_with(
        r#"hint:     span "on a worker" was reached at tests/suite/verdict/reports/causes.rs:N on thread "tokio"#
    ));
    let remedy = if tokio_has_runtime_ids() { "tracing_span_assertions::tokio" } else { "own_process!" };
    assert_contains(hints(&report).lines().nth(1).unwrap(), remedy);
}

#[rstest]
#[tokio::test]
async fn a_task_that_has_not_run(spans: SpanAssertions) {
    tokio::spawn(async { drop(info_span!("not yet")) });
    spans.span("not yet").was_created().mandatory();
    assert_snapshot!(hints(&report(spans)), @r#"
    hint:     no span named "not yet" was recorded
      hint:     the runtime still has 1 task, which may not have run yet: await that, or use `wait_async`
    "#);
}

#[test]
fn an_early_return() {
    let test = || -> Result<(), ParseIntError> {
        let spans = SpanAssertions::scope();
        spans.span("after the question mark").was_created().mandatory();
        let amount: u32 = "thirty".parse()?;
        info_span!("after the question mark", amount);
        Ok(())
    };
    assert_snapshot!(hints(&panic_of(test)), @r#"
    hint:     no span named "after the question mark" was recorded
      hint:     if `?` or `prop_assume!` left the test early, this report hides that error:
                declare the assertion after the code
    "#);
}

#[rstest]
fn is_ruled_out_for_an_assertion_after_the_code(spans: SpanAssertions) {
    info!("done");
    spans.span("in no code at all").was_created().mandatory();
    assert_snapshot!(hints(&panic_of(|| drop(spans))), @r#"hint:     no span named "in no code at all" was recorded"#);
}

#[fixture]
fn tenant() -> Span {
    info_span!("tenant")
}

#[rstest]
fn a_parent_from_before_the_scope(tenant: Span, spans: SpanAssertions) {
    spans.span("query").within("tenant").was_created().mandatory();
    tenant.in_scope(|| info_span!("query"));
    assert_snapshot!(hints(&report(spans)), @r#"
    hint:     no span named "tenant" was recorded;
                if a fixture created it before the scope opened, put `spans` first among the test's arguments
    "#);
}

#[rstest]
fn a_log_record(spans: SpanAssertions) {
    let _ = tracing_log::LogTracer::init();
    spans.event("exhausted").with_target("pool").was_emitted().mandatory();
    log::warn!(target: "pool", "exhausted");
    assert_snapshot!(hints(&report(spans)), @r#"
    hint:     WARN "exhausted" at tests/suite/verdict/reports/causes.rs:N would match, but is a record of the `log` crate;
                record those with `SpanAssertions::options().with_log_records()`, from the feature `log`
    "#);
}

#[test]
fn a_failed_assert_shows_the_trace_once() {
    let Some(run) = in_new_process(&["--exact", "--nocapture"], &[], || {
        let (_outer, spans) = (SpanAssertions::scope(), SpanAssertions::scope());
        let _job = info_span!("job").entered();
        spans.span("job").was_not_created().assert();
    }) else {
        return;
    };
    assert_eq!(run.stderr.matches("trace:").count(), 1, "{}", run.stderr);
    assert!(!run.stderr.contains("mandatory"));
}

#[test]
fn a_panic_lists_the_unmet_assertions() {
    let Some(run) = in_new_process(&["--exact", "--nocapture"], &[], || {
        let spans = SpanAssertions::scope();
        spans.span("checkout").was_created().mandatory();
        spans.span("never reached").was_created().mandatory();
        info_span!("checkout").in_scope(|| panic!("out of stock"));
    }) else {
        return;
    };
    assert_snapshot!(run.stderr[run.stderr.find("the test panicked").unwrap()..].trim(), @r#"
    the test panicked with 1 of 2 mandatory assertions unmet

    tests/suite/verdict/reports/causes.rs:N: span "never reached"
      expected: created at least 1 time
      found:    no matching span
      hint:     no span named "never reached" was recorded

    the panic may be the cause, so the scope skips the mandatory assertions

    trace:
      INFO checkout
    "#);
}
