//! Says where a secret was found, and in what spelling.

use super::finding::{Finding, located, place_in};
use super::reasons::around;
use crate::text::counted;
use crate::verdict::Evidence;
use crate::verdict::check::Leaks;

pub(super) fn explain(leaks: &Leaks, forgotten: &[String], evidence: &Evidence<'_>, finding: &mut Finding) {
    finding.add("expected", "not recorded");
    finding.add("found", format_args!("recorded {}", counted(leaks.total, "time")));
    finding.add_all("", forgotten);
    finding.add_all("", list(leaks, evidence));
    if leaks.total > Leaks::MOST_KEPT {
        finding.add("", format_args!("… and {} more", leaks.total - Leaks::MOST_KEPT));
    }
    for leak in &leaks.first {
        finding.focus.push(leak.step.subject);
    }
}

pub(super) fn list(leaks: &Leaks, evidence: &Evidence<'_>) -> Vec<String> {
    let mut lines = Vec::new();
    for leak in &leaks.first {
        let subject = evidence.subject(leak.step.subject);
        let past = subject.values_from(leak.step).nth(leak.value).expect("the check found it there");
        let shown = match past.value.as_str() {
            Some(text) => around(text, leak.offset),
            None => past.value.to_string(),
        };
        lines.push(located(subject));
        lines.push(format!("  in {}, {}: {shown}", place_in(subject, &past), leak.spelling));
    }
    lines
}
