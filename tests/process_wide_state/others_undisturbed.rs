//! Somebody else's subscriber receives exactly what it would without this crate.
//!
//! Every dispatcher in a process changes what `tracing` caches about callsites. So the cases run in turn as
//! one test, which needs a process of its own.

use std::sync::atomic::{AtomicUsize, Ordering};

use tracing::subscriber::{Interest, set_global_default, with_default};
use tracing::{Metadata, debug_span, info};
use tracing_span_assertions::{AssertionRegistry, AssertionsLayer, SpanAssertions};
use tracing_subscriber::layer::{Context, SubscriberExt};
use tracing_subscriber::{EnvFilter, Layer, Registry, registry};

use crate::formatted;
use crate::subprocess::in_a_fresh_process;

#[test]
fn before_during_and_after_a_scope() {
    in_a_fresh_process(|| {
        an_env_filter_keeps_its_span_directive();
        filters_are_asked_once_for_each_callsite();
        let spans = SpanAssertions::scope();
        an_env_filter_keeps_its_span_directive();
        drop(spans);
        an_env_filter_keeps_its_span_directive();
        a_global_default_gets_events_from_a_debug_impl();
    });
}

fn an_env_filter_keeps_its_span_directive() {
    let seen = AssertionRegistry::default();
    let once = seen.event("inside").within("job").was_emitted_exactly(1).finalize();
    let subscriber = registry().with(AssertionsLayer::new(&seen)).with(EnvFilter::new("[job{id=1}]=info"));
    with_default(subscriber, || debug_span!("job", id = 1).in_scope(|| info!("inside")));
    once.assert();
}

fn filters_are_asked_once_for_each_callsite() {
    static ASKED: AtomicUsize = AtomicUsize::new(0);
    struct Counting;
    impl Layer<Registry> for Counting {
        fn register_callsite(&self, metadata: &'static Metadata<'static>) -> Interest {
            if metadata.target() == "wanted" { Interest::always() } else { Interest::never() }
        }

        fn enabled(&self, _: &Metadata<'_>, _: Context<'_, Registry>) -> bool {
            ASKED.fetch_add(1, Ordering::Relaxed);
            true
        }
    }
    let seen = AssertionRegistry::default();
    let once = seen.any_event().was_emitted_exactly(1).finalize();
    let _never_installed = AssertionsLayer::<Registry>::new(&seen);
    with_default(registry().with(Counting).with(AssertionsLayer::new(&seen)), || {
        info!(target: "wanted", "paid");
        info!(target: "unwanted", "paid");
    });
    once.assert();
    assert_eq!(ASKED.load(Ordering::Relaxed), 0);
}

fn a_global_default_gets_events_from_a_debug_impl() {
    let seen = AssertionRegistry::default();
    let nested = seen.event("nested").was_emitted_exactly(1).finalize();
    set_global_default(registry().with(AssertionsLayer::new(&seen))).unwrap();
    drop(SpanAssertions::scope());
    info!(value = ?formatted::when_formatted(|| info!("nested")));
    nested.assert();
}
