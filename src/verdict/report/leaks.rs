//! Explains a secret that was recorded: in which field of which span or event, and in what spelling.

use super::finding::Finding;
use crate::describe::{field_of, located, quote_around};
use crate::text::counted;
use crate::verdict::Evidence;
use crate::verdict::check::Leaks;

/// `forgotten` are the lines that [`list`] gave before a registry forgot those leaks.
pub(super) fn explain(leaks: &Leaks, forgotten: &[String], evidence: &Evidence<'_>, finding: &mut Finding) {
    finding.add("expected", "not recorded");
    finding.add("found", format_args!("recorded {}", counted(leaks.total, "time")));
    finding.add_all("", forgotten);
    finding.add_all("", list(leaks, evidence));
    if leaks.total > Leaks::MOST_KEPT {
        finding.add("", format_args!("… and {} more", leaks.total - Leaks::MOST_KEPT));
    }
    finding.mentioned.extend(leaks.first.iter().map(|leak| leak.step.subject));
}

/// Gives two lines for each of the first leaks.
pub(super) fn list(leaks: &Leaks, evidence: &Evidence<'_>) -> Vec<String> {
    let mut lines = Vec::new();
    for leak in &leaks.first {
        let subject = evidence.subject(leak.step.subject);
        let past = subject.values_from(leak.step).nth(leak.value).expect("the check found it there");
        let shown = match past.value.as_str() {
            Some(text) => quote_around(text, leak.offset),
            None => past.value.to_string(),
        };
        lines.push(located(subject));
        lines.push(format!("  in {}, {}: {shown}", field_of(subject, &past), leak.spelling));
    }
    lines
}
