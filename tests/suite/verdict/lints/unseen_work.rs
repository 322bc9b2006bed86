use insta::assert_snapshot;
use rstest::rstest;
use tracing_span_assertions::{Lint, SpanAssertions, expect, spans};

use super::{assert_fires, assert_silent, text};
use std::thread;

use tokio::runtime::Builder;
use tracing::level_filters::LevelFilter;
use tracing::{Level, debug, error, info, info_span};

use crate::alone::{alone, in_new_process};
use crate::support::{assert_contains, elsewhere, tokio_has_runtime_ids};

fn expect_no_warning(spans: &SpanAssertions) {
    spans.any_event().at_or_above(Level::WARN).was_not_emitted().mandatory();
}

#[rstest]
#[tokio::test(flavor = "multi_thread")]
async fn the_warning_in_a_runtime_with_workers(spans: SpanAssertions) {
    expect_no_warning(&spans);
    assert_snapshot!(text(spans), @r#"
    warning[unseen_work]: this assertion holds, but the scope cannot see this runtime's worker threads
      --> tests/suite/verdict/lints/unseen_work.rs:N
       = note: a spawned task is recorded only while it is in one of the scope's spans
       = help: add `crate = "tracing_span_assertions::tokio"` to `#[tokio::test]`, or build the runtime with that module's `Builder`
       = note: `spans.allow(Lint::UnseenWork)` allows this
    "#);
}

#[test]
fn the_warning_for_a_blocking_thread() {
    let Some(run) = alone("", || {
        Builder::new_current_thread().thread_name("blocking").build().unwrap().block_on(async {
            let spans = SpanAssertions::scope();
            expect_no_warning(&spans);
            tokio::task::spawn_blocking(|| error!("died")).await.unwrap();
        });
    }) else {
        return;
    };
    assert!(run.has_passed);
    if !tokio_has_runtime_ids() {
        return assert_contains(
            &run.stderr,
            "on thread \"blocking\"\n   = help: write `own_process!(spans);`",
        );
    }
    assert_snapshot!(run.stderr.trim(), @r#"
    warning[unseen_work]: this assertion holds, but code that could break it ran on a thread that the scope cannot see
      --> tests/suite/verdict/lints/unseen_work.rs:N
       = note: an event of level ERROR was reached at tests/suite/verdict/lints/unseen_work.rs:N on thread "blocking"
       = help: add `crate = "tracing_span_assertions::tokio"` to `#[tokio::test]`, or build the runtime with that module's `Builder`
       = note: `spans.allow(Lint::UnseenWork)` allows this
       = note: in the test verdict::lints::unseen_work::the_warning_for_a_blocking_thread
    "#);
}

#[test]
fn a_plain_thread_counts_only_if_no_other_test_can_be_running() {
    let run = |arguments, variables| {
        in_new_process(arguments, variables, || {
            let spans = SpanAssertions::scope();
            expect_no_warning(&spans);
            thread::spawn(|| error!("died")).join().unwrap();
        })
    };
    let Some(among_others) = run(&[], &[]) else { return };
    assert_eq!(among_others.stderr, "");
    assert_eq!(run(&["--exact", "another_test"], &[]).unwrap().stderr, "");
    let alone = [
        run(&["--exact", "--skip", "another_test"], &[]),
        run(&["--test-threads=1"], &[]),
        run(&["--test-threads", "1"], &[]),
        run(&[], &[("RUST_TEST_THREADS", "1")]),
        run(&[], &[("NEXTEST_EXECUTION_MODE", "process-per-test")]),
    ];
    for run in alone {
        assert_contains(
            &run.unwrap().stderr,
            "on an unnamed thread\n   = help: write `own_process!(spans);`",
        );
    }
}

#[test]
fn an_event_behind_enabled_counts_if_its_target_is_named() {
    let Some(run) = alone("", || {
        let spans = SpanAssertions::scope();
        spans.any_event().with_target("sql").was_not_emitted().mandatory();
        elsewhere(|| tracing::enabled!(target: "sql", Level::DEBUG).then(|| debug!(target: "sql", "select")));
    }) else {
        return;
    };
    assert_contains(&run.stderr, "`enabled!` for DEBUG was reached");
}

#[test]
fn an_unseen_callsite_that_could_not_have_matched_is_no_evidence() {
    let Some(run) = alone("deny", || {
        drop(SpanAssertions::scope());
        elsewhere(|| error!("before the scope"));
        let spans = SpanAssertions::options().with_filter(LevelFilter::INFO).scope();
        expect_no_warning(&spans);
        spans.span("query").was_not_created().mandatory();
        spans.any_event().within("checkout").was_not_emitted().mandatory();
        spans.any_event().with_field("amount", 30).was_not_emitted().mandatory();
        spans.any_event().at_level(Level::DEBUG).was_not_emitted().mandatory();
        spans.span("flush").was_created_exactly(1).mandatory();
        info_span!("checkout").in_scope(|| info_span!("flush"));

        elsewhere(|| {
            info_span!("flush")
                .in_scope(|| (info!("flushed"), debug!("filtered"), tracing::enabled!(Level::ERROR)))
        });
        elsewhere(|| drop(tracing::Dispatch::new(tracing_subscriber::registry())));
        tracing::subscriber::with_default(tracing_subscriber::registry(), || info!("on purpose"));
        info!("the scope is recording again");
        spans.any_event().starting_now().was_not_emitted().mandatory();
    }) else {
        return;
    };
    run.passes();
}

#[rstest]
#[case::at_most(|it: &SpanAssertions| it.span("job").was_created_at_most(1).assert())]
#[case::all_closed(|it: &SpanAssertions| it.span("job").all_closed().assert())]
#[case::only(|it: &SpanAssertions| it.sequence().created("job").only().assert())]
#[case::only_events(|it: &SpanAssertions| it.sequence().created("job").only_events().finalize().check().unwrap())]
#[case::each(|it: &SpanAssertions| it.any_span().each("job").assert())]
#[case::consecutively(|it: &SpanAssertions| it.sequence().created("job").closed("job").consecutively().assert())]
#[case::secret(|it: &SpanAssertions| it.secret("hunter2").was_not_recorded().assert())]
#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn every_absence_counts(spans: SpanAssertions, #[case] ask: fn(&SpanAssertions)) {
    info_span!("job");
    ask(&spans);
    assert_fires(Lint::UnseenWork, spans);
}

#[rstest]
#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn what_did_happen_needs_no_workers(spans: SpanAssertions) {
    info_span!("job");
    spans.span("job").was_created_exactly(1).was_closed().mandatory();
    spans.sequence().created("job").assert();
    assert!(spans.event(expect::any_value()).was_not_emitted().finalize().try_assert());
    assert_silent(spans);
}

#[rstest]
fn a_runtime_is_blind_unless_it_is_prepared(
    #[values("plain", "hook", "ours", "ours, overridden")] how: &str,
) {
    let spans = SpanAssertions::scope();
    let ours = tracing_span_assertions::tokio::runtime::Builder::new_multi_thread;
    let runtime = match how {
        "plain" => Builder::new_multi_thread().build(),
        "hook" => Builder::new_multi_thread().on_thread_start(spans.thread_hook()).build(),
        "ours" => ours().build(),
        _ => ours().on_thread_start(|| ()).build(),
    };
    runtime.unwrap().block_on(async { spans.any_event().was_not_emitted().assert() });
    if matches!(how, "hook" | "ours") { assert_silent(spans) } else { assert_fires(Lint::UnseenWork, spans) }
}

#[rstest]
fn an_assertion_that_is_declared_in_a_runtime_and_verified_after_it(spans: SpanAssertions) {
    Builder::new_multi_thread().build().unwrap().block_on(async { expect_no_warning(&spans) });
    assert_fires(Lint::UnseenWork, spans);
}

#[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread")]
async fn a_scope_on_one_of_the_runtimes_own_threads_does_not_see_the_others() {
    let test = || {
        let spans = SpanAssertions::scope();
        expect_no_warning(&spans);
        assert_fires(Lint::UnseenWork, spans);
    };
    tokio::task::spawn_blocking(test).await.unwrap();
}

#[test]
fn a_scope_that_is_the_global_default_is_not_blind() {
    let Some(run) = alone("deny", || {
        Builder::new_multi_thread().build().unwrap().block_on(async {
            let spans = SpanAssertions::scope();
            tracing::dispatcher::set_global_default(spans.dispatch()).unwrap();
            spans.any_event().was_emitted().was_emitted_at_most(1).mandatory();
            tokio::spawn(async { info!("seen") }).await.unwrap();
        });
    }) else {
        return;
    };
    assert!(run.has_passed);
}

#[cfg(feature = "log")]
#[test]
fn the_warning_for_a_lowered_log_level() {
    let Some(run) = alone("", || {
        let spans = SpanAssertions::options().with_log_records().scope();
        elsewhere(|| log::set_max_level(log::LevelFilter::Warn));
        log::info!("unseen");
        // Another test's scope raises it again.
        elsewhere(|| drop(SpanAssertions::options().with_log_records().scope()));
        expect_no_warning(&spans);
        spans.any_span().was_not_created().assert();
        spans.any_event().with_field("amount", 30).was_not_emitted().assert();
        spans.event("unseen").was_not_emitted().assert();
    }) else {
        return;
    };
    assert_snapshot!(run.stderr.trim(), @"
    warning[unseen_work]: this assertion holds, but `log` records at INFO were switched off while the scope was open
      --> tests/suite/verdict/lints/unseen_work.rs:N
       = note: `log::set_max_level` applies to the whole process, and something lowered it
       = help: remove that call from this test binary, or run each test in its own process, as nextest does
       = note: `spans.allow(Lint::UnseenWork)` allows this
       = note: in the test verdict::lints::unseen_work::the_warning_for_a_lowered_log_level
    ");
}

#[test]
fn the_remedy_fits_the_thread() {
    let run = |case| {
        in_new_process(&["--exact"], &[("CASE", case)], || {
            let case = std::env::var("CASE").unwrap();
            let mut builder = match case.as_str() {
                "prepared" => tracing_span_assertions::tokio::runtime::Builder::new_current_thread(),
                _ => Builder::new_current_thread(),
            };
            builder.build().unwrap().block_on(async {
                let spans = SpanAssertions::scope();
                expect_no_warning(&spans);
                let logs = || async { tokio::task::spawn_blocking(|| error!("died")).await.unwrap() };
                match case.as_str() {
                    "own" => logs().await,
                    "another of the same size" => {
                        elsewhere(|| Builder::new_current_thread().build().unwrap().block_on(logs()))
                    }
                    _ => elsewhere(|| Builder::new_multi_thread().build().unwrap().block_on(logs())),
                }
            });
        })
    };
    let Some(own) = run("own") else { return };
    let remedies = |stderr: &str| ["crate =", "own_process!"].map(|it| stderr.contains(it));
    assert_eq!(remedies(&own.stderr), if tokio_has_runtime_ids() { [true, false] } else { [false, true] });
    assert_eq!(remedies(&run("another").unwrap().stderr), [false, true]);
    assert_eq!(remedies(&run("another of the same size").unwrap().stderr), [false, true]);
    assert_eq!(remedies(&run("prepared").unwrap().stderr), [false, true]);
}

#[rstest]
fn a_runtime_that_the_test_only_enters_may_be_shared(spans: SpanAssertions) {
    Builder::new_multi_thread().build().unwrap().block_on(async { expect_no_warning(&spans) });
    assert_contains(&text(spans), "help: write `own_process!(spans);`");
}

#[rstest::fixture]
fn logging() -> tracing::subscriber::DefaultGuard {
    tracing::subscriber::set_default(tracing_subscriber::registry())
}

#[rstest]
fn a_later_fixture_that_sets_a_default(spans: SpanAssertions, logging: tracing::subscriber::DefaultGuard) {
    expect_no_warning(&spans);
    error!("unseen");
    let missed = spans.event("unseen").was_emitted().finalize().check().unwrap_err();
    assert_contains(&missed.to_string(), "hint:     a newer `set_default`");
    drop(logging);
    spans.any_event().starting_now().was_not_emitted().mandatory();
    assert_snapshot!(text(spans), @"
    warning[unseen_work]: this assertion holds, but another subscriber had taken the place of the scope
      --> tests/suite/verdict/lints/unseen_work.rs:N
       = note: a newer `set_default`, as of a later fixture, gets every record while its guard lives
       = help: put that fixture before `spans`, or give the scope its layers with `SpanAssertions::options().with_layer(..)`
       = note: `spans.allow(Lint::UnseenWork)` allows this
    ");
}

#[rstest]
fn an_earlier_one_is_right(#[from(logging)] _log: tracing::subscriber::DefaultGuard, spans: SpanAssertions) {
    expect_no_warning(&spans);
    assert_silent(spans);
}

#[test]
fn downloaded_code_counts_only_where_its_target_is_named() {
    use tracing::callsite::DefaultCallsite;
    static CALLSITE: DefaultCallsite = DefaultCallsite::new(&POLLED);
    static POLLED: tracing::Metadata<'static> = tracing::Metadata::new(
        "event",
        "pool",
        Level::TRACE,
        Some("/cargo/registry/src/index/pool-1.0.0/src/lib.rs"),
        Some(1),
        None,
        tracing::field::FieldSet::new(&["message"], tracing::callsite::Identifier(&CALLSITE)),
        tracing::metadata::Kind::EVENT,
    );
    let run = alone("", || {
        let spans = SpanAssertions::scope();
        elsewhere(|| CALLSITE.register());
        spans.event("payment failed").was_not_emitted().assert();
        spans.secret("hunter2").was_not_recorded().assert();
        assert!(spans.warnings().is_empty());
        spans.any_event().under_target("pool").was_not_emitted().assert();
        assert_fires(Lint::UnseenWork, spans);
    });
    assert!(run.is_none_or(|run| run.has_passed));
}

#[test]
fn what_a_prepared_runtime_reaches_while_the_scope_opens_is_not_unseen() {
    /// Runs once the scope's dispatcher exists, and before it is installed.
    struct WhileOpening(std::sync::mpsc::Sender<()>);
    impl tracing_subscriber::Layer<tracing_subscriber::Registry> for WhileOpening {
        fn on_register_dispatch(&self, _: &tracing::Dispatch) {
            self.0.send(()).unwrap();
        }
    }
    let run = alone("deny", || {
        let runtime = tracing_span_assertions::tokio::runtime::Builder::new_multi_thread().build().unwrap();
        let (opening, is_opening) = std::sync::mpsc::channel();
        let task = runtime.spawn_blocking(move || is_opening.iter().take(1).for_each(|()| info!("tick")));
        let spans = SpanAssertions::options().with_layer(WhileOpening(opening)).scope();
        runtime.block_on(task).unwrap();
        spans.event("tock").was_not_emitted().assert();
    });
    assert!(run.is_none_or(|run| run.has_passed));
}

#[rstest]
fn so_does_one_after_the_assertions(spans: SpanAssertions, #[from(expects_quiet)] strict: SpanAssertions) {
    let guard = logging();
    error!("unseen by an earlier assertion");
    drop(guard);
    assert_fires(Lint::UnseenWork, strict);
    assert_silent(spans);
}

#[rstest::fixture]
fn expects_quiet() -> SpanAssertions {
    let spans = SpanAssertions::scope();
    expect_no_warning(&spans);
    spans
}

#[test]
fn a_global_scope_that_has_ended_sees_nothing() {
    let run = alone("", || {
        let first = SpanAssertions::scope();
        tracing_span_assertions::own_process!(first);
        drop(first);
        let spans = expects_quiet();
        elsewhere(|| error!("died"));
        assert_fires(Lint::UnseenWork, spans);
    });
    assert!(run.is_none_or(|run| run.has_passed));
}
