//! `log`'s maximum level is as low as the open scopes allow, and never hides a record from anybody.
//!
//! That level belongs to the whole process, and any other test's scope would raise it, so this test needs a
//! process of its own.

use std::thread;

use tracing::level_filters::LevelFilter;
use tracing_span_assertions::{AssertionRegistry, AssertionsLayer, SpanAssertions};
use tracing_subscriber::layer::SubscriberExt;

use crate::subprocess::in_a_fresh_process;

fn scope_at(level: LevelFilter) -> SpanAssertions {
    SpanAssertions::options().with_log_records().with_production_filter(level).scope()
}

fn in_another_test(test: fn()) {
    thread::spawn(test).join().unwrap();
}

#[test]
fn the_level_follows_what_is_needed() {
    in_a_fresh_process(|| {
        let spans = scope_at(LevelFilter::INFO);
        spans.deny_warnings();
        spans.any_event().was_emitted().was_emitted_at_most(1).mandatory();
        assert_eq!(log::max_level(), log::LevelFilter::Info);

        in_another_test(|| {
            let spans = scope_at(LevelFilter::DEBUG);
            in_another_test(|| drop(scope_at(LevelFilter::ERROR)));
            log::debug!("connected");
            spans.event("connected").was_emitted().assert();
        });
        in_another_test(|| drop(scope_at(LevelFilter::ERROR)));
        assert_eq!(log::max_level(), log::LevelFilter::Info);
        in_another_test(|| {
            let _spans = SpanAssertions::scope();
            assert_eq!(log::max_level(), log::LevelFilter::Trace);
        });

        in_another_test(|| drop(scope_at(LevelFilter::ERROR)));
        in_another_test(|| {
            let registry = AssertionRegistry::default();
            let subscriber = tracing_subscriber::registry().with(AssertionsLayer::new(&registry));
            let _default = tracing::subscriber::set_default(subscriber);
            let heard = registry.event("polled").was_emitted().finalize();
            in_another_test(|| drop(scope_at(LevelFilter::ERROR)));
            log::trace!("polled");
            heard.assert();
        });
        log::info!("kept");
        log::debug!("disabled");
    });
}
