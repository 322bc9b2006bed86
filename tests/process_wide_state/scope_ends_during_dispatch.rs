//! The last scope ends while another thread is in the middle of dispatching an event.
//!
//! `tracing` takes a short cut once no thread in the process has a default of its own. Another test's scope
//! would prevent that, so this test needs a process of its own.

use std::sync::{Barrier, Mutex};
use std::thread;

use tracing::{info, info_span};
use tracing_span_assertions::SpanAssertions;

use crate::formatted;
use crate::subprocess::in_a_fresh_process;

#[test]
fn a_debug_impl_may_drop_our_span_just_after_the_last_scope_has_ended() {
    in_a_fresh_process(|| {
        tracing::subscriber::set_global_default(tracing_subscriber::fmt().with_test_writer().finish())
            .unwrap();
        let spans = SpanAssertions::scope();
        let span = Mutex::new(Some(info_span!("job")));
        let (is_formatting, has_ended) = (Barrier::new(2), Barrier::new(2));
        let value = formatted::when_formatted(|| {
            is_formatting.wait();
            has_ended.wait();
            span.lock().unwrap().take();
        });
        thread::scope(|threads| {
            let logger = threads.spawn(|| info!(?value));
            is_formatting.wait();
            drop(spans);
            has_ended.wait();
            assert!(logger.join().is_ok());
        });
    });
}
