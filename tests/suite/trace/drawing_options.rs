//! `sorted` and `redact`.

use std::collections::BTreeSet;
use std::sync::Barrier;
use std::thread;

use insta::assert_snapshot;
use rstest::rstest;
use tracing::{info, info_span};
use tracing_span_assertions::{SpanAssertions, spans};

#[test]
fn racing_siblings_give_one_drawing() {
    let draw = |round: usize| {
        let (spans, start) = (SpanAssertions::scope(), Barrier::new(3));
        let import = info_span!("import");
        let work = |table| {
            start.wait();
            info_span!(parent: &import, "load", ms = (round + table) % 3).in_scope(|| info!(table, "loaded"));
        };
        thread::scope(|threads| {
            (0..3).for_each(|table| drop(threads.spawn(spans.bind(move || work(table)))))
        });
        spans.trace().drawing().sorted().redact("ms").to_string()
    };
    let drawings: BTreeSet<_> = (0..50).map(draw).collect();
    assert_eq!(drawings.len(), 1);
    assert_snapshot!(drawings.first().unwrap(), @r#"
    INFO import (open)
    ├─ INFO load{ms=[redacted]}
    │  └─ INFO "loaded" table=0
    ├─ INFO load{ms=[redacted]}
    │  └─ INFO "loaded" table=1
    └─ INFO load{ms=[redacted]}
       └─ INFO "loaded" table=2
    "#);
}

#[rstest]
fn redact_applies_everywhere(spans: SpanAssertions) {
    let enqueue = info_span!("enqueue", id = 7, at = 3, queue = "mail");
    info_span!("job", id = tracing::field::Empty).follows_from(&enqueue).in_scope(|| info!(id = "x", "sent"));
    let trace = spans.trace();
    assert_snapshot!(trace.drawing().redact("id").redact("at").redact("message"), @r#"
    INFO enqueue{id=[redacted] at=[redacted] queue="mail"} (open)
    INFO job (follows from enqueue{id=[redacted] at=[redacted] queue="mail"})
    └─ INFO [redacted] id=[redacted]
    "#);
    assert_eq!(trace.drawing().to_string(), trace.to_string());
}

#[rstest]
fn sorting_a_deep_trace_needs_no_stack(spans: SpanAssertions) {
    for last in ["b", "a"] {
        let deepest = (0..5000).fold(info_span!("root"), |parent, _| info_span!(parent: &parent, "level"));
        info!(parent: &deepest, last, "end");
    }
    let text = spans.trace().drawing().sorted().to_string();
    assert!(text.find(r#"last="a""#).unwrap() < text.find(r#"last="b""#).unwrap());
}
