//! Claims of the guide that neither its examples nor the main suite show.

use std::future::pending;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rstest::rstest;
use tracing::{Instrument, Level, info, info_span, instrument, warn};
use tracing_span_assertions::expect::{Pattern, contains, debug, typed};
use tracing_span_assertions::prelude::*;

#[rstest]
#[case::number(|| info!(n = 30), vec![30.into()], vec!["30".into(), 30.0.into(), contains("3")])]
#[case::string(|| info!(n = "30"), vec!["30".into(), contains("3")], vec![30.into()])]
#[case::displayed(|| info!(n = %30), vec![30.into(), "30".into(), contains("3")], vec![typed(30)])]
#[case::debugged(|| info!(n = ?30), vec![30.into(), "30".into(), contains("3")], vec![typed(30)])]
#[case::displayed_string(|| info!(n = %"ann"), vec!["ann".into()], vec![typed("ann")])]
#[case::debugged_string(|| info!(n = ?"ann"), vec!["ann".into()], vec![typed("ann")])]
#[case::option(|| info!(n = ?Some(30)), vec![debug(&Some(30)), "Some(30)".into()], vec![30.into()])]
#[case::bytes(|| info!(n = &b"hi"[..]), vec!["[68 69]".into()], vec!["hi".into()])]
fn the_table_of_types(
    spans: SpanAssertions,
    #[case] record: fn(),
    #[case] matching: Vec<Pattern>,
    #[case] others: Vec<Pattern>,
) {
    record();
    let trace = spans.trace();
    let count = |pattern: &Pattern| trace.find_events(expect::any_event().with_field("n", pattern)).count();
    matching.iter().for_each(|pattern| assert_eq!(count(pattern), 1, "{pattern:?}"));
    others.iter().for_each(|pattern| assert_eq!(count(pattern), 0, "{pattern:?}"));
}

#[rstest]
fn a_second_at_level_replaces_the_first(spans: SpanAssertions) {
    warn!("declined");
    spans.any_event().at_level(Level::ERROR).at_level(Level::WARN).was_emitted().assert();
    spans.any_event().at_level(Level::WARN).at_level(Level::ERROR).was_not_emitted().assert();
}

#[rstest]
fn a_peak_counts_a_future_that_is_cancelled_before_its_first_poll(spans: SpanAssertions) {
    let _running = info_span!("fetch").entered();
    drop(pending::<()>().instrument(info_span!("fetch")));
    spans.span("fetch").had_peak_concurrency(2..=2).assert();
}

#[rstest]
fn a_peak_counts_a_span_whose_handle_is_kept(spans: SpanAssertions) {
    let _finished = info_span!("fetch").entered().exit();
    info_span!("fetch").in_scope(|| ());
    spans.span("fetch").had_peak_concurrency(2..=2).assert();
}

#[rstest]
fn the_global_default_is_taken_after_own_process(spans: SpanAssertions) {
    own_process!(spans);
    assert!(tracing_subscriber::fmt().try_init().is_err());
    assert!(tracing::subscriber::set_global_default(tracing_subscriber::registry()).is_err());
    assert!(catch_unwind(|| tracing_subscriber::fmt().init()).is_err());
}

#[rstest]
fn instrument_records_an_error_without_a_message_or_its_sources(spans: SpanAssertions) {
    #[derive(Debug)]
    struct Failed(std::fmt::Error);

    impl std::fmt::Display for Failed {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("failed")
        }
    }

    impl std::error::Error for Failed {
        fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
            Some(&self.0)
        }
    }

    #[instrument(err)]
    fn save() -> Result<(), Failed> {
        Err(Failed(std::fmt::Error))
    }

    save().unwrap_err();
    assert_eq!(spans.trace().to_string(), "INFO save\n└─ ERROR (no message) error=failed");
    spans.secret(std::fmt::Error.to_string()).was_not_recorded().assert();
}

#[rstest]
#[case("never ended", |spans: SpanAssertions| drop(spans.event("paid").was_emitted()))]
#[case("need a clock", |spans: SpanAssertions| drop(spans.any_span().lasting(..)))]
#[case("these options cannot apply", |_spans| drop(SpanAssertions::options().with_memory_limit(1).scope()))]
fn troubleshooting_quotes_real_messages(#[case] quoted: &str, #[case] misuse: fn(SpanAssertions)) {
    let panic = catch_unwind(AssertUnwindSafe(|| misuse(SpanAssertions::scope()))).unwrap_err();
    assert!(panic.downcast_ref::<String>().unwrap().contains(quoted));
    assert!(include_str!("../../src/guide/troubleshooting.md").contains(&format!("| \"{quoted}\" |")));
}
