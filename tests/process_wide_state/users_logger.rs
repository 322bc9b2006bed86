//! The user has installed `LogTracer`. The results are the same with and without this crate's feature
//! `log`.
//!
//! A process can install only one logger, and here it must be the user's, so these tests need a process of
//! their own.

use tracing_span_assertions::{AssertionRegistry, AssertionsLayer, SpanAssertions};
use tracing_subscriber::layer::SubscriberExt;

#[test]
fn a_plain_scope_ignores_records() {
    let _ = tracing_log::LogTracer::init();
    let spans = SpanAssertions::scope();
    log::warn!(target: "pool", "exhausted");
    spans.any_event().was_not_emitted().assert();
}

#[test]
fn a_registry_gets_them_with_their_real_target() {
    let _ = tracing_log::LogTracer::init();
    let registry = AssertionRegistry::default();
    let once =
        registry.event("exhausted").with_target("pool").with_no_other_fields().was_emitted().finalize();
    let subscriber = tracing_subscriber::registry().with(AssertionsLayer::new(&registry));
    tracing::subscriber::with_default(subscriber, || log::warn!(target: "pool", "exhausted"));
    once.assert();
}
