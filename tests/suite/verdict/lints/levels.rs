//! `allow`, `deny`, the variable `SPAN_ASSERTIONS`, and where warnings go.

use insta::assert_snapshot;
use rstest::rstest;
use tracing_span_assertions::{Lint, SpanAssertions, spans};

use super::{assert_fires, assert_silent};
use tracing::info;

use crate::alone::alone;
use crate::support::{assert_bounded, assert_contains, panic_of, report};

fn leak() {
    info!(password = "hunter2");
}

fn repeat() {
    info!(id = 1, id = 2);
}

#[rstest]
fn a_denied_warning_is_in_the_same_report_as_the_assertions(spans: SpanAssertions) {
    spans.deny(Lint::SecretField);
    spans.any_event().was_emitted_exactly(1).mandatory();
    repeat();
    leak();
    assert_snapshot!(report(spans), @r#"
    1 of 1 mandatory assertions failed; 1 denied warning

    tests/suite/verdict/lints/levels.rs:N: any event
      expected: emitted exactly 1 time
      found:    emitted 2 times
                INFO (no message) id=1 id=2 at tests/suite/verdict/lints/levels.rs:N
                INFO (no message) password="hunter2" at tests/suite/verdict/lints/levels.rs:N

    error[secret_field]: the field "password" is named like a credential, and its value is not masked
      --> tests/suite/verdict/lints/levels.rs:N
       = help: leave it out, with `skip(..)` in `#[instrument]`, or record a mask
       = note: `spans.allow(Lint::SecretField)` allows this

    warning[duplicate_field]: the field "id" is given twice
      --> tests/suite/verdict/lints/levels.rs:N
       = note: JSON output keeps only one of the values
       = help: rename one of them
       = note: `spans.allow(Lint::DuplicateField)` allows this

    trace:
      INFO (no message) id=1 id=2
      INFO (no message) password="hunter2"
    "#);
}

#[rstest]
fn deny_warnings_spares_what_is_allowed_before_or_after(spans: SpanAssertions) {
    spans.allow(Lint::SecretField);
    spans.deny_warnings();
    leak();
    repeat();
    assert_eq!(spans.warnings().len(), 1);
    spans.allow(Lint::DuplicateField);
    spans.verify().unwrap();
}

#[rstest]
fn the_last_word_counts_for_all_nested_scopes(spans: SpanAssertions) {
    spans.allow(Lint::SecretField);
    let inner = SpanAssertions::scope();
    leak();
    assert!(inner.warnings().is_empty());
    inner.deny(Lint::SecretField);
    assert_contains(&panic_of(|| drop(inner)), "1 denied warning");
    assert!(spans.verify().is_err());
}

#[rstest]
fn an_inner_scope_warns_only_of_its_own_window(spans: SpanAssertions) {
    tracing::info_span!(parent: tracing::info_span!("request"), "query");
    assert_silent(SpanAssertions::scope());
    assert_fires(Lint::LostParent, spans);
}

#[rstest]
fn a_failing_assert_includes_the_warnings(spans: SpanAssertions) {
    repeat();
    assert_contains(&panic_of(|| spans.span("job").was_created().assert()), "warning[duplicate_field]");
    spans.dismiss();
}

#[rstest]
fn a_check_after_the_scope_has_ended_is_still_denied(spans: SpanAssertions) {
    spans.deny(Lint::NearMiss);
    let none = spans.any_event().with_field("status", "500").was_not_emitted().finalize();
    info!(status = 500);
    spans.verify().unwrap();
    assert_contains(&none.check().unwrap_err().to_string(), "error[near_miss]");
}

#[rstest]
fn many_warnings_leave_the_report_bounded(spans: SpanAssertions) {
    macro_rules! leaks {
        ($($name:ident)*) => { $(info!(target: stringify!($name), password = "hunter2", id = 1, id = 2);)* };
    }
    spans.deny_warnings();
    leaks!(a b);
    leaks!(c);
    leaks!(d);
    leaks!(e);
    leaks!(f);
    leaks!(g);
    leaks!(h);
    leaks!(i);
    let report = report(spans);
    assert_bounded(&report);
    assert_contains(&report, "16 denied warnings");
    assert_contains(&report, "more warnings\n");
}

#[test]
fn the_variable() {
    let run = |settings| {
        alone(settings, || {
            for _ in 0..2 {
                let _spans = SpanAssertions::scope();
                leak();
                leak();
            }
        })
    };
    let summary = |settings| {
        let run = run(settings).unwrap();
        (
            run.has_passed,
            run.stderr.matches("warning[secret_field]").count(),
            run.stderr.matches("trace of").count(),
        )
    };
    if run("").is_none() {
        return;
    }
    assert_eq!(summary(""), (true, 1, 0));
    let printed = run("").unwrap().stderr;
    assert!(printed.starts_with("\nwarning["), "{printed}");
    assert_contains(&printed, "= note: in the test verdict::lints::levels::the_variable\n");
    assert_eq!(summary("quiet"), (true, 0, 0));
    assert_eq!(summary("print, quiet"), (true, 0, 2));
    assert_eq!(summary("quiet,deny"), (false, 0, 0));
}

#[test]
fn an_unknown_word_lists_the_known() {
    let run = alone("deny,loud", || {
        assert_contains(&panic_of(SpanAssertions::scope), r#"unknown word "loud": it takes `deny`"#);
    });
    assert!(run.is_none_or(|run| run.has_passed));
}

#[test]
fn names() {
    use Lint::*;
    let names = [UnseenWork, NearMiss, MisnestedGuard, LostParent, SecretField, DuplicateField, Vacuous]
        .map(|it| it.to_string());
    assert_eq!(
        names.join(" "),
        "unseen_work near_miss misnested_guard lost_parent secret_field duplicate_field vacuous"
    );
}

#[rstest]
fn a_mistake_in_a_loop_is_one_warning(spans: SpanAssertions) {
    let none = spans.any_event().with_field("n", "0").was_not_emitted().finalize();
    for n in 0..10_000 {
        info!(parent: tracing::info_span!("request"), n, password = "hunter2");
        none.assert();
    }
    let lints: Vec<_> = spans.warnings().iter().map(|warning| warning.lint()).collect();
    assert_eq!(lints, [Lint::NearMiss, Lint::LostParent, Lint::SecretField]);
    spans.dismiss();
}

/// How often the scope's end shows a predicate the one value, after an assertion on it has held.
fn calls_after_the_check(spans: SpanAssertions) -> usize {
    let calls = std::sync::Arc::new(std::sync::atomic::AtomicUsize::new(0));
    let counter = calls.clone();
    let count = move || counter.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
    tracing::info!(status = 200);
    let failing = tracing_span_assertions::expect::satisfies("an error", move |_| count() == usize::MAX);
    spans.any_event().with_field("status", failing).was_not_emitted().assert();
    drop(spans);
    calls.load(std::sync::atomic::Ordering::Relaxed) - 1
}

#[test]
fn a_lint_that_is_allowed_does_no_work() {
    assert!(calls_after_the_check(SpanAssertions::scope()) > 0);
    let spans = SpanAssertions::scope();
    spans.allow(Lint::NearMiss);
    assert_eq!(calls_after_the_check(spans), 0);
}

#[test]
fn under_quiet_only_a_denied_lint_works() {
    let Some(run) = alone("quiet", || {
        assert_eq!(calls_after_the_check(SpanAssertions::scope()), 0);
        let spans = SpanAssertions::scope();
        tracing::info!(status = "500");
        spans.any_event().with_field("status", 500).was_not_emitted().assert();
        spans.deny(Lint::NearMiss);
        assert!(spans.verify().unwrap_err().to_string().contains("error[near_miss]"));
    }) else {
        return;
    };
    assert!(run.has_passed, "{}", run.stderr);
}

#[rstest::rstest]
#[case::first(0, true)]
#[case::middle(2500, false)]
#[case::last(4999, true)]
fn a_lint_reads_both_ends_of_a_callsite_and_an_assertion_all(#[case] leak: usize, #[case] warns: bool) {
    let spans = SpanAssertions::scope();
    (0..5000).for_each(|n| tracing::info!("password={}", if n == leak { "hunter2" } else { "***" }));
    assert_eq!(!spans.warnings().is_empty(), warns);
    assert!(!spans.secret("hunter2").was_not_recorded().finalize().try_assert());
    assert!(spans.logs_contain("hunter2"));
    spans.dismiss();
}
