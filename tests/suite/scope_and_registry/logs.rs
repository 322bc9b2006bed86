//! `logs`, `logs_contain` and `with_line`. `tests/properties` compares the lines with `fmt`'s.

use rstest::rstest;
use tracing::{error, info, info_span, warn};
use tracing_span_assertions::expect::contains;
use tracing_span_assertions::{AssertionRegistry, AssertionsLayer, Lint, SpanAssertions, spans};
use tracing_subscriber::layer::SubscriberExt;

use crate::support::{assert_contains, panic_of, report};

#[rstest]
fn an_inner_scope_has_only_its_own_lines(spans: SpanAssertions) {
    let _job = info_span!("job", row = 0).entered();
    info!(target: "shop", "first");
    let inner = SpanAssertions::scope();
    error!(target: "shop", "second");
    assert_eq!(inner.logs(), ["ERROR job{row=0}: shop: second"]);
    assert_eq!([&spans, &inner].map(|it| it.logs_contain("first")), [true, false]);
}

#[rstest]
fn polling_sees_each_new_line(spans: SpanAssertions) {
    for row in 0..100 {
        assert_eq!(spans.logs_contain("row=50"), row > 50);
        info!(row);
    }
}

#[rstest]
fn a_miss_shows_the_line(spans: SpanAssertions) {
    warn!(target: "shop", user = "ann", "declined");
    spans.event("declined").with_line(contains("user=bob")).was_emitted().mandatory();
    assert_contains(&report(spans), r#"its line is " WARN shop: declined user=\"ann\"", expected"#);
}

#[test]
fn an_incomplete_trace_gives_no_answer() {
    let spans = SpanAssertions::options().with_memory_limit(1024).scope();
    (0..1000).for_each(|row| info!(row));
    assert_contains(&panic_of(|| spans.logs_contain("row=999")), "memory limit");
    assert!(spans.logs().len() < 1000);
    assert_contains(&report(spans), "`logs()`");
}

#[rstest]
#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_false_in_a_blind_scope_warns_until_the_text_is_there(spans: SpanAssertions) {
    assert!(!spans.logs_contain("paid"));
    assert_eq!(spans.warnings()[0].lint(), Lint::UnseenWork);
    info!("paid");
    assert!(spans.logs_contain("paid"));
    assert!(spans.warnings().is_empty());
}

#[test]
fn a_registry_has_lines_too_after_it_has_forgotten() {
    let registry = AssertionRegistry::default();
    let _default = tracing::subscriber::set_default(
        tracing_subscriber::registry().with(AssertionsLayer::new(&registry)),
    );
    let job = info_span!("job", state = "new").entered();
    let late = registry
        .any_event()
        .with_line(contains(r#"job{state="new" state="done"}"#))
        .was_emitted_once()
        .finalize();
    info!("early");
    job.record("state", "done");
    info!(parent: None, flood = "x".repeat(600 << 10));
    assert!(!late.try_assert());
    info!("late");
    late.assert();
}
