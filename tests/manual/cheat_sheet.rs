//! The README's cheat sheet is only compiled as a doctest. Here it runs against a job queue.

use std::time::Duration;

use tokio::time::{Instant, sleep};
use tracing::{Instrument, Level, info, info_span, instrument, warn};
use tracing_span_assertions::prelude::*;

#[rustfmt::skip]
async fn cheat_sheet(spans: &SpanAssertions) {
    let ms = Duration::from_millis;

    // There were three jobs, and one of them had these fields.
    spans.span("job").was_created_exactly(3).mandatory();
    spans.span("job").with_field("id", 2).with_field("kind", "mail").was_created_once().mandatory();
    // `with_parent` means the direct parent, and `within` any ancestor. A root has no parent.
    spans.span("query").with_parent("job").was_created().mandatory();
    spans.event("sent").within(expect::span("job").with_field("id", 2)).was_emitted().mandatory();
    spans.span("queue").without_parent().was_created_once().mandatory();
    // There was no warning or error, except for the retries.
    spans.any_event().at_or_above(Level::WARN).except("retrying").was_not_emitted().mandatory();
    // A message contains this text.
    spans.event(expect::contains("3 jobs")).at_level(Level::INFO).was_emitted().mandatory();
    // Every job has an id, every query is in a job, and no event has a field outside this list.
    spans.span("job").each(expect::any_span().with_field("id", expect::any_value())).mandatory();
    spans.span("query").each(expect::any_span().within("job")).mandatory();
    spans.any_event().each(expect::any_event().with_only_fields(["attempt"])).mandatory();
    // Each job made exactly one query.
    spans.span("query").per("job").was_created_once().mandatory();
    // These happened in this order. Other events may come between, unless you add `only_events()`.
    spans.sequence().event("ready").created("job").closed("job").event("stopped").mandatory();
    // No job was still open at the event "stopped", and none began after it.
    spans.span("job").before("stopped").all_closed().mandatory();
    spans.span("job").after("stopped").was_not_created().mandatory();
    // At most two jobs were in progress at once.
    spans.span("job").had_peak_concurrency(..=2).mandatory();
    // Three retries have two gaps between them. These two lines need a clock: see below.
    spans.event("retrying").had_gaps([ms(100)..ms(110), ms(200)..ms(210)]).mandatory();
    spans.span("query").each(expect::any_span().lasting(..ms(50))).mandatory();
    // This text is in no message and no field.
    spans.secret("hunter2").was_not_recorded().mandatory();
    // Wait for a background task, for 5 seconds at most.
    spans.event("stopped").was_emitted().wait_async(ms(5000)).await;
    // Compare the whole tree of spans and events with a snapshot.
    insta::assert_snapshot!(spans.trace().drawing().sorted().redact("attempt"));
}

async fn run_queue() {
    info!("ready");
    tokio::join!(job(1, "report"), job(2, "mail"));
    job(3, "sync").await;
    info!("ran 3 jobs");
    info!("stopped");
}

#[instrument]
async fn job(id: u32, kind: &str) {
    sleep(Duration::from_millis(10)).instrument(info_span!("query")).await;
    match kind {
        "mail" => info!("sent"),
        "sync" => {
            for attempt in 1..=3 {
                warn!(attempt, "retrying");
                sleep(attempt * Duration::from_millis(100)).await;
            }
        }
        _ => {}
    }
}

#[tokio::test(start_paused = true)]
async fn holds_without_a_warning() {
    let spans = SpanAssertions::options().with_clock(Instant::now).scope();
    spans.deny_warnings();
    tokio::spawn(run_queue().instrument(info_span!("queue")));
    cheat_sheet(&spans).await;
}

#[test]
fn is_the_one_in_the_readme() {
    let function_in = |text: &'static str| text.split_once("async fn cheat_sheet")?.1.split("\n}\n").next();
    let ours = function_in(include_str!("cheat_sheet.rs")).unwrap();
    assert_eq!(function_in(include_str!("../../README.md")), Some(ours));
}
