//! A scope opens after a stricter global default has been set, whose registry is in a `static`.
//!
//! A global default cannot be removed and would receive other tests' records, so each test needs a process
//! of its own.

use std::sync::{LazyLock, mpsc};
use std::thread;

use tracing::field::Empty;
use tracing::{Span, info, info_span, trace};
use tracing_span_assertions::{AssertionRegistry, SpanAssertions, expect};

use crate::strict_default;
use crate::subprocess::in_a_fresh_process;

static GLOBAL: LazyLock<AssertionRegistry> = LazyLock::new(strict_default::set_strict_default);

#[test]
fn the_registry_sees_every_thread() {
    in_a_fresh_process(|| {
        let four = GLOBAL.build().with_name("anywhere").was_closed_exactly(4).finalize();
        thread::scope(|threads| (0..4).for_each(|_| drop(threads.spawn(|| drop(info_span!("anywhere"))))));
        four.assert();
    });
}

#[test]
fn a_scope_sees_what_the_global_default_rejects_and_keeps_it_to_itself() {
    in_a_fresh_process(|| {
        fn work() {
            info_span!("work").in_scope(|| trace!("detail"));
        }
        let before_and_after = GLOBAL.span("work").was_created_exactly(2).finalize();
        work();
        let spans = SpanAssertions::scope();
        let job = info_span!("job");
        work();
        thread::spawn(move || job.in_scope(work)).join().unwrap();
        spans.event("detail").with_parent("work").was_emitted_exactly(2).assert();
        drop(spans);
        work();
        before_and_after.assert();
    });
}

#[test]
fn a_thread_left_with_an_ended_scope_reports_to_the_global_default() {
    in_a_fresh_process(|| {
        let late = expect::span("late").with_field("n", 1).follows_from("cause");
        let seen = [
            GLOBAL.span(&late).was_entered_exactly(1).was_exited_exactly(1).was_closed_exactly(1).finalize(),
            GLOBAL.event("first").was_emitted_exactly(1).finalize(),
            GLOBAL.event("inside").with_parent(late).was_emitted_exactly(1).finalize(),
            GLOBAL.span("cause").was_closed_exactly(1).finalize(),
        ];
        let spans = SpanAssertions::scope();
        let (hook, (hooked, is_hooked), (end, has_ended)) =
            (spans.thread_hook(), mpsc::channel(), mpsc::channel());
        let worker = thread::spawn(move || {
            hook();
            hooked.send(()).unwrap();
            has_ended.recv().unwrap();
            info!("first");
            let (cause, late) = (info_span!("cause"), info_span!("late", n = Empty));
            late.record("n", 1).follows_from(&cause);
            late.clone().in_scope(|| info!(parent: &Span::current(), "inside"));
        });
        is_hooked.recv().unwrap();
        drop(spans);
        end.send(()).unwrap();
        worker.join().unwrap();
        seen.iter().for_each(|assertion| assertion.assert());
    });
}
