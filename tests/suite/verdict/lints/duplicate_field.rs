use insta::assert_snapshot;
use rstest::rstest;
use tracing_span_assertions::{Lint, SpanAssertions, spans};

use super::{assert_fires, assert_silent, text};
use tracing::field::Empty;
use tracing::{info, info_span, instrument};

#[rstest]
fn the_warning(spans: SpanAssertions) {
    info!(message = "card declined", "payment failed");
    assert_snapshot!(text(spans), @r#"
    warning[duplicate_field]: the field "message" is given twice
      --> tests/suite/verdict/lints/duplicate_field.rs:N
       = note: JSON output keeps only one of the values
       = help: rename the field: the text after the fields is called `message` too
       = note: `spans.allow(Lint::DuplicateField)` allows this
    "#);
}

#[rstest]
#[case::event(|| info!(id = 1, user = "ann", id = 2))]
#[case::span(|| drop(info_span!("job", id = 1, id = 1)))]
#[case::filled_in_later(|| _ = info_span!("job", id = Empty, id = 1).record("id", 2))]
fn fires(spans: SpanAssertions, #[case] code: fn()) {
    code();
    assert_fires(Lint::DuplicateField, spans);
}

#[instrument(fields(id = id + 1))]
fn overrides_its_argument(id: u32) {}

#[rstest]
#[case::span_and_its_event(|| info_span!("job", id = 1).in_scope(|| info!(id = 2)))]
#[case::only_a_message_field(|| info!(message = "paid"))]
#[case::dotted(|| info!(user.id = 1, order.id = 2, id = 3))]
#[case::twin_stays_empty(|| drop(info_span!("job", id = 1, id = Empty)))]
#[case::recorded_again(|| _ = info_span!("job", id = 1).record("id", 2))]
#[case::instrument(|| overrides_its_argument(1))]
fn is_silent(spans: SpanAssertions, #[case] code: fn()) {
    code();
    assert_silent(spans);
}
