//! Every condition picks some of one program's spans or events, and leaves the others.

use rstest::rstest;
use tracing::field::Empty;
use tracing::{Level, debug_span, error, info, info_span, trace, warn, warn_span};
use tracing_span_assertions::expect::{self, EventMatcher, SpanMatcher, any_event, any_span, contains, span};
use tracing_span_assertions::{Lint, SpanAssertions, spans};

use crate::support::{Chain, assert_contains, panic_of};

mod cards {
    pub(super) fn charge() -> tracing::Span {
        tracing::info_span!(target: "shop::pay", "charge", amount = 25, currency = "EUR")
    }
}

fn program() {
    trace!(target: "shop", "started");
    let checkout = info_span!(target: "shop", "checkout", order = 7, coupon = Empty).entered();
    let charge = cards::charge().entered();
    charge.record("amount", 30);
    warn!(name: "declined", target: "shop::pay", attempt = 1, "card declined");
    debug_span!(target: "shop::payroll", "query").in_scope(|| info!(target: "db", "rows read"));
    let error = Chain::of(&["gave up", "token hunter2 expired"]);
    error!(target: "shop", parent: &*checkout, error = error.as_error(), "failed");
    info!(target: "shop", parent: None, "detached");
    info_span!(target: "mail", parent: &*checkout, "receipt");
    warn_span!(target: "mail", parent: None, "audit").follows_from(&*charge);
}

#[rstest]
#[case::any(any_span(), &["checkout", "charge", "query", "receipt", "audit"])]
#[case::name(span("charge"), &["charge"])]
#[case::name_is_exact(span("charg"), &[])]
#[case::second_name_replaces(span("charge").with_name("query"), &["query"])]
#[case::target(any_span().with_target("shop"), &["checkout"])]
#[case::second_target_replaces(any_span().with_target("shop").with_target("mail"), &["receipt", "audit"])]
#[case::under_target(any_span().under_target("shop"), &["checkout", "charge", "query"])]
#[case::under_target_takes_whole_segments(any_span().under_target("shop::pay"), &["charge"])]
#[case::prefixes_add_up(any_span().under_target("mail").under_target("shop"), &[])]
#[case::module(any_span().in_module("suite::verdict::conditions::cards"), &["charge"])]
#[case::module_and_below(any_span().in_module("suite").under_target("shop::pay"), &["charge"])]
#[case::module_takes_whole_segments(any_span().in_module("suite::verdict::conditions::card"), &[])]
#[case::level(any_span().at_level(Level::INFO), &["checkout", "charge", "receipt"])]
#[case::second_level_replaces(any_span().at_level(Level::INFO).at_level(Level::DEBUG), &["query"])]
#[case::at_or_above(any_span().at_or_above(Level::INFO), &["checkout", "charge", "receipt", "audit"])]
#[case::declared_as_empty(any_span().with_span_field("coupon"), &["checkout"])]
#[case::latest_value(any_span().with_field("amount", 30), &["charge"])]
#[case::overwritten_value(any_span().with_field("amount", 25), &[])]
#[case::value_of_another_field(any_span().with_field("currency", 30), &[])]
#[case::fields_add_up(any_span().with_field("amount", 30).with_field("currency", "USD"), &[])]
#[case::empty_has_no_value(any_span().with_field("coupon", expect::any_value()), &[])]
#[case::without_field(any_span().without_field("order"), &["charge", "query", "receipt", "audit"])]
#[case::without_empty_field(span("checkout").without_field("coupon"), &["checkout"])]
#[case::any_field(any_span().with_any_field("EUR"), &["charge"])]
#[case::any_field_overwritten(any_span().with_any_field(25), &["charge"])]
#[case::any_field_recorded_late(any_span().with_any_field(30), &["charge"])]
#[case::no_fields(any_span().with_no_other_fields(), &["query", "receipt", "audit"])]
#[case::no_other_fields(any_span().with_no_other_fields().with_field("order", 7), &["checkout"])]
#[case::declared_counts_as_named(any_span().with_span_field("order").with_no_other_fields(), &["checkout"])]
#[case::another_field(any_span().with_field("amount", 30).with_no_other_fields(), &[])]
#[case::parent(any_span().with_parent("checkout"), &["charge", "receipt"])]
#[case::parent_with_late_value(any_span().with_parent(any_span().with_field("amount", 30)), &["query"])]
#[case::explicit_parent(any_span().with_explicit_parent("checkout"), &["receipt"])]
#[case::contextual_parent(any_span().with_contextual_parent("checkout"), &["charge"])]
#[case::without_parent(any_span().without_parent(), &["checkout", "audit"])]
#[case::explicit_root(any_span().with_explicit_root(), &["audit"])]
#[case::contextual_root(any_span().with_contextual_root(), &["checkout"])]
#[case::within(any_span().within("checkout"), &["charge", "query", "receipt"])]
#[case::within_adds_up(any_span().within("checkout").within("charge"), &["query"])]
#[case::within_nests(any_span().within(span("checkout").within("charge")), &[])]
#[case::parent_name_is_any_ancestor(any_span().with_parent_name("checkout"), &["charge", "query", "receipt"])]
#[case::follows_from(any_span().follows_from("charge"), &["audit"])]
#[case::follows_from_has_a_direction(any_span().follows_from("audit"), &[])]
fn spans_that_match(spans: SpanAssertions, #[case] matcher: SpanMatcher, #[case] names: &[&str]) {
    // Some cases match nothing on purpose.
    spans.allow(Lint::Vacuous);
    spans.span(&matcher).was_created_exactly(names.len()).mandatory();
    program();
    assert_eq!(spans.trace().find_spans(matcher).map(|span| span.name()).collect::<Vec<_>>(), names);
}

#[rstest]
#[case::any(any_event(), &["started", "card declined", "rows read", "failed", "detached"])]
#[case::message("failed".into(), &["failed"])]
#[case::message_is_exact("card".into(), &[])]
#[case::message_pattern(contains("card").into(), &["card declined"])]
#[case::messages_add_up(expect::event(contains("d")).with_message(contains("f")), &["failed"])]
#[case::name(any_event().with_name("declined"), &["card declined"])]
#[case::name_is_not_the_message(any_event().with_name("failed"), &[])]
#[case::target(any_event().with_target("db"), &["rows read"])]
#[case::under_target(any_event().under_target("shop::pay"), &["card declined"])]
#[case::module(expect::event("failed").in_module("suite::verdict::conditions"), &["failed"])]
#[case::other_module(any_event().in_module("shop"), &[])]
#[case::level(any_event().at_level(Level::WARN), &["card declined"])]
#[case::at_or_above(any_event().at_or_above(Level::WARN), &["card declined", "failed"])]
#[case::field(any_event().with_field("attempt", 1), &["card declined"])]
#[case::field_of_a_span(any_event().with_field("order", 7), &[])]
#[case::error(any_event().with_field("error", "gave up"), &["failed"])]
#[case::source_is_not_the_value(any_event().with_field("error", contains("hunter2")), &[])]
#[case::without_field(any_event().at_or_above(Level::WARN).without_field("attempt"), &["failed"])]
#[case::any_field_in_a_source(any_event().with_any_field(contains("hunter2")), &["failed"])]
#[case::any_field_in_the_message(any_event().with_any_field(contains("rows")), &["rows read"])]
#[case::only_a_message(expect::event(contains("ed")).with_no_other_fields(), &["started", "detached"])]
#[case::unmatched_message_is_another_field(any_event().with_field("attempt", 1).with_no_other_fields(), &[])]
#[case::parent(any_event().with_parent("charge"), &["card declined"])]
#[case::explicit_parent(any_event().with_explicit_parent(any_span()), &["failed"])]
#[case::contextual_parent(any_event().with_contextual_parent(any_span()), &["card declined", "rows read"])]
#[case::without_parent(any_event().without_parent(), &["started", "detached"])]
#[case::explicit_root(any_event().with_explicit_root(), &["detached"])]
#[case::contextual_root(any_event().with_contextual_root(), &["started"])]
#[case::within(any_event().within("charge"), &["card declined", "rows read"])]
#[case::parent_name(any_event().with_parent_name("query"), &["rows read"])]
fn events_that_match(spans: SpanAssertions, #[case] matcher: EventMatcher, #[case] messages: &[&str]) {
    // Some cases just miss an event on purpose.
    spans.allow(Lint::NearMiss);
    spans.event(&matcher).was_emitted_exactly(messages.len()).mandatory();
    program();
    let trace = spans.trace();
    assert_eq!(trace.find_events(matcher).filter_map(|event| event.message()).collect::<Vec<_>>(), messages);
}

#[rstest]
fn builders_take_conditions_before_and_after_a_criterion(spans: SpanAssertions) {
    program();
    let charged = |amount| spans.build().within("checkout").was_created().with_field("amount", amount);
    assert!(charged(30).finalize().try_assert());
    assert!(!charged(31).finalize().try_assert());
    let declined = |attempt| spans.any_event().within("charge").was_emitted().with_field("attempt", attempt);
    assert!(declined(1).finalize().try_assert());
    assert!(!declined(2).finalize().try_assert());
}

#[rstest]
fn a_late_value_changes_the_answer_for_earlier_steps(spans: SpanAssertions) {
    let paid = span("order").with_field("state", "paid");
    let entered = spans.span(&paid).was_entered_exactly(1).finalize();
    let below = spans.event("packed").within(&paid).was_emitted_exactly(1).finalize();
    let order = info_span!("order", state = Empty);
    order.in_scope(|| info_span!("pack").in_scope(|| info!("packed")));

    for (state, holds) in [("new", false), ("paid", true), ("refunded", false), ("paid", true)] {
        order.record("state", state);
        assert_eq!((entered.try_assert(), below.try_assert()), (holds, holds), "when {state}");
    }
}

#[rstest]
fn a_late_link_changes_the_answer_for_earlier_steps(spans: SpanAssertions) {
    let worked = spans.event("working").within(any_span().follows_from("enqueue")).was_emitted().finalize();
    let job = info_span!("job");
    job.in_scope(|| info!("working"));
    assert!(!worked.try_assert());
    job.follows_from(&info_span!("enqueue"));
    assert!(worked.try_assert());
}

#[rstest]
fn a_late_value_on_a_younger_cause_changes_the_answer(spans: SpanAssertions) {
    let urgent = any_span().with_field("urgent", true);
    let hurried = spans.span("job").follows_from(urgent).was_created().finalize();
    let (job, cause) = (info_span!("job"), info_span!("request", urgent = false));
    job.follows_from(&cause);
    assert!(!hurried.try_assert());
    cause.record("urgent", true);
    assert!(hurried.try_assert());
}

#[rstest]
fn an_id_outside_a_sequence_is_refused(spans: SpanAssertions) {
    let id = expect::id();
    for refusal in [
        panic_of(|| spans.span(&id)),
        panic_of(|| spans.any_span().with_id(&id)),
        panic_of(|| spans.any_event().within(span("job").with_parent(&id))),
        panic_of(|| spans.trace().find_spans(&id).count()),
    ] {
        assert_contains(&refusal, "use it in `sequence()`");
    }
}

#[test]
fn matchers_describe_themselves() {
    let charge = span("charge").under_target("shop").with_field("amount", 1..=30).within("checkout");
    let declined = expect::event(contains("declined")).at_or_above(Level::WARN).with_parent(&charge);
    let named = any_event().with_name("audit").with_field("user", expect::starts_with("a"));
    insta::assert_snapshot!(format!("{named}\n{charge}\n{declined:?}"), @r#"
    any event named "audit", with user starting with "a"
    span "charge" under target "shop", with amount in 1..=30, within span "checkout"
    any event at or above WARN, with message containing "declined", with parent (span "charge" under target "shop", with amount in 1..=30, within span "checkout")
    "#);
}
