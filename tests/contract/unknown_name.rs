//! The lint `UnknownName`.

use rstest::rstest;
use tracing::{Level, info, info_span, warn};
use tracing_span_assertions::prelude::*;

use crate::support::{CHECK, Project, UPDATE, open, without_places};

fn project() -> Project {
    Project::of(|| {
        info_span!("database", table = "orders").in_scope(|| warn!(attempt = 1, "retry {} has failed", 1));
        info!("{}", "anything");
    })
}

fn warnings(spans: SpanAssertions) -> Vec<String> {
    let warnings = spans.warnings().into_iter().filter(|warning| warning.lint() == Lint::UnknownName);
    let texts = warnings.map(|warning| without_places(&warning.to_string())).collect();
    spans.dismiss();
    texts
}

#[test]
fn the_warning() {
    let spans = project_scope();
    spans.span("db").was_not_created().mandatory();
    insta::assert_snapshot!(warnings(spans).concat(), @r#"
    warning[unknown_name]: this assertion names the span "db", which neither the contract nor the trace has
      --> HERE
       = note: the closest entry is span "database"
       = help: if it was renamed, write the new name; if it is a dependency's, have the contract cover that with `including`
       = note: `spans.allow(Lint::UnknownName)` allows this
    "#);
}

/// A scope whose contract has been read, so that the file may go.
fn project_scope() -> SpanAssertions {
    let project = project();
    let spans = open(CHECK);
    project.contract(&spans).assert();
    spans
}

type Rule = fn(&SpanAssertions) -> Assertion;

#[rstest]
#[case::span(|it: &SpanAssertions| it.span("db").was_created_at_most(1).mandatory(), "the span \"db\"")]
#[case::alternative(|it: &SpanAssertions| it.span("database").or("db").was_not_created().mandatory(), "the span \"db\"")]
#[case::ancestor(|it: &SpanAssertions| it.any_event().within("db").was_not_emitted().mandatory(), "the span \"db\"")]
#[case::message(|it: &SpanAssertions| it.event("attempt 1 has failed").was_not_emitted().mandatory(), "the message")]
#[case::part(|it: &SpanAssertions| it.event(expect::contains("timeout")).was_not_emitted().mandatory(), "the message")]
#[case::if_any(|it: &SpanAssertions| it.any_event().per("db").was_emitted().if_any().mandatory(), "the span \"db\"")]
#[case::sequence(|it: &SpanAssertions| it.sequence().per("db").created("database").if_any().mandatory(), "the span")]
#[case::field(|it: &SpanAssertions| it.any_span().with_field("relation", "a").was_not_created().mandatory(), "the field")]
fn warns(#[case] rule: Rule, #[case] name: &str) {
    let spans = project_scope();
    rule(&spans);
    let warnings = warnings(spans);
    assert!(warnings.len() == 1 && warnings[0].contains(&format!("names {name}")), "{warnings:?}");
}

#[rstest]
#[case::no_name(|it: &SpanAssertions| it.any_event().at_or_above(Level::WARN).was_not_emitted().mandatory())]
#[case::span(|it: &SpanAssertions| it.span("database").was_not_created().mandatory())]
#[case::message(|it: &SpanAssertions| it.event("retry 7 has failed").was_not_emitted().mandatory())]
#[case::part(|it: &SpanAssertions| it.event(expect::contains("7 has failed")).was_not_emitted().mandatory())]
#[case::field(|it: &SpanAssertions| it.any_event().with_field("attempt", 3).was_not_emitted().mandatory())]
#[case::exception(|it: &SpanAssertions| it.any_event().at_level(Level::ERROR).except("gone").was_not_emitted().mandatory())]
#[case::span_in_trace(|it: &SpanAssertions| it.span("setup").with_field("step", 2).was_not_created().mandatory())]
#[case::message_in_trace(|it: &SpanAssertions| it.event("set up").was_emitted_at_most(1).mandatory())]
#[case::rules_nothing_out(|it: &SpanAssertions| it.span("db").or("setup").was_created().mandatory())]
fn is_silent(#[case] rule: Rule) {
    let spans = project_scope();
    info_span!(target: "other", "setup", step = 1).in_scope(|| info!(target: "other", "set up"));
    rule(&spans);
    assert_eq!(warnings(spans), [""; 0]);
}

#[test]
fn does_not_run_without_a_contract_or_during_an_update() {
    let project = project();
    let scopes: [&dyn Fn() -> SpanAssertions; 2] = [&|| open(CHECK), &|| project.scope(UPDATE)];
    for scope in scopes {
        let spans = scope();
        spans.span("db").was_not_created().mandatory();
        assert_eq!(warnings(spans), [""; 0]);
    }
}

#[test]
fn fails_the_test_if_it_is_denied() {
    let project = project();
    let spans = project.scope("deny");
    spans.span("db").was_not_created().assert();
    assert!(spans.verify().unwrap_err().to_string().contains("error[unknown_name]"));
}
