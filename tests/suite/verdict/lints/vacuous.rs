use insta::assert_snapshot;
use rstest::rstest;
use tracing::{Instrument, Level, Span, info, info_span};
use tracing_span_assertions::expect::{any_value, span};
use tracing_span_assertions::{Lint, SpanAssertions, spans};

use super::{assert_fires, assert_silent, text};
use crate::support::{assert_contains, report};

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

#[rstest]
#[case::within(|it: &SpanAssertions| it.span("fetch").within("job").was_not_created().assert())]
#[case::parent(|it: &SpanAssertions| it.event("fetched").with_parent("job").was_not_emitted().assert())]
#[case::per(|it: &SpanAssertions| it.span("fetch").per("job").was_not_created().assert())]
#[case::some_allowed(|it: &SpanAssertions| it.span("fetch").per("job").was_created_at_most(1).assert())]
fn a_span_that_was_never_entered(spans: SpanAssertions, #[case] ask: Asks) {
    let _job = info_span!("job");
    info_span!("fetch").in_scope(|| info!("fetched"));
    ask(&spans);
    let warning = text(spans);
    assert_contains(&warning, "warning[vacuous]: this assertion could not have failed: job at tests");
    assert_contains(&warning, "was never entered, and has nothing in it");
    assert_contains(&warning, "`.instrument(span)`");
}

#[rstest]
#[case::a_child_by_name(|job: &Span| info!(parent: job, "queued"))]
#[case::entered(|job: &Span| job.in_scope(|| ()))]
#[case::another_was_entered(|_: &Span| info_span!("job").in_scope(|| ()))]
fn a_span_that_is_in_use_is_silent(spans: SpanAssertions, #[case] use_it: fn(&Span)) {
    spans.span("fetch").within("job").was_not_created().mandatory();
    let job = info_span!("job");
    use_it(&job);
    info_span!("fetch").in_scope(|| ());
    assert_silent(spans);
}

async fn request_that_spawns(query: fn()) {
    let spawn = async {
        for _ in 0..5 {
            tokio::spawn(async move { query() }).await.unwrap();
        }
    };
    spawn.instrument(info_span!("request", cached = true)).await;
}

#[rstest]
#[case::per(|it: &SpanAssertions| it.span("db").per("request").was_created_at_most(1).assert())]
#[case::within(|it: &SpanAssertions| it.span("db").within("request").was_closed_at_most(3).assert())]
#[tokio::test]
async fn work_that_lost_its_parent(
    spans: SpanAssertions,
    #[case] ask: Asks,
    #[values(|| drop(info_span!("db")), || info_span!("load").in_scope(|| drop(info_span!("db"))))]
    query: fn(),
) {
    request_that_spawns(query).await;
    ask(&spans);
    let warning = text(spans);
    assert_contains(&warning, "warning[vacuous]: this assertion could not have failed: db at tests");
    assert_contains(&warning, "is outside request{cached=true}");
    assert_contains(&warning, "`.in_current_span()`");
}

fn query_after_a_request() {
    info_span!("request").in_scope(|| ());
    info_span!("db");
}

fn query_in_another_span_during_a_request() {
    let request = info_span!("request");
    request.in_scope(|| ());
    info_span!("refresh").in_scope(|| drop(info_span!("db")));
}

#[rstest]
fn work_beside_a_span_is_silent_within_the_bound(
    spans: SpanAssertions,
    #[values(query_after_a_request, query_in_another_span_during_a_request)] run: fn(),
) {
    spans.span("db").per("request").was_created_at_most(1).mandatory();
    run();
    run();
    assert_silent(spans);
}

#[rstest]
#[case::beside_it(false)]
#[case::around_it(true)]
fn work_in_an_older_span_is_suspect_only_if_that_is_around(spans: SpanAssertions, #[case] is_around: bool) {
    let older = info_span!("older");
    let request = if is_around { info_span!(parent: &older, "request") } else { info_span!("request") };
    request.in_scope(|| ());
    older.in_scope(|| (0..3).for_each(|_| info!("query")));
    spans.event("query").within("request").was_emitted_at_most(1).assert();
    assert_eq!(text(spans).contains("is outside request"), is_around);
}

#[rstest]
fn work_after_a_span_is_suspect_beyond_the_bound(spans: SpanAssertions) {
    query_after_a_request();
    info_span!("db");
    spans.span("db").per("request").was_created_at_most(1).assert();
    assert_contains(&text(spans), "is outside request");
}

#[rstest]
#[case::by_its_message(|it: &SpanAssertions| it.event("slow").per("request").was_emitted_at_most(1).assert(), 1)]
#[case::by_its_level(|it: &SpanAssertions| it.any_event().at_level(Level::WARN).per("request").was_emitted_at_most(1).assert(), 0)]
fn one_root_during_a_span_is_suspect_only_if_it_is_named(
    spans: SpanAssertions,
    #[case] ask: Asks,
    #[case] warnings: usize,
) {
    let request = info_span!("request");
    request.in_scope(|| ());
    tracing::warn!("slow");
    ask(&spans);
    assert_eq!(spans.warnings().len(), warnings);
    spans.allow(Lint::Vacuous);
}

#[rstest]
#[tokio::test]
async fn detached_work_may_be_asserted_to_be_outside(spans: SpanAssertions) {
    spans.span("db").within("request").was_not_created().mandatory();
    spans.span("db").per("request").was_not_created().mandatory();
    request_that_spawns(|| drop(info_span!("db"))).await;
    assert_silent(spans);
}

#[rstest]
#[case::in_another_request(|| (), || info_span!("request", cached = false).in_scope(|| drop(info_span!("db"))))]
#[case::at_the_start(|| drop(info_span!("db")), || ())]
#[case::in_a_later_job(|| (), || info_span!("cleanup").in_scope(|| drop(info_span!("db"))))]
#[case::a_root_on_purpose(|| (), || drop(info_span!(parent: None, "db")))]
#[tokio::test]
async fn work_that_belongs_elsewhere_is_silent(
    spans: SpanAssertions,
    #[case] before: fn(),
    #[case] after: fn(),
) {
    let cached = span("request").with_field("cached", true);
    spans.span("db").per(&cached).was_created_at_most(1).mandatory();
    spans.span("db").within(&cached).was_not_created().mandatory();
    before();
    request_that_spawns(|| ()).await;
    after();
    assert_silent(spans);
}

#[rstest]
#[case::within(|it: &SpanAssertions| drop(it.span("fetch").within("job").was_created().mandatory()))]
#[case::nothing_ran(|it: &SpanAssertions| drop(it.event("done").within("job").was_emitted().mandatory()))]
#[case::per(|it: &SpanAssertions| drop(it.span("fetch").per("job").was_created().mandatory()))]
fn a_failure_says_that_the_span_was_never_entered(spans: SpanAssertions, #[case] ask: Asks) {
    ask(&spans);
    let _job = info_span!("job");
    info_span!("fetch").in_scope(|| ());
    assert_contains(&report(spans), "was never entered, and has nothing in it;");
}

#[rstest]
#[tokio::test]
async fn a_failure_says_that_the_work_lost_its_parent(spans: SpanAssertions) {
    spans.span("db").within("request").was_created().mandatory();
    spans.span("db").per("request").was_created().mandatory();
    request_that_spawns(|| drop(info_span!("db"))).await;
    assert_eq!(report(spans).matches("does not inherit the current span").count(), 2);
}
