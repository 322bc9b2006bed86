//! Steps in order.

use rstest::rstest;
use tracing::field::Empty;
use tracing::{info, info_span};
use tracing_span_assertions::assertion::{Constrained, NoCriteria, SequenceBuilder};
use tracing_span_assertions::expect::{self, any_span, span};
use tracing_span_assertions::{SpanAssertions, spans};

type Start = SequenceBuilder<NoCriteria>;
type Steps = fn(Start) -> SequenceBuilder<Constrained>;

fn run_a_job() {
    let enqueue = info_span!("enqueue");
    let job = info_span!("job", state = "new", result = Empty);
    job.follows_from(&enqueue);
    drop(enqueue);
    job.in_scope(|| {
        info!("started");
        job.record("state", "running");
        info!("finished");
    });
    job.record("state", "done");
}

fn in_state(state: &str) -> expect::SpanMatcher {
    span("job").with_field("state", state)
}

fn visit(start: Start) -> SequenceBuilder<Constrained> {
    start.entered("job").event("started").event("finished").exited("job")
}

#[rstest]
#[case::created(|it: Start| it.created("enqueue").created("job"), |it: Start| it.created("job").created("enqueue"))]
#[case::entered(|it: Start| it.entered("job").event("started"), |it: Start| it.event("started").entered("job"))]
#[case::exited(|it: Start| it.event("finished").exited("job"), |it: Start| it.exited("job").event("finished"))]
#[case::closed(|it: Start| it.closed("enqueue").entered("job"), |it: Start| it.closed("job").exited("job"))]
#[case::a_step_is_used_once(|it: Start| it.event("started"), |it: Start| it.event("started").event("started"))]
#[case::recorded(
    |it: Start| it.recorded("job", "state", "running").recorded("job", "state", "done"),
    |it: Start| it.recorded("job", "state", "done").recorded("job", "state", "running"),
)]
#[case::recorded_field(|it: Start| it.recorded("job", "state", "done"), |it: Start| it.recorded("job", "result", "done"))]
#[case::creation_is_no_record(|it: Start| it.created(in_state("new")), |it: Start| it.recorded("job", "state", "new"))]
#[case::linked(|it: Start| it.linked("job", "enqueue"), |it: Start| it.linked("enqueue", "job"))]
#[case::linked_cause(|it: Start| it.linked("job", any_span()), |it: Start| it.linked("job", "other"))]
#[case::fields_as_they_were(
    |it: Start| it.entered(in_state("new")).exited(in_state("running")).closed(in_state("done")),
    |it: Start| it.entered(in_state("done")),
)]
#[case::fields_of_a_parent_as_they_were(
    |it: Start| it.event(expect::event("finished").within(in_state("running"))),
    |it: Start| it.event(expect::event("started").within(in_state("running"))),
)]
#[case::a_parent_that_matches_only_later(
    |it: Start| it.event(expect::any_event().within(in_state("running"))),
    |it: Start| it.event(expect::any_event().within(in_state("done"))),
)]
#[case::links_as_they_were(
    |it: Start| it.entered(any_span().follows_from("enqueue")),
    |it: Start| it.created(any_span().follows_from("enqueue")),
)]
#[case::only_events(
    |it: Start| it.event("started").event("finished").only_events(),
    |it: Start| it.event("started").only_events(),
)]
#[case::only_events_before(|it: Start| it.event("finished"), |it: Start| it.only_events().event("finished"))]
#[case::only_events_without_a_listed_one(|it: Start| it.entered("job"), |it: Start| it.entered("job").only_events())]
#[case::only_counts_visits(|it: Start| visit(it).only(), |it: Start| it.event("started").event("finished").only())]
#[case::only_counts_exits(
    |it: Start| it.entered("job").event("started").event("finished").only_events(),
    |it: Start| it.entered("job").event("started").event("finished").only().only_events(),
)]
#[case::only_counts_a_listed_kind(
    |it: Start| it.closed("enqueue").entered("job").event("started").event("finished").exited("job").closed("job").only(),
    |it: Start| visit(it).closed("job").only(),
)]
fn one_holds_and_the_other_fails(spans: SpanAssertions, #[case] holds: Steps, #[case] fails: Steps) {
    holds(spans.sequence()).mandatory();
    let fails = fails(spans.sequence()).finalize();
    run_a_job();
    assert!(fails.check().is_err());
}

#[rstest]
fn only_stops_holding_when_more_happens(spans: SpanAssertions) {
    let alone = spans.sequence().event("paid").only().finalize();
    let loose = spans.sequence().event("paid").finalize();
    info!("paid");
    assert!(alone.try_assert());
    info!("paid");
    assert_eq!((alone.try_assert(), loose.try_assert()), (false, true));
}

#[rstest]
fn starting_now_skips_earlier_steps(spans: SpanAssertions) {
    info!("reserved");
    let whole = spans.sequence().starting_now().event("reserved").event("paid").finalize();
    spans.sequence().event("paid").only().starting_now().mandatory();
    info!("paid");
    assert!(!whole.try_assert());
}

#[rstest]
fn an_id_means_one_span(spans: SpanAssertions) {
    let (first, second) = (info_span!("job"), info_span!("job"));
    first.in_scope(|| ());
    drop(second);

    let job = expect::id();
    let same = spans.sequence().entered(span("job").with_id(&job)).closed(&job).finalize();
    spans.sequence().entered("job").closed("job").assert();
    assert!(!same.try_assert());
    drop(first);
    assert!(same.try_assert());
}

#[rstest]
fn an_id_tries_every_span_it_could_stand_for(spans: SpanAssertions) {
    let (_idle, busy) = (info_span!("job"), info_span!("job"));
    busy.in_scope(|| info_span!("step").in_scope(|| info!("done")));

    let job = expect::id();
    let created = || spans.sequence().created(span("job").with_id(&job));
    created().event(expect::event("done").within(&job)).assert();
    assert!(!created().event(expect::event("done").with_parent(&job)).finalize().try_assert());
}

#[rstest]
fn an_id_binds_to_a_parent_or_a_cause(spans: SpanAssertions) {
    let (first, second) = (info_span!("request", n = 1), info_span!("request", n = 2));
    first.in_scope(|| info!("received"));
    info_span!("job").follows_from(&second);
    drop((first, second));

    let request = expect::id();
    let closed = |n| any_span().with_id(&request).with_field("n", n);
    let received =
        |n| spans.sequence().event(expect::event("received").with_parent(&request)).closed(closed(n));
    let linked = |n| spans.sequence().linked("job", &request).closed(closed(n));
    assert_eq!([1, 2].map(|n| received(n).finalize().try_assert()), [true, false]);
    assert_eq!([1, 2].map(|n| linked(n).finalize().try_assert()), [false, true]);
}

#[rstest]
fn an_id_still_names_a_cause_that_has_closed(spans: SpanAssertions) {
    run_a_job();
    let cause = expect::id();
    let after =
        |name| spans.sequence().created(span(name).with_id(&cause)).entered(any_span().follows_from(&cause));
    assert_eq!(["enqueue", "job"].map(|name| after(name).finalize().try_assert()), [true, false]);
}

#[rstest]
fn a_matcher_is_taken_by_reference_and_a_name_by_value(spans: SpanAssertions) {
    let (job, started) = (span("job"), expect::event("started"));
    spans
        .sequence()
        .entered(&job)
        .event(&started)
        .event(expect::contains("fin"))
        .exited("job".to_owned())
        .mandatory();
    run_a_job();
}

#[rstest]
#[case::alone(&["a", "a", "b"], true)]
#[case::among_others(&["x", "a", "a", "b", "x"], true)]
#[case::after_a_false_start(&["a", "a", "a", "b"], true)]
#[case::interrupted(&["a", "a", "x", "b"], false)]
#[case::unfinished(&["a", "a"], false)]
fn consecutively(spans: SpanAssertions, #[case] messages: &[&str], #[case] holds: bool) {
    let steps = || spans.sequence().event("a").event("a").event("b").consecutively();
    messages.iter().for_each(|message| info!("{message}"));
    assert_eq!(steps().finalize().try_assert(), holds);
    assert_eq!(steps().only_events().finalize().try_assert(), holds && messages.len() == 3);
}
