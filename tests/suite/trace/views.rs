//! Reading a `Trace`.

use rstest::rstest;
use tracing::field::Empty;
use tracing::{Level, info, info_span, warn};
use tracing_span_assertions::trace::{Span, Value};
use tracing_span_assertions::{SpanAssertions, spans};

fn names<'a>(spans: impl Iterator<Item = Span<'a>>) -> Vec<&'static str> {
    spans.map(|span| span.name()).collect()
}

fn shown<'a>(fields: impl Iterator<Item = (&'static str, Value<'a>)>) -> Vec<String> {
    fields.map(|(name, value)| format!("{name}={value}")).collect()
}

#[rstest]
fn spans_know_their_relatives(spans: SpanAssertions) {
    let checkout = info_span!("checkout").entered();
    let charge = info_span!("charge").entered();
    info_span!("query");
    info_span!(parent: None, "audit").follows_from(&*charge).follows_from(&*checkout);
    info_span!(parent: &*checkout, "receipt");

    let trace = spans.trace();
    let find = |name| trace.find_spans(name).next().unwrap();
    assert_eq!(names(trace.spans()), ["checkout", "charge", "query", "audit", "receipt"]);
    assert_eq!(names(trace.roots()), ["checkout", "audit"]);
    assert_eq!(names(find("checkout").children()), ["charge", "receipt"]);
    assert_eq!(names(find("query").ancestors()), ["charge", "checkout"]);
    assert_eq!(find("query").parent().unwrap().name(), "charge");
    assert!(find("audit").parent().is_none());
    assert_eq!(names(find("audit").follows_from()), ["charge", "checkout"]);
}

#[rstest]
fn a_span_has_its_latest_values_and_counts(spans: SpanAssertions) {
    let charge = info_span!("charge", amount = 25, error = Empty, receipt = Empty);
    charge.record("receipt", "r-1").record("amount", 30).in_scope(|| ());
    let entered = charge.entered();
    let before = spans.trace();
    drop(entered);
    let after = spans.trace();

    let [before, after] = [&before, &after].map(|trace| trace.spans().next().unwrap());
    assert_eq!(shown(before.fields()), ["amount=30", "receipt=r-1"]);
    assert!(before.field("error").is_none());
    assert_eq!((before.times_entered(), before.times_exited(), before.is_closed()), (2, 1, false));
    assert_eq!((after.times_entered(), after.times_exited(), after.is_closed()), (2, 2, true));
}

#[rstest]
fn events_know_their_message_and_place(spans: SpanAssertions) {
    let _checkout = info_span!("checkout").entered();
    info_span!("charge").in_scope(|| warn!(attempt = 2, "declined {}", "again"));
    info!(total = 30);

    let trace = spans.trace();
    let [declined, total] = trace.events().collect::<Vec<_>>()[..] else { panic!("{trace}") };
    assert_eq!((declined.message(), total.message()), (Some("declined again"), None));
    assert_eq!(*declined.metadata().level(), Level::WARN);
    assert_eq!(shown(declined.fields()), ["message=declined again", "attempt=2"]);
    assert_eq!(names(declined.ancestors()), ["charge", "checkout"]);
    assert_eq!(shown(total.parent().unwrap().events().flat_map(|event| event.fields())), ["total=30"]);
}

#[rstest]
fn a_value_answers_only_for_its_type(spans: SpanAssertions) {
    info!(small = 3_u128, negative = -3, large = u64::MAX, float = 0.5, flag = true, string = "3", text = ?3);
    let trace = spans.trace();
    let read = |name| {
        let value = trace.events().next().unwrap().field(name).unwrap();
        (value.as_i64(), value.as_u64(), value.as_f64(), value.as_bool(), value.as_str())
    };
    assert_eq!(read("small"), (Some(3), Some(3), None, None, None));
    assert_eq!(read("negative"), (Some(-3), None, None, None, None));
    assert_eq!(read("large"), (None, Some(u64::MAX), None, None, None));
    assert_eq!(read("float"), (None, None, Some(0.5), None, None));
    assert_eq!(read("flag"), (None, None, None, Some(true), None));
    assert_eq!(read("string"), (None, None, None, None, Some("3")));
    assert_eq!(read("text"), (None, None, None, None, Some("3")));
}

#[rstest]
fn a_trace_outlives_its_scope_and_crosses_threads(spans: SpanAssertions) {
    info!("paid");
    let trace = spans.trace();
    drop(spans);
    assert_eq!(std::thread::spawn(move || trace.events().count()).join().unwrap(), 1);
}

#[test]
fn a_trace_and_its_views_can_be_taken_into_catch_unwind() {
    let spans = tracing_span_assertions::SpanAssertions::scope();
    tracing::info_span!("job").in_scope(|| tracing::info!("done"));
    let trace = spans.trace();
    let (span, event) = (trace.find_spans("job").next().unwrap(), trace.find_events("done").next().unwrap());
    let drawing = trace.drawing();
    let seen = std::panic::catch_unwind(|| (span.name(), event.message().is_some(), drawing.to_string()));
    assert_eq!(seen.unwrap(), ("job", true, trace.to_string()));
    assert_eq!(std::panic::catch_unwind(move || trace.find_spans("job").count()).unwrap(), 1);
}
