//! Explains the stretch of an assertion with `after` or `before`: which events mark it, or that one never came.

use super::counts::explain_too_few;
use super::finding::Finding;
use crate::describe::located;
use crate::expect::CountExpectation;
use crate::verdict::Evidence;

/// Names the events between which the assertion has looked.
pub(crate) fn describe_stretch(evidence: &Evidence<'_>, finding: &mut Finding) {
    for (label, event) in [("after", evidence.after), ("before", evidence.before)] {
        if let Some(event) = event {
            finding.add(label, located(event));
            finding.mentioned.push(event.id);
        }
    }
}

/// Says that the event which was given to `method`, "after" or "before", was not emitted, and what came closest.
pub(crate) fn explain_missing_event(
    expectation: &CountExpectation,
    method: &str,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    let Some(event) = (if method == "after" { &expectation.after } else { &expectation.before }) else {
        return;
    };
    let place = expectation.per.as_ref().map(|per| format!(" within {}", per.nested())).unwrap_or_default();
    finding.add("expected", format_args!("{event} to be emitted{place}, for `{method}` to apply to"));
    finding.add("found", "no such event");
    explain_too_few(&expectation.within_per(event), evidence, finding);
}
