//! Bridges from other logging systems, which have one callsite and build a `FieldSet` for each call.

use rstest::rstest;
use tracing::callsite::{Callsite, DefaultCallsite};
use tracing::field::{FieldSet, Value};
use tracing::metadata::Kind;
use tracing::{Event, Level, Metadata, Span};
use tracing_span_assertions::{Lint, SpanAssertions, expect, spans};

use crate::support::Output;

static CALLSITE: DefaultCallsite = DefaultCallsite::new(&METADATA);
static METADATA: Metadata<'static> = tracing_core::metadata! {
    name: "bridge", target: "bridge", level: Level::INFO, fields: &["message"], callsite: &CALLSITE, kind: Kind::EVENT
};

fn with_values<R>(
    names: &'static [&'static str; 2],
    values: [&str; 2],
    then: impl FnOnce(&tracing::field::ValueSet<'_>) -> R,
) -> R {
    let set = FieldSet::new(names, CALLSITE.metadata().callsite());
    let fields: Vec<_> = set.iter().collect();
    then(&set.value_set(&[0, 1].map(|index| (&fields[index], Some(&values[index] as &dyn Value)))))
}

fn log(names: &'static [&'static str; 2], values: [&str; 2]) {
    with_values(names, values, |values| Event::dispatch(&METADATA, values));
}

#[test]
fn values_have_the_names_that_fmt_gives_them() {
    let output = Output::default();
    let spans = SpanAssertions::options().with_layer(output.layer()).scope();
    log(&["pin", "user"], ["4711", "ann"]);
    log(&["user", "message"], ["bob", "hello"]);

    assert_eq!(output.text(), " INFO pin=\"4711\" user=\"ann\"\n INFO user=\"bob\" hello\n");
    assert_eq!(
        spans.trace().to_string(),
        "INFO (no message) pin=\"4711\" user=\"ann\"\nINFO \"hello\" user=\"bob\""
    );
    spans.allow(Lint::NearMiss);
    spans.event("4711").was_not_emitted().assert();
    spans.any_event().with_any_field(expect::contains("ann")).was_emitted_exactly(1).assert();
}

#[rstest]
fn a_name_that_comes_after_a_check_is_still_found(spans: SpanAssertions) {
    spans.allow(Lint::DuplicateField);
    let paid = spans.any_event().with_field("state", "paid").was_emitted().finalize();
    log(&["message", "user"], ["hello", "ann"]);
    assert!(!paid.try_assert());
    log(&["state", "state"], ["new", "paid"]);
    assert!(paid.try_assert());
}

#[rstest]
fn spans_and_their_late_values_are_named_too(spans: SpanAssertions) {
    let span = with_values(&["user", "state"], ["ann", "new"], |values| Span::new(&METADATA, values));
    with_values(&["state", "rows"], ["done", "3"], |values| span.record_all(values));
    assert_eq!(spans.trace().to_string(), r#"INFO bridge{user="ann" state="done" rows="3"} (open)"#);
}

#[test]
fn a_production_filter_judges_each_call_by_its_own_metadata() {
    let filter = tracing_subscriber::filter::Targets::new().with_target("app", Level::INFO);
    let spans = SpanAssertions::options().with_production_filter(filter).scope();
    let is_enabled = |target| {
        let fields = FieldSet::new(&[], METADATA.callsite());
        spans.dispatch().enabled(&Metadata::new(
            "call",
            target,
            Level::ERROR,
            None,
            None,
            None,
            fields,
            Kind::EVENT,
        ))
    };
    assert_eq!(["app", "other"].map(is_enabled), [true, false]);
}
