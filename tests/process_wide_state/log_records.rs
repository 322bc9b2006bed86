//! `with_log_records` makes a scope record what is written through the `log` crate.
//!
//! The option installs the one logger that a process can have, and that logger cannot be removed, so each
//! test needs a process of its own.

use tracing::level_filters::LevelFilter;
use tracing::{Level, info_span};
use tracing_span_assertions::{AssertionRegistry, AssertionsLayer, SpanAssertions};
use tracing_subscriber::Layer;
use tracing_subscriber::filter::Targets;

use crate::subprocess::in_a_fresh_process;

#[test]
fn a_record_has_its_real_target_level_and_line() {
    in_a_fresh_process(|| {
        let spans = SpanAssertions::options().with_log_records().scope();
        let line = info_span!("connect").in_scope(|| (log::trace!(target: "pool", "{} idle", 3), line!()).1);

        let record = spans
            .event("3 idle")
            .with_target("pool")
            .at_level(Level::TRACE)
            .in_module("process_wide_state::log_records");
        record.with_parent("connect").with_no_other_fields().was_emitted_exactly(1).assert();
        spans.any_event().with_target("log").was_not_emitted().assert();
        assert_eq!(spans.trace().events().next().unwrap().metadata().line(), Some(line));
    });
}

#[test]
fn a_filter_sees_the_real_target() {
    in_a_fresh_process(|| {
        let pool = Targets::new().with_target("pool", LevelFilter::INFO);
        let spans = SpanAssertions::options().with_log_records().with_filter(pool).scope();
        log::info!(target: "pool", "kept");
        log::debug!(target: "pool", "too detailed");
        log::info!(target: "hyper", "another target");
        assert_eq!(spans.trace().to_string(), r#"INFO "kept""#);
    });
}

#[test]
fn so_does_the_filter_of_another_layer() {
    in_a_fresh_process(|| {
        let seen = AssertionRegistry::default();
        let once = seen.any_event().was_emitted_exactly(1).finalize();
        let layer =
            AssertionsLayer::new(&seen).with_filter(Targets::new().with_target("pool", LevelFilter::INFO));
        let _spans = SpanAssertions::options().with_log_records().with_layer(layer).scope();
        log::info!(target: "pool", "kept");
        log::info!(target: "hyper", "another target");
        once.assert();
    });
}

#[test]
fn a_scope_without_the_option_ignores_records_whichever_test_ran_first() {
    in_a_fresh_process(|| {
        drop(SpanAssertions::options().with_log_records().scope());
        let spans = SpanAssertions::scope();
        log::warn!("from log");
        tracing::warn!("from tracing");
        assert_eq!(spans.trace().to_string(), r#"WARN "from tracing""#);
    });
}

#[test]
fn and_a_production_filter() {
    in_a_fresh_process(|| {
        let pool = Targets::new().with_target("pool", LevelFilter::INFO);
        let spans = SpanAssertions::options().with_log_records().with_production_filter(pool).scope();
        log::info!(target: "pool", "kept");
        log::info!(target: "hyper", "another target");
        assert!(!log::log_enabled!(target: "pool", log::Level::Debug));
        assert_eq!(spans.trace().to_string(), r#"INFO "kept""#);
    });
}
