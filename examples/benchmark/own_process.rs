//! What `own_process!` adds to a test. It starts this program again, which then stands in for libtest.

use std::thread;

use tracing_span_assertions::{SpanAssertions, own_process};

pub(crate) const TEST: &str = "a_test";

pub(crate) fn run_test(has_own_process: bool) {
    let test = move || {
        let spans = SpanAssertions::scope();
        if has_own_process {
            own_process!(spans);
        }
        spans.any_event().was_not_emitted().mandatory();
    };
    thread::Builder::new().name(TEST.to_owned()).spawn(test).unwrap().join().unwrap();
}

pub(crate) fn be_the_harness() {
    print!("test {TEST} ... ");
    run_test(true);
    println!("ok\n\ntest result: ok. 1 passed; 0 failed; 0 ignored; 0 measured; 0 filtered out");
}
