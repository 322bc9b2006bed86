//! Explains an `each` that does not hold, by listing the first matches that violate it and what each lacks.

use super::counts::MOST_LISTED;
use super::finding::Finding;
use crate::describe::located;
use crate::store::SubjectId;
use crate::verdict::Evidence;
use crate::verdict::check::Violations;
use crate::verdict::diagnosis::why_not;
use crate::verdict::matching::matches_with_counts;

/// `matches` is how many matched in all. `forgotten` are the lines that [`list`] gave before a registry forgot those.
pub(super) fn explain(
    violations: &Violations<'_>,
    matches: usize,
    forgotten: &[String],
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    let Violations { wanted, count, .. } = *violations;
    if count == 0 {
        return;
    }
    finding.add("expected", format_args!("each to match {wanted}"));
    finding.add("found", format_args!("{count} of {matches} {} not", if count == 1 { "does" } else { "do" }));
    let (lines, listed) = list(violations, evidence);
    finding.add_all("", if lines.is_empty() { forgotten } else { &lines });
    finding.mentioned.extend(listed);
}

/// Returns the lines for the first few violators, and the spans or events that they name.
pub(super) fn list(violations: &Violations<'_>, evidence: &Evidence<'_>) -> (Vec<String>, Vec<SubjectId>) {
    let (mut lines, mut listed) = (Vec::new(), Vec::new());
    let violators = matches_with_counts(violations.violators, evidence.store, &evidence.window);
    for &(subject, _) in violators.iter().take(MOST_LISTED) {
        lines.push(located(subject));
        lines.extend(why_not(violations.wanted, subject).map(|reason| format!("  {reason}")));
        listed.push(subject.id);
    }
    if !listed.is_empty() && violations.count > listed.len() {
        lines.push(format!("… and {} more", violations.count - listed.len()));
    }
    (lines, listed)
}
