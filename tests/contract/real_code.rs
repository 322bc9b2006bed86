//! The ways in which real programs write their spans and events.

use axum::body::Body;
use axum::http::Request;
use rstest::rstest;
use tower::ServiceExt;
use tower_http::trace::TraceLayer;
use tracing::{Level, event, info, info_span, instrument};
use tracing_span_assertions::SpanAssertions;

use crate::support::{CHECK, Project, UPDATE, assert_contains, open, open_with};

const USER: &str = "user.name";

macro_rules! forwarding {
    ($($arguments:tt)+) => { info!(audit = true, $($arguments)+) };
}

macro_rules! with_its_own_message {
    ($value:expr) => {
        info!("got {}", $value)
    };
}

#[rstest]
#[case::dotted(|value: &str| info!(http.method = value), "fields.\"http.method\" = [\"text\"]")]
#[case::quoted(|value: &str| info!("a b" = value, "paid"), "message = \"paid\"")]
#[case::constant(|value: &str| info!({ USER } = value, "paid"), "fields.\"user.name\" = [\"text\"]")]
#[case::raw(|value: &str| info!(r#"path "C:\{value}""#), r#"message = "path \"C:\\{value}\"""#)]
#[case::multi_line(
    |value: &str| info!(
        // The message is not "this".
        user = "ann",
        "first \
         second
third {value}"
    ),
    r#"message = "first second\nthird {value}""#
)]
#[case::concat(|value: &str| info!(concat!("got ", "{}"), value), "message = \"got {}\"")]
#[case::braces(|value: &str| info!("{{{value}}}"), "message = \"{{{value}}}\"")]
#[case::general_macro(|value: &str| event!(Level::INFO, "got {value}"), "message = \"got {value}\"")]
#[case::literal_as_value(|_: &str| info!(a = "s3cret", "{}", "s3cret"), "message = \"{}\"")]
#[case::message_as_field(|value: &str| info!(message = value), "any_message = true")]
#[case::formatted_field(|value: &str| info!(message = %format!("got {value}")), "message = \"got {value}\"")]
#[case::changed_after_formatting(
    |value: &str| info!(message = format!("got {value}").replace('a', "b")),
    "any_message = true"
)]
#[case::forwarding_macro(|value: &str| forwarding!("got {value}"), "message = \"got {value}\"")]
#[case::wrapping_macro(|value: &str| with_its_own_message!(value), "any_message = true")]
#[case::log(|value: &str| log::warn!("got {value}"), "message = \"got {value}\"\nlevel = \"WARN\"\nwithout")]
fn is_listed_without_its_values(#[case] code: fn(&str), #[case] line: &str) {
    let project = Project::new();
    for (words, value) in [(UPDATE, "s3cret"), (CHECK, "another\nvalue")] {
        let spans = open_with(words, SpanAssertions::options().with_log_records());
        project.contract(&spans).mandatory();
        code(value);
    }
    assert_contains(&project.entries(), line);
    assert!(!project.text().contains("s3cret") && !project.text().contains(".rs"), "{}", project.text());
}

#[test]
fn instrument_with_err_and_ret() {
    #[instrument(target = "shop", err, ret)]
    fn charge(amount: u32) -> Result<u32, &'static str> {
        amount.checked_sub(1).ok_or("declined")
    }
    let project = Project::of(|| _ = charge(1));
    project.accepts(|| _ = charge(2));
    assert_contains(&project.report(|| _ = charge(0)), "+ fields.error = [\"text\"]");
    assert_contains(
        &project.entries(),
        "level = \"INFO\"\nfields.return = [\"text\"]\nparents = [\"charge\"]",
    );
}

#[rstest]
#[case::by_default(Project::covering(|contract| contract), false)]
#[case::included(Project::covering(|contract| contract.including("tower_http")), true)]
fn a_dependency(#[case] project: Project, #[case] is_listed: bool) {
    let request = || {
        let app = axum::Router::<()>::new().layer(TraceLayer::new_for_http());
        futures::executor::block_on(app.oneshot(Request::new(Body::empty()))).unwrap();
    };
    project.update(request);
    project.accepts(request);
    assert_eq!(project.text().contains("name = \"request\""), is_listed, "{}", project.text());
}

#[test]
fn an_inner_scope_checks_only_its_own_part() {
    let project = Project::new();
    for words in [UPDATE, CHECK] {
        let _outer = open(words);
        let request = info_span!("request", status = tracing::field::Empty).entered();
        info!("only in the outer scope");
        let _inner = project.scope(words);
        info!("inside");
        request.record("status", 200);
    }
    assert!(!project.text().contains("outer"));
    assert_contains(&project.text(), "parents = [\"request\"]");
    assert_contains(&project.text(), "fields.status = [\"signed\"]");
}

/// Logs from a source file that does not exist, as every file is missing in a nextest archive.
fn log_without_source(message: &str) {
    let mut record = log::Record::builder();
    record.target("shop").level(log::Level::Info).file(Some("src/gone.rs")).line(Some(1));
    log::logger().log(&record.args(format_args!("{message}")).build());
}

#[rstest]
#[case("sent 4 mails", true)]
#[case("delivered 4 mails", false)]
fn without_the_source_the_messages_are_compared(#[case] message: &str, #[case] holds: bool) {
    let project = Project::of(|| info!(target: "shop", "sent {} mails", 3));
    let spans = open_with(CHECK, SpanAssertions::options().with_log_records());
    project.contract(&spans).mandatory();
    log_without_source(message);
    assert_eq!(spans.verify().is_ok(), holds);
}
