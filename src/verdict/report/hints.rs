//! Likely causes, for failures that the trace explains.

use super::finding::{Finding, named};
use crate::expect::{Conditions, Counts};
use crate::store::{Action, Subject};
use crate::text::quote;
use crate::verdict::Evidence;
use crate::verdict::matching::Judge;

/// For when a span was entered or exited more often than expected.
pub(super) fn entered_at_every_poll(finding: &mut Finding) {
    finding.add("hint", "a future enters its span at every poll and at its drop; for calls, count `closed`");
}

/// Adds a hint, and says so, if there is a match that `starting_now` hides.
pub(super) fn before_start(conditions: &Conditions, evidence: &Evidence<'_>, finding: &mut Finding) -> bool {
    let birth = conditions.noun.birth();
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
