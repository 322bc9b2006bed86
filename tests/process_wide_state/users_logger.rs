//! The user has installed `LogTracer`. The results are the same with and without this crate's feature
//! `log`.
//!
//! A process can install only one logger, and here it must be the user's, so each test needs a process of
//! its own.

use tracing_span_assertions::{AssertionRegistry, AssertionsLayer, SpanAssertions};
use tracing_subscriber::layer::SubscriberExt;

use crate::subprocess::in_a_fresh_process;

#[test]
fn a_plain_scope_ignores_records() {
    in_a_fresh_process(|| {
        tracing_log::LogTracer::init().unwrap();
        let spans = SpanAssertions::scope();
        log::warn!(target: "pool", "exhausted");
        spans.any_event().was_not_emitted().assert();
    });
}

#[test]
fn a_registry_gets_them_with_their_real_target() {
    in_a_fresh_process(|| {
        tracing_log::LogTracer::init().unwrap();
        let registry = AssertionRegistry::default();
        let once =
            registry.event("exhausted").with_target("pool").with_no_other_fields().was_emitted().finalize();
        let subscriber = tracing_subscriber::registry().with(AssertionsLayer::new(&registry));
        tracing::subscriber::with_default(subscriber, || log::warn!(target: "pool", "exhausted"));
        once.assert();
    });
}
