//! This helper sets a global default that takes only INFO and above. It returns a registry, so that a test
//! can see what the global default was given.

use tracing::level_filters::LevelFilter;
use tracing_span_assertions::{AssertionRegistry, AssertionsLayer};
use tracing_subscriber::layer::SubscriberExt;

pub(crate) fn set_strict_default() -> AssertionRegistry {
    let seen = AssertionRegistry::default();
    let subscriber = tracing_subscriber::registry().with(AssertionsLayer::new(&seen)).with(LevelFilter::INFO);
    tracing::subscriber::set_global_default(subscriber).unwrap();
    seen
}
