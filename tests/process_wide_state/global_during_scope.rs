//! A stricter global default is set while a scope is open.
//!
//! A process can set its global default only once, and this test chooses the moment, so it needs a process
//! of its own.

use tracing_span_assertions::SpanAssertions;

use crate::strict_default;
use crate::subprocess::in_a_fresh_process;

fn work() {
    tracing::trace!("detail");
    tracing::warn!("slow");
}

#[test]
fn each_keeps_its_own_records() {
    in_a_fresh_process(|| {
        let spans = SpanAssertions::scope();
        work();
        let global = strict_default::set_strict_default().any_event().was_emitted_exactly(2).finalize();
        std::thread::spawn(work).join().unwrap();
        work();
        spans.any_event().was_emitted_exactly(4).assert();
        drop(spans);
        work();
        global.assert();
    });
}
