//! Our trace holds what `tracing-capture` captures.

use proptest::prelude::*;
use tracing_capture::{CaptureLayer, CapturedEvent, CapturedSpan, SharedStorage};
use tracing_span_assertions::SpanAssertions;
use tracing_span_assertions::trace::{Event, Span};

use crate::program::{self, FIELDS, Runner, Shared};

/// What both crates say about a span or an event.
#[derive(Debug, PartialEq)]
struct Facts {
    name: String,
    values: [Option<u64>; 2],
    ancestors: Vec<&'static str>,
    /// For a span: its entries, exits and closes, then all that is directly below it.
    counts: Vec<usize>,
    below: Vec<Facts>,
}

fn our_span(span: Span<'_>) -> Facts {
    Facts {
        name: span.name().to_owned(),
        values: FIELDS.map(|field| span.field(field)?.as_u64()),
        ancestors: span.ancestors().map(|it| it.name()).collect(),
        counts: vec![span.times_entered(), span.times_exited(), span.is_closed().into()],
        below: span.children().map(our_span).chain(span.events().map(our_event)).collect(),
    }
}

fn their_span(span: CapturedSpan<'_>) -> Facts {
    let stats = span.stats();
    Facts {
        name: span.metadata().name().to_owned(),
        values: FIELDS.map(|field| span.value(field)?.as_uint()?.try_into().ok()),
        ancestors: span.ancestors().map(|it| it.metadata().name()).collect(),
        counts: vec![stats.entered, stats.exited, stats.is_closed.into()],
        below: span.children().map(their_span).chain(span.events().map(their_event)).collect(),
    }
}

fn our_event(event: Event<'_>) -> Facts {
    let (name, values) = (event.message().unwrap().to_owned(), FIELDS.map(|it| event.field(it)?.as_u64()));
    let ancestors = event.ancestors().map(|it| it.name()).collect();
    Facts { name, values, ancestors, counts: Vec::new(), below: Vec::new() }
}

fn their_event(event: CapturedEvent<'_>) -> Facts {
    let values = FIELDS.map(|it| event.value(it)?.as_uint()?.try_into().ok());
    let ancestors = event.ancestors().map(|it| it.metadata().name()).collect();
    Facts {
        name: event.message().unwrap().to_owned(),
        values,
        ancestors,
        counts: Vec::new(),
        below: Vec::new(),
    }
}

fn all<T>(items: impl Iterator<Item = T>, facts: impl Fn(T) -> Facts) -> Vec<Facts> {
    items.map(facts).collect()
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn spans_values_parents_and_counts_agree(ops in prop::collection::vec(program::op(), 0..60)) {
        let storage = SharedStorage::default();
        let spans = crate::allowing_randomness(SpanAssertions::options().with_layer(CaptureLayer::new(&storage)).scope());
        let mut shared = Shared::default();
        shared.model.follows_spans = true;
        let mut runner = Runner::new(&mut shared);
        ops.iter().for_each(|op| runner.run(op));

        let (ours, theirs) = (spans.trace(), storage.lock());
        assert_eq!(all(ours.spans(), our_span), all(theirs.all_spans(), their_span));
        assert_eq!(all(ours.roots(), our_span), all(theirs.root_spans(), their_span));
        assert_eq!(all(ours.events(), our_event), all(theirs.all_events(), their_event));
    }
}
