//! Draws a few matches as bars.

use std::time::Duration;

use super::counts::matching;
use super::finding::Finding;
use crate::expect::{Conditions, CountClaim, FieldCondition};
use crate::store::{Position, Subject, SubjectId};
use crate::trace::label;
use crate::verdict::Evidence;
use crate::verdict::check::Flight;

pub(super) const MOST_BARS: usize = 10;
const COLUMNS: usize = 40;
const LONGEST_LABEL: usize = 32;

struct Bar<'a> {
    subject: Subject<'a>,
    first: usize,
    /// `None` if it goes on.
    last: Option<usize>,
    note: String,
}

/// In the order of the steps, which needs no clock. Those in flight at the peak get a bar first.
pub(super) fn of_flights(
    matches: &[(SubjectId, Flight)],
    peak_at: Position,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    let (mut at_peak, mut entered) = (0, 0);
    for (_, flight) in matches {
        at_peak += usize::from(flight.covers(peak_at));
        entered += usize::from(flight.start.is_some());
    }
    let (mut shown, mut moments) = (Vec::new(), Vec::new());
    let mut room = [MOST_BARS.saturating_sub(at_peak), MOST_BARS];
    for &(id, flight) in matches {
        let room = &mut room[usize::from(flight.covers(peak_at))];
        if let (Some(start), 1..) = (flight.start, *room) {
            *room -= 1;
            shown.push((id, flight));
            moments.push(start);
            moments.push(flight.end.unwrap_or(Position::MAX));
        }
    }
    let column = |moment: Position| {
        let earlier = moments.iter().filter(|&&it| it < moment).count();
        earlier * (COLUMNS - 1) / (moments.len() - 1)
    };
    let mut bars = Vec::new();
    for &(id, Flight { start, end }) in &shown {
        let note = if (Flight { start, end }).covers(peak_at) { "at the peak" } else { "" }.to_owned();
        bars.push(Bar {
            subject: evidence.subject(id),
            first: column(start.unwrap_or(0)),
            last: end.map(column),
            note,
        });
    }
    draw("from first entry to close, in the order of the steps", &bars, entered, finding);
}

/// For a claim that asks how long its spans lasted.
pub(super) fn of_claim(claim: &CountClaim, evidence: &Evidence<'_>, finding: &mut Finding) {
    if claim.each.iter().any(Conditions::uses_time) {
        of_matches(&claim.conditions, evidence, finding);
    } else {
        of_durations(
            claim.per.as_ref().filter(|per| per.uses_time()).unwrap_or(&claim.conditions),
            evidence,
            finding,
        );
    }
}

/// Of the spans that `conditions` ask to have lasted some time, however long they did.
pub(super) fn of_durations(conditions: &Conditions, evidence: &Evidence<'_>, finding: &mut Finding) {
    let Some(branch) = conditions.branches().iter().find(|it| it.uses_time()) else { return };
    if let Some((_, relative)) = branch.relatives.iter().find(|(_, it)| it.uses_time()) {
        return of_durations(relative, evidence, finding);
    }
    let mut untimed = branch.clone();
    untimed.fields.retain(|it| !matches!(it, FieldCondition::Lasting(_)));
    untimed.exceptions.clear();
    of_matches(&untimed, evidence, finding);
}

/// Those that the report has listed get a bar first.
fn of_matches(conditions: &Conditions, evidence: &Evidence<'_>, finding: &mut Finding) {
    let (mut shown, mut others) = (Vec::new(), Vec::new());
    let mut room = MOST_BARS.saturating_sub(finding.focus.len());
    for &(subject, _) in &matching(conditions, evidence) {
        if finding.focus.contains(&subject.id) {
            shown.push(subject);
        } else if room > 0 {
            room -= 1;
            shown.push(subject);
        } else {
            others.push(subject);
        }
    }
    shown.append(&mut others);
    of_times(&shown, finding);
}

/// To scale, for the first of `subjects`.
pub(super) fn of_times(subjects: &[Subject<'_>], finding: &mut Finding) {
    if finding.lines.iter().any(|(label, _)| *label == "timeline") {
        return;
    }
    let shown = &subjects[..subjects.len().min(MOST_BARS)];
    let start = |subject: Subject<'_>| subject.time().unwrap_or_default();
    let end =
        |subject: Subject<'_>| start(subject) + subject.duration().and_then(Result::ok).unwrap_or_default();
    let (mut from, mut to) = (Duration::MAX, Duration::ZERO);
    for &subject in shown {
        (from, to) = (from.min(start(subject)), to.max(end(subject)));
    }
    let column = |time: Duration| {
        ((time - from).as_nanos() * (COLUMNS as u128 - 1) / (to - from).as_nanos().max(1)) as usize
    };
    let mut bars = Vec::new();
    for &subject in shown {
        let lasted =
            subject.duration().and_then(Result::ok).map(|it| format!(", for {it:?}")).unwrap_or_default();
        let (first, last) = (column(start(subject)), (!subject.is_open()).then(|| column(end(subject))));
        bars.push(Bar { subject, first, last, note: format!("at {:?}{lasted}", start(subject)) });
    }
    draw(&format!("from {from:?} to {to:?}"), &bars, subjects.len(), finding);
}

fn draw(axis: &str, bars: &[Bar<'_>], total: usize, finding: &mut Finding) {
    if bars.is_empty() {
        return;
    }
    let name = |bar: &Bar<'_>| label(bar.subject, LONGEST_LABEL).to_string();
    let mut width = 0;
    for bar in bars {
        width = name(bar).chars().count().clamp(width, LONGEST_LABEL);
    }
    finding.add("timeline", axis);
    for bar in bars {
        let (mut name, Bar { subject, first, last, note }) = (name(bar), bar);
        if name.chars().count() > width {
            name = format!("{name:.0$}…", width - 1);
        }
        let stroke = if subject.as_span().is_some() { "=" } else { "*" };
        let length = last.unwrap_or(COLUMNS - 1) - first;
        let drawn =
            format!("{:first$}{}{}", "", stroke.repeat(length), if last.is_some() { stroke } else { ">" });
        finding.add("", format!("{name:width$} |{drawn:COLUMNS$}| {note}").trim_end());
    }
    if total > bars.len() {
        finding.add("", format_args!("… and {} more", total - bars.len()));
    }
}
