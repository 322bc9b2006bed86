//! `with_log_records` explains itself when a logger is installed that does not forward to `tracing`.
//!
//! A process can install only one logger, and this one would break every other test of `log` records, so
//! the test needs a process of its own.
#![cfg(feature = "log")]

struct Silent;

impl log::Log for Silent {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, _: &log::Record<'_>) {}
    fn flush(&self) {}
}

#[test]
#[should_panic = "another logger is installed"]
fn with_log_records_names_the_cause() {
    log::set_logger(&Silent).unwrap();
    drop(tracing_span_assertions::SpanAssertions::options().with_log_records().scope());
}
