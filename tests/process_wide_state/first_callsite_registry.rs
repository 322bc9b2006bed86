//! An `AssertionsLayer` counts a callsite that was first reached on a thread without a subscriber.
//!
//! `tracing` disables such a callsite only while the process has a single dispatcher. Any other test would
//! add a second one and hide the fault, so this test needs a process of its own.

use tracing_span_assertions::{AssertionRegistry, AssertionsLayer};
use tracing_subscriber::layer::SubscriberExt;

use crate::subprocess::in_a_fresh_process;

fn work() {
    tracing::info_span!("work");
}

#[test]
fn a_callsite_first_reached_without_a_subscriber_is_still_counted() {
    in_a_fresh_process(|| {
        let registry = AssertionRegistry::default();
        let once = registry.span("work").was_created_exactly(1).finalize();
        tracing::subscriber::with_default(
            tracing_subscriber::registry().with(AssertionsLayer::new(&registry)),
            || {
                std::thread::spawn(work).join().unwrap();
                work();
            },
        );
        once.assert();
    });
}
