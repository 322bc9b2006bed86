//! `signed` says what the real OpenTelemetry exporter gets as a number.

use opentelemetry::Value;
use opentelemetry::trace::TracerProvider;
use opentelemetry_sdk::trace::{InMemorySpanExporter, SdkTracerProvider};
use rstest::rstest;
use tracing::{info, info_span};
use tracing_span_assertions::expect::{any_span, any_value, signed, unsigned};
use tracing_span_assertions::{SpanAssertions, spans};

use crate::support::{assert_contains, report};

#[rstest]
#[case::signed(|| drop(info_span!("request", status = 200)), true)]
#[case::widened(|| drop(info_span!("request", status = i64::from(200_u16))), true)]
#[case::unsigned(|| drop(info_span!("request", status = 200_u16)), false)]
#[case::text(|| drop(info_span!("request", status = %200)), false)]
fn the_recipe_holds_when_the_exporter_gets_a_number(#[case] code: fn(), #[case] is_a_number: bool) {
    let exporter = InMemorySpanExporter::default();
    let provider = SdkTracerProvider::builder().with_simple_exporter(exporter.clone()).build();
    let layer = tracing_opentelemetry::layer().with_tracer(provider.tracer("test"));
    let spans = SpanAssertions::options().with_layer(layer).scope();
    let recipe = spans.span("request").each(any_span().with_field("status", signed(200))).finalize();
    code();

    let exported = exporter.get_finished_spans().unwrap();
    let status = exported[0].attributes.iter().find(|it| it.key.as_str() == "status").unwrap();
    assert_eq!([status.value == Value::I64(200), recipe.try_assert()], [is_a_number; 2]);
}

#[rstest]
fn each_kind_has_every_width_and_only_its_values(spans: SpanAssertions) {
    info!(a = 7_u8, b = 7_u128, c = 7_i8, d = 7_i128, e = 7.0, f = ?7);
    let fields = |pattern: &_| {
        let has = |name: &&str| {
            spans
                .trace()
                .find_events(tracing_span_assertions::expect::any_event().with_field(*name, pattern))
                .count()
                == 1
        };
        ["a", "b", "c", "d", "e", "f"].into_iter().filter(has).collect::<String>()
    };
    assert_eq!([unsigned(any_value()), signed(1..9), signed(8)].each_ref().map(fields), ["ab", "cd", ""]);

    let trace = spans.trace();
    let event = trace.events().next().unwrap();
    assert_eq!(event.field("a"), event.field("c"));
    spans.any_event().with_field("a", signed(7)).was_emitted().mandatory();
    assert_contains(&report(spans), "(an unsigned integer never matches a signed integer)");
}
