//! A scope records a callsite that was first reached on a thread without a subscriber.
//!
//! `tracing` disables such a callsite only while the process has a single dispatcher. Any other test would
//! add a second one and hide the fault, so this test needs a process of its own.

use tracing_span_assertions::SpanAssertions;

use crate::subprocess::in_a_fresh_process;

fn work() {
    tracing::info_span!("work").in_scope(|| tracing::info!("done"));
}

#[test]
fn a_callsite_first_reached_without_a_subscriber_is_still_recorded() {
    in_a_fresh_process(|| {
        let spans = SpanAssertions::scope();
        std::thread::spawn(work).join().unwrap();
        work();
        spans.event("done").with_parent("work").was_emitted_exactly(1).assert();
    });
}
