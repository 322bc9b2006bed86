//! Hundreds of tests share callsites, and each sees only its own spans.

use rstest::rstest;
use tracing::{Instrument, info, instrument};
use tracing_span_assertions::{Lint, SpanAssertions, expect, spans};

#[instrument]
fn checkout(customer: u32, items: usize) {
    (0..items).for_each(pack);
}

#[instrument(level = "trace")]
fn pack(item: usize) {
    info!("packed");
}

fn expect_only(spans: &SpanAssertions, customer: u32, items: usize) {
    let ours = expect::span("checkout").with_field("customer", customer).with_field("items", items);
    spans.span("checkout").was_closed_exactly(1).mandatory();
    spans.span("pack").with_parent(&ours).was_closed_exactly(items).mandatory();
    spans.any_event().was_emitted_exactly(items).mandatory();
}

#[rstest]
fn on_the_test_thread(
    spans: SpanAssertions,
    #[values(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19)] customer: u32,
    #[values(0, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144)] items: usize,
) {
    expect_only(&spans, customer, items);
    checkout(customer, items);
}

#[rstest]
#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn in_a_task(
    spans: SpanAssertions,
    #[values(20, 21, 22, 23, 24, 25, 26, 27, 28, 29)] customer: u32,
    #[values(0, 1, 2, 3, 5, 8)] items: usize,
) {
    spans.allow(Lint::UnseenWork);
    expect_only(&spans, customer, items);
    let task = async move { checkout(customer, items) };
    tokio::spawn(task.instrument(tracing::info_span!("task"))).await.unwrap();
}
