//! Spans and scopes can be used in thread-local destructors, where the state of `tracing` and of this crate
//! may already be gone.
//!
//! A panic in such a destructor aborts the process. Each test has a process of its own so that a
//! failure does not take the other tests down with it.

use std::any::Any;
use std::cell::RefCell;
use std::thread;

use rstest::rstest;
use tracing::{Span, info, info_span};
use tracing_span_assertions::SpanAssertions;

use crate::subprocess::in_a_fresh_process;

thread_local! {
    static DROPPED_AT_EXIT: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

fn at_exit(code: impl FnOnce() + 'static) {
    DROPPED_AT_EXIT.with_borrow_mut(|all| all.push(Box::new(scopeguard::guard((), |()| code()))));
}

fn use_in_every_way(span: Span) {
    info!(parent: &span, "event");
    span.record("n", 2).in_scope(|| info_span!("inner").in_scope(|| info!("event")));
    drop(Span::current());
}

/// A thread destroys its locals newest first, so the order of first use decides what is gone.
#[rstest]
fn a_destructor_may_use_the_scope(
    #[values(true, false)] is_destroyed_last: bool,
    #[values("not at all", "by a span", "by the hook")] first_reached: &'static str,
) {
    in_a_fresh_process(|| {
        let spans = SpanAssertions::scope();
        let (span, hook) = (info_span!(parent: &info_span!("parent"), "child", n = 1), spans.thread_hook());
        let bound = spans.bind(|| use_in_every_way(info_span!("bound", n = 1)));
        let thread = thread::spawn(move || {
            if is_destroyed_last {
                at_exit(|| ());
            }
            match first_reached {
                "by a span" => span.in_scope(|| info!("alive")),
                "by the hook" => (hook(), info!("alive")).1,
                _ => {}
            }
            at_exit(bound);
            at_exit(|| use_in_every_way(span));
        });
        thread.join().unwrap();
        spans.event("alive").was_emitted_exactly(usize::from(first_reached != "not at all")).assert();
    });
}

#[rstest]
fn a_destructor_may_run_after_those_of_registry(#[values(true, false)] is_hooked: bool) {
    in_a_fresh_process(|| {
        let spans = SpanAssertions::scope();
        let (span, hook) = (info_span!("child", n = 1), spans.thread_hook());
        let thread = thread::spawn(move || {
            // `tracing`'s own state is then the last to go.
            drop(tracing::dispatcher::set_default(&tracing::Dispatch::none()));
            if is_hooked {
                hook();
            }
            at_exit(|| use_in_every_way(span));
            tracing::subscriber::with_default(tracing_subscriber::registry(), || {
                info_span!("other").in_scope(|| ())
            });
        });
        thread.join().unwrap();
        spans.span("other").was_not_created().assert();
    });
}

#[rstest]
fn a_scope_may_be_kept_in_a_thread_local(#[values(true, false)] is_destroyed_last: bool) {
    in_a_fresh_process(|| {
        let thread = thread::spawn(move || {
            if is_destroyed_last {
                at_exit(|| ());
            }
            let spans = SpanAssertions::scope();
            let entered = info_span!("job").entered();
            let verified = spans.span("job").was_entered_exactly(1).mandatory();
            at_exit(|| drop((entered, spans)));
            verified
        });
        thread.join().unwrap().assert();
    });
}
