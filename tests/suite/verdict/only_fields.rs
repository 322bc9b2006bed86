//! `with_only_fields`, the allow-list of fields.

use rstest::rstest;
use tracing::field::Empty;
use tracing::{info, info_span};
use tracing_span_assertions::expect::any_event;
use tracing_span_assertions::{SpanAssertions, spans};

use crate::support::{assert_contains, report};

#[rstest]
#[case::all(|| info!(job.id = 7, attempt = 1, "started"), true)]
#[case::fewer(|| info!(attempt = 1), true)]
#[case::only_a_message(|| info!("started"), true)]
#[case::another_without_a_value(|| info!(user = None::<u8>, "started"), true)]
#[case::another(|| info!(job.id = 7, user = "ann", "started"), false)]
fn on_an_event(spans: SpanAssertions, #[case] code: fn(), #[case] holds: bool) {
    code();
    let listed = spans.any_event().with_only_fields(["job.id", "attempt"]).was_emitted().finalize();
    assert_eq!(listed.try_assert(), holds);
}

#[rstest]
fn a_late_value_counts_and_a_span_has_no_message_of_right(spans: SpanAssertions) {
    let listed = spans.any_span().with_only_fields(vec!["id".to_owned()]).was_created().finalize();
    let job = info_span!("job", id = 7, message = Empty);
    assert!(listed.try_assert());
    job.record("message", "done");
    assert!(!listed.try_assert());
}

#[rstest]
fn the_report_names_the_field(spans: SpanAssertions) {
    spans.any_event().each(any_event().with_only_fields(["job.id", "atempt"])).mandatory();
    info!(job.id = 7, attempt = 1, email = "ann@example.com", "started");
    let report = report(spans);
    assert_contains(&report, "each to match any event with only the fields [job.id, atempt]");
    assert_contains(
        &report,
        r#"it has attempt, email, which the list does not allow; did you mean "attempt" by "atempt"?"#,
    );
}
