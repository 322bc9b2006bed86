//! Alone in its process, because the fault needs the scope's dispatcher to be the only one.

use tracing_span_assertions::SpanAssertions;

fn work() {
    tracing::info_span!("work").in_scope(|| tracing::info!("done"));
}

#[test]
fn a_callsite_first_reached_without_a_subscriber_is_still_recorded() {
    let spans = SpanAssertions::scope();
    std::thread::spawn(work).join().unwrap();
    work();
    spans.event("done").with_parent("work").was_emitted_exactly(1).assert();
}
