//! Fits the findings, the warnings and the trace into a report of bounded size.
//!
//! The first findings are given in full. Those for which that leaves no room get only their heading, and some room is
//! always kept for the trace.

use super::excerpt::{Room, excerpt};
use super::finding::Finding;
use super::hints::what_the_trace_lacks;
use crate::store::SubjectId;
use crate::text::{counted, line};
use crate::verdict::{Evidence, Occasion};

/// No more findings than this have room for details, so the rest need none worked out.
pub(crate) const MOST_EXPLAINED: usize = 50;

const WHOLE: Room = Room { lines: 195, bytes: 31_000 };
const LEAST_FOR_TRACE: Room = Room { lines: 30, bytes: 6_000 };
const MOST_FOR_WARNINGS: Room = Room { lines: 45, bytes: 5_000 };
/// The room that is kept for the findings which get only their heading.
const MOST_FOR_HEADINGS: Room = Room { lines: 120, bytes: 14_000 };

pub(super) fn report(
    headline: &str,
    findings: &[Finding],
    warnings: &[String],
    evidence: &Evidence<'_>,
) -> String {
    let (mut text, warnings) = (format!("{headline}\n"), fitting(warnings));
    let room =
        |text: &str| WHOLE.less(LEAST_FOR_TRACE).less(Room::taken_by(&warnings)).less(Room::taken_by(text));

    let mut rest = findings;
    while let [finding, later @ ..] = rest {
        let section = section(finding);
        // The first finding is given in full if it fits at all. Later ones must leave room for the remaining headings.
        let is_first = rest.len() == findings.len();
        let reserved = if is_first { Room::default() } else { room_for_headings(later) };
        if !room(&text).less(reserved).holds(&section) {
            break;
        }
        text += &section;
        rest = later;
    }
    let explained = &findings[..findings.len() - rest.len()];
    let mentioned: Vec<_> = explained.iter().flat_map(|finding| &finding.mentioned).copied().collect();

    if !rest.is_empty() {
        text += &format!("\n… {} more failed, with details left out:\n", rest.len());
    }
    while let [finding, later @ ..] = rest {
        let heading = line("", &finding.heading);
        if !room(&text).holds(&heading) {
            text += &format!("… and {} more\n", rest.len());
            break;
        }
        text += &heading;
        rest = later;
    }

    text += &warnings;
    if evidence.occasion == Occasion::Panicking && !findings.is_empty() {
        text += "\nthe panic may be the cause, so the scope skips the mandatory assertions\n";
    }
    let needs_the_trace = findings.is_empty()
        || evidence.occasion == Occasion::Panicking
        || findings.iter().any(|finding| finding.needs_the_trace);
    if needs_the_trace && !evidence.is_trace_shown {
        text += "\n";
        text += &trace(
            evidence,
            &mentioned,
            !explained.iter().any(|finding| finding.blames_unseen_code),
            WHOLE.less(Room::taken_by(&text)),
        );
    }
    text
}

/// Gives the trace alone, as a report would show it.
pub(crate) fn bounded_trace(evidence: &Evidence<'_>) -> String {
    trace(evidence, &[], true, WHOLE)
}

/// Gives as many of the warnings as fit, and at least one.
fn fitting(warnings: &[String]) -> String {
    let mut text = String::new();
    for (shown, warning) in warnings.iter().enumerate() {
        if shown > 0 && !MOST_FOR_WARNINGS.less(Room::taken_by(&text)).holds(warning) {
            return format!("{text}\n… and {}\n", counted(warnings.len() - shown, "more warning"));
        }
        text += &format!("\n{warning}\n");
    }
    text
}

/// With `notes_unseen`, a note follows if the scope was blind to some of the code.
fn trace(evidence: &Evidence<'_>, mentioned: &[SubjectId], notes_unseen: bool, room: Room) -> String {
    let note = match (evidence.incomplete, evidence.has_forgotten) {
        (Some(_), _) => " (until recording stopped)",
        (None, true) => " (only the latest part: a registry forgets the rest)",
        (None, false) => "",
    };
    let unseen =
        what_the_trace_lacks(evidence).filter(|_| notes_unseen).map_or(String::new(), |(cause, remedy)| {
            line("note: ", &format!("{cause};")) + &line("      ", remedy)
        });
    let drawing = excerpt(evidence, mentioned, room.less(Room::taken_by(&unseen)));
    format!("trace{note}:\n{drawing}{unseen}").trim_end().to_owned()
}

fn room_for_headings(findings: &[Finding]) -> Room {
    let listed = &findings[..findings.len().min(MOST_FOR_HEADINGS.lines)];
    let bytes: usize = listed.iter().map(|finding| finding.heading.len() + 1).sum();
    Room { lines: listed.len(), bytes: bytes.min(MOST_FOR_HEADINGS.bytes) }
}

/// Gives a finding in full, with its labels in a column.
fn section(finding: &Finding) -> String {
    let mut text = format!("\n{}", line("", &finding.heading));
    for (label, content) in &finding.lines {
        let colon = if label.is_empty() { "" } else { ":" };
        text += &line(&format!("  {:10}", format!("{label}{colon}")), content);
    }
    text
}
