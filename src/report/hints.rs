//! Likely causes, for failures that the trace alone does not explain.

use tracing::Level;
use tracing::level_filters::STATIC_MAX_LEVEL;

use super::evidence::Evidence;
use super::finding::{Finding, named};
use super::near::nearest;
use crate::expect::{Conditions, Counts, Noun};
use crate::matching::Judge;
use crate::store::{Action, Subject};
use crate::text::quote;

/// For when nothing had the name or message that `conditions` ask for.
pub(super) fn nothing_recorded(conditions: &Conditions, evidence: &Evidence<'_>, finding: &mut Finding) {
    let absent = match (conditions.span_name(), conditions.message()) {
        (Some(name), _) => format!("no span named {} was recorded", quote(name)),
        (_, Some(_)) => "no event with that message was recorded".to_owned(),
        _ => format!("no {} was recorded", conditions.noun.word()),
    };
    let names =
        evidence.store.sites().iter().filter(|site| site.metadata.is_span()).map(|it| it.metadata.name());
    let near = conditions.span_name().and_then(|name| nearest(name, names));
    let near = near.map(|near| format!("; did you mean {}?", quote(near))).unwrap_or_default();
    let (since, sight) = if evidence.is_scope {
        ("", "if it ran on another thread or task, that needs a span, `bind`, `bind_future` or `thread_hook`")
    } else {
        (
            " since `finalize()`",
            "the layer sees only the threads that use its subscriber, and only what its filters pass",
        )
    };
    finding.add_all("hint", [&format!("{absent}{since}{near}"), sight]);
    in_another_field(conditions, evidence, finding);
    if evidence.is_scope && evidence.whole.is_empty() {
        finding.add_all(
            "hint",
            [
                "this scope has recorded nothing at all: was it open while the code ran, and checked after?",
                "code under a subscriber of its own is not seen",
            ],
        );
    }
    if evidence.is_filtered {
        finding.add("hint", "this scope's filter may have rejected it");
    }
    if STATIC_MAX_LEVEL < Level::TRACE {
        let level = STATIC_MAX_LEVEL.to_string().to_uppercase();
        finding.add(
            "hint",
            format_args!("a feature of `tracing` compiles levels out: `STATIC_MAX_LEVEL` is {level}"),
        );
    }
}

/// `#[instrument(err)]`, for one, logs its text as a field and has no message.
fn in_another_field(conditions: &Conditions, evidence: &Evidence<'_>, finding: &mut Finding) {
    let Some((_, pattern)) = conditions.message().filter(|(_, it)| it.text().is_some()) else { return };
    let events = evidence.store.steps(evidence.window.clone()).filter(|step| step.action == Action::Emitted);
    let found = events
        .map(|step| evidence.subject(step.subject))
        .find_map(|event| Some((event, event.history().find(|past| pattern.matches(past.value))?.name)));
    if let Some((event, field)) = found {
        finding.add(
            "hint",
            format_args!("{} has that text in {field}, which `with_any_field` would search", named(event)),
        );
        finding.focus.push(event.id);
    }
}

/// For when a span was entered or exited more often than expected.
pub(super) fn entered_at_every_poll(finding: &mut Finding) {
    finding.add("hint", "a future enters its span at every poll and at its drop; for calls, count `closed`");
}

/// Adds a hint, and says so, if there is a match that `starting_now` hides.
pub(super) fn before_start(conditions: &Conditions, evidence: &Evidence<'_>, finding: &mut Finding) -> bool {
    let birth = if conditions.noun == Noun::Span { Action::Created } else { Action::Emitted };
    let mut judge = Judge::new(conditions);
    let births =
        evidence.store.steps(evidence.whole.start..evidence.window.start).filter(|step| step.action == birth);
    let Some(earlier) =
        births.map(|step| evidence.subject(step.subject)).find(|&it| judge.matches(conditions, it))
    else {
        return false;
    };
    finding.add(
        "hint",
        format_args!("{} matches, but was {} before `starting_now()`", named(earlier), birth.verb()),
    );
    finding.focus.push(earlier.id);
    true
}

/// For when `span` was expected to have closed. `counts` are its own.
pub(super) fn still_open(span: Subject<'_>, counts: &Counts, evidence: &Evidence<'_>, finding: &mut Finding) {
    let mut open = evidence
        .store
        .spans_open_at(evidence.window.end)
        .map(|it| evidence.store.span(it, evidence.window.end));
    let holder = if counts.of(Action::Entered) > counts.of(Action::Exited) {
        "it is still entered; drop its guard first".to_owned()
    } else if let Some(child) = open.find(|it| it.parent().is_some_and(|parent| parent.id == span.id)) {
        finding.focus.push(child.id);
        format!("its child {} is open and holds it", named(child))
    } else {
        "a handle or a clone holds it; drop that first, or `wait` if a task has it".to_owned()
    };
    finding.add("hint", format_args!("{} is still open: {holder}", quote(span.metadata().name())));
}
