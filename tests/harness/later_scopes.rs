//! Scopes that a test opens after the one that it gave to `own_process!` has ended.

use std::thread;

use tracing::{Span, error, info, info_span};
use tracing_error::{ErrorLayer, SpanTrace};
use tracing_span_assertions::{Lint, SpanAssertions, own_process};

fn fail_on_another_thread() {
    thread::spawn(|| info_span!("sync").in_scope(|| error!("sync failed"))).join().unwrap();
}

#[test]
fn one_without_the_macro_warns_of_what_it_missed() {
    let first = SpanAssertions::scope();
    own_process!(first);
    fail_on_another_thread();
    drop(first);

    for is_span in [false, true] {
        let later = SpanAssertions::scope();
        match is_span {
            true => later.span("sync").was_not_created().mandatory(),
            false => later.event("sync failed").was_not_emitted().mandatory(),
        };
        assert!(later.warnings().is_empty());
        fail_on_another_thread();
        assert_eq!(later.warnings().iter().map(|it| it.lint()).collect::<Vec<_>>(), [Lint::UnseenWork]);
        later.dismiss();
    }
}

#[test]
fn one_with_the_macro_sees_every_thread() {
    for _ in 0..3 {
        let spans = SpanAssertions::scope();
        own_process!(spans);
        spans.deny_warnings();
        spans.event("sync failed").with_parent("sync").was_emitted_once().mandatory();
        spans.span("sync").was_closed_once().mandatory();
        spans.event("inner").was_emitted_once().mandatory();
        spans.event("absent").was_not_emitted().mandatory();

        fail_on_another_thread();
        let in_an_inner_scope = || {
            let _inner = SpanAssertions::scope();
            info!("inner");
        };
        thread::spawn(in_an_inner_scope).join().unwrap();
    }
}

#[test]
fn it_sees_a_thread_that_an_earlier_one_had_bound() {
    let first = SpanAssertions::scope();
    own_process!(first);
    let hook = first.thread_hook();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).start_handler(move |_| hook()).build().unwrap();
    pool.install(|| info!("flushed"));
    drop(first);

    let later = SpanAssertions::scope();
    own_process!(later);
    pool.install(|| info!("flushed"));
    later.event("flushed").was_emitted_once().assert();
}

#[test]
fn its_layers_are_found_through_a_span_of_another_thread() {
    for _ in 0..2 {
        let spans = SpanAssertions::options().with_layer(ErrorLayer::default()).scope();
        own_process!(spans);
        let span: Span = thread::spawn(|| info_span!("charge")).join().unwrap();
        assert!(SpanTrace::new(span).to_string().contains("charge"));
    }
}
