//! What a user's layer is told under a scope, beside what it is told under a stock `Registry`.

use std::cell::Cell;
use std::sync::mpsc;
use std::thread::{self, ThreadId};

use rstest::rstest;
use tracing::field::{Empty, debug};
use tracing::level_filters::LevelFilter;
use tracing::subscriber::{Interest, with_default};
use tracing::{Dispatch, Metadata, Span, debug, debug_span, info, info_span, warn};
use tracing_span_assertions::{Lint, SpanAssertions, spans};
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::{Layer, Registry, fmt, registry};

use crate::alone::alone;
use crate::formatted::when_formatted;
use crate::support::{OtherTest, Output, PATIENCE, Worker, elsewhere, messages, panic_of};

#[test]
fn a_value_that_panics_in_fmt_is_one_panic() {
    let options = SpanAssertions::options().with_layer(fmt::layer().with_test_writer());
    let spans = options.with_filter(LevelFilter::INFO).scope();
    let broken = when_formatted(|| panic!("cannot format"));
    let message = panic_of(|| _ = info_span!("job", value = Empty).entered().record("value", debug(&broken)));
    assert_eq!(message, "cannot format");
    spans.span("job").was_exited_exactly(1).was_closed_exactly(1).assert();
}

#[rstest]
fn a_filter_for_the_whole_subscriber_applies_to_the_other_layers(
    #[values(LevelFilter::WARN, LevelFilter::TRACE)] own: LevelFilter,
) {
    fn work() {
        let _checkout = info_span!("checkout").entered();
        let _detail = debug_span!("detail").entered();
        debug!("quiet");
        info!("paid");
        warn!("slow");
    }
    let (stock, ours) = (Output::default(), Output::default());
    with_default(registry().with(stock.layer().with_filter(own)).with(LevelFilter::INFO), work);

    let spans = SpanAssertions::options()
        .with_layer(ours.layer().with_filter(own))
        .with_layer(LevelFilter::INFO)
        .scope();
    work();
    assert_eq!(ours.text(), stock.text());
    assert!(!ours.text().contains("quiet") && ours.text().contains("slow"));
    spans.any_event().with_parent("detail").was_emitted_exactly(3).assert();
}

#[test]
fn a_parent_from_another_registry_is_none_to_a_layer_too() {
    let theirs = with_default(registry(), || info_span!("theirs"));
    let output = Output::default();
    let pretty = fmt::layer().pretty().with_test_writer();
    let _spans = SpanAssertions::options().with_layer(output.layer()).with_layer(pretty).scope();
    info!(parent: &theirs, "paid");
    assert_eq!(output.text(), " INFO paid\n");
}

/// Logs as it is dropped, at a callsite that is new each time, and says on which thread.
struct Exporter<const CASE: u8>(mpsc::Sender<ThreadId>);

impl<const CASE: u8> Layer<Registry> for Exporter<CASE> {}

impl<const CASE: u8> Drop for Exporter<CASE> {
    fn drop(&mut self) {
        match CASE {
            0 => info!("flushing"),
            1 => info!("flushing late"),
            _ => info!("flushing after the lock"),
        }
        self.0.send(thread::current().id()).unwrap();
    }
}

#[test]
fn a_layer_is_dropped_with_its_scope() {
    let (send, dropped) = mpsc::channel();
    drop(SpanAssertions::options().with_layer(Exporter::<0>(send)).scope());
    // Another test may hold the dispatcher at that instant, as it registers a callsite.
    dropped.recv_timeout(PATIENCE).unwrap();
}

#[test]
fn a_layer_that_outlives_its_scope_logs_into_no_other() {
    let (send, dropped) = mpsc::channel();
    let earlier = SpanAssertions::options().with_layer(Exporter::<1>(send)).scope();
    let pooled = info_span!("pooled");
    drop(earlier);

    let spans = SpanAssertions::scope();
    drop(pooled);
    assert_ne!(dropped.recv_timeout(PATIENCE).unwrap(), thread::current().id());
    assert!(messages(&spans).is_empty());
}

#[test]
fn a_layer_is_not_dropped_under_tracings_lock() {
    thread_local!(static PAUSE: Cell<Option<Box<dyn FnOnce()>>> = const { Cell::new(None) });
    struct Pauses;
    impl Layer<Registry> for Pauses {
        fn register_callsite(&self, _: &'static Metadata<'static>) -> Interest {
            PAUSE.take().into_iter().for_each(|pause| pause());
            Interest::always()
        }
    }
    let ((send, dropped), (hold, is_held), (end, has_ended)) =
        (mpsc::channel(), mpsc::channel(), mpsc::channel());
    let spans = SpanAssertions::options().with_layer(Pauses).with_layer(Exporter::<2>(send)).scope();
    info!("a callsite to ask about");
    let other_test = thread::spawn(move || {
        PAUSE.set(Some(Box::new(move || {
            hold.send(()).unwrap();
            has_ended.recv().unwrap()
        })));
        drop(Dispatch::new(registry()));
    });
    is_held.recv().unwrap();
    drop(spans);
    end.send(()).unwrap();
    assert_ne!(dropped.recv_timeout(PATIENCE).unwrap(), other_test.thread().id());
    other_test.join().unwrap();
}

#[rstest]
fn drop_span_closes_as_it_does_in_a_registry(spans: SpanAssertions) {
    let job = info_span!("job");
    let (id, dispatch) =
        job.with_subscriber(|(id, dispatch)| (dispatch.clone_span(id), dispatch.clone())).unwrap();
    drop(job);
    #[expect(deprecated)]
    dispatch.drop_span(id);
    spans.span("job").was_closed_exactly(1).assert();
}

#[rstest]
fn a_cause_that_closes_during_the_link_still_releases_its_parent(#[values(false, true)] has_layer: bool) {
    const ROUNDS: usize = 3000;
    let options = SpanAssertions::options();
    let spans =
        if has_layer { options.with_layer(fmt::layer().with_filter(LevelFilter::OFF)) } else { options }
            .scope();
    spans.allow(Lint::LostParent);
    let (job, (send, causes)) = (info_span!("job"), mpsc::sync_channel(0));
    let linker = thread::spawn(move || {
        causes.iter().for_each(|id: tracing::Id| (0..8).for_each(|_| _ = job.follows_from(&id)))
    });
    for _ in 0..ROUNDS {
        let cause = info_span!(parent: &info_span!("parent"), "cause");
        send.send(cause.id().unwrap()).unwrap();
    }
    drop(send);
    linker.join().unwrap();
    spans.span("parent").was_closed_exactly(ROUNDS).assert();
}

#[rstest]
fn spans_that_outlive_their_scope_are_nobodys_parents(#[values(1, 200)] count: usize) {
    let open = |name| (0..count).map(|_| info_span!("open", name)).collect::<Vec<Span>>();
    let earlier = SpanAssertions::scope();
    let pooled = open("pooled");
    drop(earlier);

    let output = Output::default();
    let spans = SpanAssertions::options().with_layer(output.layer_with(FmtSpan::NEW)).scope();
    let _unrelated = info_span!("root").in_scope(|| open("unrelated"));
    for span in &pooled {
        info_span!(parent: span, "query").follows_from(span);
        info!(parent: span, "queried");
    }
    spans.span("query").without_parent().was_created_exactly(count).assert();
    spans.span("query").follows_from("open").was_not_created().assert();
    spans.event("queried").without_parent().was_emitted_exactly(count).assert();
    spans.span("open").with_parent("root").was_created_exactly(count).assert();
    assert_eq!(output.text().matches("unrelated").count(), count);
}

#[rstest]
fn so_are_those_of_a_live_scope_on_a_shared_thread(spans: SpanAssertions) {
    let (other, worker) = (OtherTest::start(), Worker::start());
    let theirs = worker.run(other.run(|theirs| theirs.bind(|| info_span!("theirs"))));
    let _ours = worker.run(spans.bind(|| info_span!("ours")));
    info!(parent: &theirs, "paid");
    spans.event("paid").without_parent().was_emitted().assert();
}

#[test]
fn another_registrys_child_still_closes_its_parent_under_a_scope() {
    let output = Output::default();
    elsewhere(|| {
        let _theirs = tracing::subscriber::set_default(registry().with(output.layer_with(FmtSpan::CLOSE)));
        let child = info_span!(parent: &info_span!("parent"), "child");
        let _spans = SpanAssertions::scope();
        drop(child);
    });
    assert_eq!(output.text(), " INFO parent:child: close\n INFO parent: close\n");
}

#[test]
fn a_value_that_panics_at_creation_poisons_no_later_span() {
    let spans = SpanAssertions::options().with_layer(fmt::layer().with_test_writer()).scope();
    let broken = when_formatted(|| panic!("cannot format"));
    let message = panic_of(|| {
        let _job = info_span!("job").entered();
        let _cleans_up = scopeguard::guard((), |()| drop(info_span!("clean up")));
        info_span!("child", ?broken)
    });
    assert_eq!(message, "cannot format");
    assert_eq!(spans.trace().to_string(), "INFO job\n└─ INFO clean up");
}

#[test]
fn a_layer_that_panics_in_a_late_drop_fails_the_test() {
    struct Verifies;
    impl Layer<Registry> for Verifies {}
    impl Drop for Verifies {
        fn drop(&mut self) {
            panic!("nothing was exported");
        }
    }
    // Alone, since another test could be the last to hold the dispatcher.
    let run = alone("", || {
        let spans = SpanAssertions::options().with_layer(Verifies).scope();
        let pooled = info_span!("pooled");
        drop(spans);
        assert_eq!(panic_of(|| drop(pooled)), "nothing was exported");
    });
    assert!(run.is_none_or(|run| run.has_passed));
}
