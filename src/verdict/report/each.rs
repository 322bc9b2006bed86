//! Explains an `each` that does not hold.

use super::counts::{MOST_LISTED, seen};
use super::finding::{Finding, located};
use super::reasons::why_not;
use crate::expect::Conditions;
use crate::store::SubjectId;
use crate::verdict::Evidence;
use crate::verdict::matching::Judge;

/// The matches that break one `each`.
pub(crate) struct Breach<'a> {
    pub(crate) wanted: &'a Conditions,
    pub(crate) breakers: &'a Conditions,
    pub(crate) count: usize,
}

impl Breach<'_> {
    /// `forgotten` is what [`list`](Self::list) gave before a registry forgot them.
    pub(crate) fn explain(
        &self,
        matches: usize,
        forgotten: &[String],
        evidence: &Evidence<'_>,
        finding: &mut Finding,
    ) {
        if self.count == 0 {
            return;
        }
        finding.add("expected", format_args!("each to match {}", self.wanted));
        finding.add(
            "found",
            format_args!("{} of {matches} {} not", self.count, if self.count == 1 { "does" } else { "do" }),
        );
        let (lines, subjects) = self.list(evidence);
        finding.add_all("", if lines.is_empty() { forgotten } else { &lines });
        finding.focus.extend(subjects);
    }

    /// The first few, each with what it lacks.
    pub(crate) fn list(&self, evidence: &Evidence<'_>) -> (Vec<String>, Vec<SubjectId>) {
        let mut judge = Judge::new(self.breakers);
        let breakers = seen(self.breakers.noun, evidence).into_iter().map(|(subject, _)| subject);
        let (mut lines, mut subjects) = (Vec::new(), Vec::new());
        for subject in breakers.filter(|&it| judge.matches(self.breakers, it)).take(MOST_LISTED) {
            lines.push(located(subject));
            lines.extend(why_not(self.wanted, subject).map(|reason| format!("  {reason}")));
            subjects.push(subject.id);
        }
        if !subjects.is_empty() && self.count > subjects.len() {
            lines.push(format!("… and {} more", self.count - subjects.len()));
        }
        (lines, subjects)
    }
}
