use insta::assert_snapshot;
use rstest::rstest;
use tracing::{info, info_span};
use tracing_span_assertions::expect::{any_value, span};
use tracing_span_assertions::{Lint, SpanAssertions, spans};

use super::{assert_fires, assert_silent, text};

fn request() {
    let request = info_span!("request", path = "/").entered();
    request.record("cache_hit", true);
    info_span!("db").in_scope(|| info!("loaded"));
    info_span!("template");
}

#[rstest]
fn the_warning(spans: SpanAssertions) {
    spans.span("db").within("render").was_not_created().mandatory();
    spans.span("db").within(span("request").with_field("cache_hit", true)).was_not_created().mandatory();
    request();
    assert_snapshot!(text(spans), @r#"
    warning[vacuous]: this assertion could not have failed: span "db" was recorded, but no span "render"
      --> tests/suite/verdict/lints/vacuous.rs:N
       = help: name the span that the code has now; if that rightly did not run, assert that it was not created
       = note: `spans.allow(Lint::Vacuous)` allows this

    warning[vacuous]: this assertion could not have failed: no span named "request" declares the field "cache_hit"
      --> tests/suite/verdict/lints/vacuous.rs:N
       = help: name a field that it has, or declare `cache_hit = tracing::field::Empty` for `record`; to forbid the field, use `with_span_field`
       = note: `spans.allow(Lint::Vacuous)` allows this
    "#);
}

type Asks = fn(&SpanAssertions);

#[rstest]
#[case::parent(|it: &SpanAssertions| it.event("loaded").with_parent("render").was_not_emitted().assert())]
#[case::another_value(|it: &SpanAssertions| it.span("db").within(span("request").with_field("path", "/a")).was_created_at_most(2).assert())]
#[case::own_field(|it: &SpanAssertions| it.span("db").with_field("error", any_value()).was_not_created().assert())]
#[case::every_alternative(|it: &SpanAssertions| it.span("db").or("template").within("render").was_not_created().assert())]
fn fires(spans: SpanAssertions, #[case] ask: Asks) {
    request();
    ask(&spans);
    assert_fires(Lint::Vacuous, spans);
}

#[rstest]
#[case::it_could_have(|it: &SpanAssertions| it.span("db").within("template").was_not_created().assert())]
#[case::no_subject(|it: &SpanAssertions| it.span("mail").within("render").was_not_created().assert())]
#[case::no_such_span(|it: &SpanAssertions| it.span("mail").with_field("to", "ann").was_not_created().assert())]
#[case::declared(|it: &SpanAssertions| it.span("request").with_field("path", "/a").was_not_created().assert())]
#[case::forbidden(|it: &SpanAssertions| it.span("request").with_span_field("password").was_not_created().assert())]
#[case::one_alternative(|it: &SpanAssertions| it.span("db").within(span("render").or("template")).was_not_created().assert())]
#[case::earlier_span(|it: &SpanAssertions| {
    it.span("db").within("template").starting_now().was_not_created().mandatory();
    info_span!("db");
})]
fn is_silent(spans: SpanAssertions, #[case] ask: Asks) {
    request();
    ask(&spans);
    assert_silent(spans);
}
