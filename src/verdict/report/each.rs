//! Explains an `each` or an `each_satisfies` that does not hold, by listing the first matches that violate it.

use super::counts::MOST_LISTED;
use super::finding::Finding;
use crate::describe::located;
use crate::store::SubjectId;
use crate::text::quote;
use crate::verdict::Evidence;
use crate::verdict::check::{Rejected, Violations};
use crate::verdict::diagnosis::{why_not, why_not_excepted};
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
    finding.add("found", how_many_do_not(count, matches));
    let (lines, listed) = list(violations, evidence);
    finding.add_all("", if lines.is_empty() { forgotten } else { &lines });
    finding.mentioned.extend(listed);
}

/// `matches` is how many the closure was shown.
pub(super) fn explain_closure(
    rejected: &Rejected,
    matches: usize,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    finding.add("expected", format_args!("each to satisfy {}", quote(&rejected.label)));
    finding.add("found", how_many_do_not(rejected.matches.len(), matches));
    for &(id, as_of) in rejected.matches.iter().take(MOST_LISTED) {
        finding.add("", located(evidence.store.subject(id, as_of)));
        finding.mentioned.push(id);
    }
    if rejected.matches.len() > MOST_LISTED {
        finding.add("", format_args!("… and {} more", rejected.matches.len() - MOST_LISTED));
    }
}

fn how_many_do_not(count: usize, matches: usize) -> String {
    format!("{count} of {matches} {} not", if count == 1 { "does" } else { "do" })
}

/// Returns the lines for the first few violators, and the spans or events that they name.
pub(super) fn list(violations: &Violations<'_>, evidence: &Evidence<'_>) -> (Vec<String>, Vec<SubjectId>) {
    let (mut lines, mut listed) = (Vec::new(), Vec::new());
    let violators = matches_with_counts(violations.violators, evidence.store, &evidence.window);
    for &(subject, _) in violators.iter().take(MOST_LISTED) {
        lines.push(located(subject));
        let reasons =
            why_not(violations.wanted, subject).into_iter().chain(why_not_excepted(violations.all, subject));
        lines.extend(reasons.map(|reason| format!("  {reason}")));
        listed.push(subject.id);
    }
    if !listed.is_empty() && violations.count > listed.len() {
        lines.push(format!("… and {} more", violations.count - listed.len()));
    }
    (lines, listed)
}
