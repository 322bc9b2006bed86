//! What `own_process!` adds to a test. It starts this program again, which then stands in for libtest.

use tracing_span_assertions::{SpanAssertions, own_process};

use crate::real_logs::{TEST, on_a_test_thread};

pub(crate) fn run_test(has_own_process: bool) {
    on_a_test_thread(|| {
        let spans = SpanAssertions::scope();
        if has_own_process {
            own_process!(spans);
        }
        spans.any_event().was_not_emitted().mandatory();
    });
}

pub(crate) fn be_the_harness() {
    print!("test {TEST} ... ");
    run_test(true);
    println!("ok\n\ntest result: ok. 1 passed; 0 failed; 0 ignored; 0 measured; 0 filtered out");
}
