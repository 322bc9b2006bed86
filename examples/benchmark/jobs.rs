//! The whole job for each crate: open, declare, run, verify, free.

use std::thread;
use std::time::{Duration, Instant};

use tracing::field::Empty;
use tracing::subscriber::DefaultGuard;
use tracing::{Dispatch, Span, dispatcher, info, info_span};
use tracing_capture::{CaptureLayer, SharedStorage};
use tracing_span_assertions::{AssertionRegistry, AssertionsLayer, SpanAssertions, expect};
use tracing_subscriber::layer::{Identity, SubscriberExt};

#[derive(Clone, Copy)]
pub(crate) struct Work {
    pub(crate) units: usize,
    pub(crate) assertions: usize,
    pub(crate) threads: usize,
}

impl Work {
    /// A span name for each assertion, and how often it closes. Only the first one occurs.
    fn expected(self) -> impl Iterator<Item = (String, usize)> {
        (0..self.assertions)
            .map(move |n| if n == 0 { ("unit".into(), self.units) } else { (format!("un{n:02}"), 0) })
    }

    fn run(self, dispatch: &Dispatch) {
        let share = || dispatcher::with_default(dispatch, || (0..self.units / self.threads).for_each(unit));
        if self.threads == 1 {
            return share();
        }
        thread::scope(|threads| (0..self.threads).for_each(|_| drop(threads.spawn(share))));
    }
}

fn unit(n: usize) {
    info_span!("unit", n, user = "ann").in_scope(|| info!(n, "work is done"));
}

pub(crate) fn ours(work: Work) {
    in_scope(SpanAssertions::scope(), work);
}

pub(crate) fn timed(work: Work) {
    in_scope(SpanAssertions::options().with_clock(Instant::now).scope(), work);
}

fn in_scope(spans: SpanAssertions, work: Work) {
    for (name, times) in work.expected() {
        spans.span(name).was_closed_exactly(times).mandatory();
    }
    work.run(&spans.dispatch());
}

pub(crate) fn bare(work: Work) {
    // Without any layer, a `Registry` never frees a closed span.
    work.run(&tracing_subscriber::registry().with(Identity::new()).into());
}

pub(crate) fn fluent(work: Work) {
    let registry = tracing_fluent_assertions::AssertionRegistry::default();
    let dispatch = tracing_subscriber::registry()
        .with(tracing_fluent_assertions::AssertionsLayer::new(&registry))
        .into();
    let declare =
        |(name, times)| registry.build().with_name::<String>(name).was_closed_exactly(times).finalize();
    let assertions: Vec<_> = work.expected().map(declare).collect();
    work.run(&dispatch);
    assertions.iter().for_each(|assertion| assertion.assert());
}

pub(crate) fn capture(work: Work) {
    let storage = SharedStorage::default();
    work.run(&tracing_subscriber::registry().with(CaptureLayer::new(&storage)).into());
    let storage = storage.lock();
    for (name, times) in work.expected() {
        let closed =
            storage.all_spans().filter(|span| span.metadata().name() == name && span.stats().is_closed);
        assert_eq!(closed.count(), times);
    }
}

pub(crate) fn polling(units: usize) {
    let spans = SpanAssertions::scope();
    let done =
        spans.span("unit").with_field("user", "ann").within("root").was_closed_exactly(units).finalize();
    let _root = info_span!("root").entered();
    for n in 1..=units {
        unit(n);
        assert_eq!(done.try_assert(), n == units);
    }
}

/// Requests in turn, or each inside the last, with a check of every shape after each.
pub(crate) fn polling_shapes(requests: usize, is_nested: bool) {
    let spans = SpanAssertions::options().with_clock(Instant::now).scope();
    let cold = expect::span("request").with_field("cache_hit", false);
    let within_each = spans.span("unit").per(cold).was_closed().had_peak_concurrency(..=1).finalize();
    let quick = spans.span("unit").lasting(..Duration::MAX).had_peak_concurrency(..=1).finalize();
    let paced = spans.event("work is done").had_gaps(vec![..Duration::MAX; requests - 1]).finalize();
    let mut request = Span::none();
    for n in 1..=requests {
        request = info_span!(parent: request.id().filter(|_| is_nested), "request", cache_hit = Empty);
        request.in_scope(|| unit(n));
        assert!(quick.try_assert() && within_each.try_assert() == (n > 1));
        request.record("cache_hit", false);
        assert!(within_each.try_assert() && paced.try_assert() == (n == requests));
    }
}

pub(crate) fn polling_lines(units: usize) {
    let (spans, last) = (SpanAssertions::scope(), format!("done n={units}"));
    for n in 1..=units {
        unit(n);
        assert_eq!(spans.logs_contain(&last), n == units);
    }
}

pub(crate) fn registry(units: usize) {
    let registry = AssertionRegistry::default();
    let _default = tracing::subscriber::set_default(
        tracing_subscriber::registry().with(AssertionsLayer::new(&registry)),
    );
    let _root = info_span!("root").entered();
    let done =
        registry.span("unit").with_field("user", "ann").within("root").was_closed_exactly(units).finalize();
    (0..units).for_each(unit);
    done.assert();
}

pub(crate) fn open_bare() -> DefaultGuard {
    tracing::subscriber::set_default(tracing_subscriber::registry().with(Identity::new()))
}
