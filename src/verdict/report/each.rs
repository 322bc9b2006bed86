//! Explains an `each` that does not hold.

use super::counts::{MOST_LISTED, matching};
use super::finding::{Finding, located};
use super::reasons::why_not;
use crate::store::SubjectId;
use crate::verdict::Evidence;
use crate::verdict::check::Breach;

/// `forgotten` is what [`list`] gave before a registry forgot them.
pub(super) fn explain(
    breach: &Breach<'_>,
    matches: usize,
    forgotten: &[String],
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    if breach.count == 0 {
        return;
    }
    finding.add("expected", format_args!("each to match {}", breach.wanted));
    finding.add(
        "found",
        format_args!("{} of {matches} {} not", breach.count, if breach.count == 1 { "does" } else { "do" }),
    );
    let (lines, subjects) = list(breach, evidence);
    finding.add_all("", if lines.is_empty() { forgotten } else { &lines });
    finding.focus.extend(subjects);
}

/// The first few, each with what it lacks.
pub(super) fn list(breach: &Breach<'_>, evidence: &Evidence<'_>) -> (Vec<String>, Vec<SubjectId>) {
    let (mut lines, mut subjects) = (Vec::new(), Vec::new());
    for &(subject, _) in matching(breach.breakers, evidence).iter().take(MOST_LISTED) {
        lines.push(located(subject));
        if let Some(reason) = why_not(breach.wanted, subject) {
            lines.push(format!("  {reason}"));
        }
        subjects.push(subject.id);
    }
    if !subjects.is_empty() && breach.count > subjects.len() {
        lines.push(format!("… and {} more", breach.count - subjects.len()));
    }
    (lines, subjects)
}
