//! A scope that is made the global default sees plain threads.
//!
//! The scope would then record the threads of every other test too, so this test needs a process of its
//! own.

use tracing::{info, info_span};
use tracing_span_assertions::SpanAssertions;

use crate::subprocess::in_a_fresh_process;

#[test]
fn plain_threads_are_seen() {
    in_a_fresh_process(|| {
        let spans = SpanAssertions::scope();
        tracing::dispatcher::set_global_default(spans.dispatch()).unwrap();
        std::thread::spawn(|| {
            info_span!("job").in_scope(|| info_span!("flush").in_scope(|| info!("flushed")))
        })
        .join()
        .unwrap();
        spans.event("flushed").within("job").was_emitted_exactly(1).mandatory();
        spans.any_span().was_closed_exactly(2).mandatory();
    });
}
