//! `with_log_records` explains itself when a logger is installed that does not forward to `tracing`.
//!
//! A process can install only one logger, and this one would break every other test of `log` records, so
//! the test needs a process of its own.

use std::panic::catch_unwind;

use tracing_span_assertions::SpanAssertions;

use crate::subprocess::in_a_fresh_process;

struct Silent;

impl log::Log for Silent {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, _: &log::Record<'_>) {}
    fn flush(&self) {}
}

#[test]
fn with_log_records_names_the_cause() {
    in_a_fresh_process(|| {
        log::set_logger(&Silent).unwrap();
        let panic = catch_unwind(|| drop(SpanAssertions::options().with_log_records().scope())).unwrap_err();
        assert!(panic.downcast_ref::<&str>().unwrap().contains("another logger is installed"));
    });
}
