//! Draws a few matches as bars, for the lines "timeline" of a report about concurrency, durations or gaps.

use std::time::Duration;

use super::finding::Finding;
use crate::expect::{CountExpectation, Matcher};
use crate::store::{Position, Subject, SubjectId};
use crate::trace::label;
use crate::verdict::Evidence;
use crate::verdict::check::Flight;
use crate::verdict::matching::matches_with_counts;

const MOST_BARS: usize = 10;
const COLUMNS: usize = 40;
const LONGEST_LABEL: usize = 32;

struct Bar<'a> {
    subject: Subject<'a>,
    first_column: usize,
    /// `None` for a span that is still open.
    last_column: Option<usize>,
    note: String,
}

/// Draws each span from its first entry to its close. The axis is the order of the steps, which needs no clock. If
/// there are too many, those that were in flight at the position `peak_at` get a bar first.
pub(super) fn of_flights(
    matches: &[(SubjectId, Flight)],
    peak_at: Position,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    let at_peak = matches.iter().filter(|(_, flight)| flight.covers(peak_at)).count();
    let (mut room_at_peak, mut room_for_others) = (MOST_BARS, MOST_BARS.saturating_sub(at_peak));
    let (mut entered, mut shown, mut ends) = (0, Vec::new(), Vec::new());
    for &(id, flight) in matches {
        let Some(start) = flight.start else { continue };
        entered += 1;
        let room = if flight.covers(peak_at) { &mut room_at_peak } else { &mut room_for_others };
        if *room > 0 {
            *room -= 1;
            shown.push((id, start, flight));
            ends.push(start);
            ends.push(flight.end.unwrap_or(Position::MAX));
        }
    }

    // The ends of the bars are spread evenly over the columns, in their order.
    let column =
        |end: Position| ends.iter().filter(|&&other| other < end).count() * (COLUMNS - 1) / (ends.len() - 1);
    let bars = shown.iter().map(|&(id, start, flight)| Bar {
        subject: evidence.subject(id),
        first_column: column(start),
        last_column: flight.end.map(column),
        note: if flight.covers(peak_at) { "at the peak" } else { "" }.to_owned(),
    });
    draw("from first entry to close, in the order of the steps", bars.collect(), entered, finding);
}

/// Draws the spans whose duration `expectation` asks about, if it asks about any.
pub(super) fn of_expectation(expectation: &CountExpectation, evidence: &Evidence<'_>, finding: &mut Finding) {
    if expectation.each.iter().any(Matcher::uses_clock) {
        return of_matches(&expectation.matcher, evidence, finding);
    }
    let timed = expectation.per.as_ref().filter(|per| per.uses_clock()).unwrap_or(&expectation.matcher);
    of_durations(timed, evidence, finding);
}

/// Draws the spans that `matcher` asks to have lasted some time, however long they did last.
pub(super) fn of_durations(matcher: &Matcher, evidence: &Evidence<'_>, finding: &mut Finding) {
    let Some(branch) = matcher.branches().iter().find(|branch| branch.uses_clock()) else { return };
    if let Some((_, relative)) = branch.relatives.iter().find(|(_, other)| other.uses_clock()) {
        return of_durations(relative, evidence, finding);
    }
    let mut untimed = branch.clone();
    untimed.on_values.retain(|condition| !condition.uses_clock());
    untimed.exceptions.clear();
    of_matches(&untimed, evidence, finding);
}

/// Draws what matches. If there are too many, those that the report has mentioned get a bar first.
fn of_matches(matcher: &Matcher, evidence: &Evidence<'_>, finding: &mut Finding) {
    let mut room = MOST_BARS.saturating_sub(finding.mentioned.len());
    let has_room = |subject: &Subject<'_>| {
        finding.mentioned.contains(&subject.id) || room.checked_sub(1).map(|left| room = left).is_some()
    };
    let matches = matches_with_counts(matcher, evidence.store, &evidence.window).into_iter();
    let (shown, others): (Vec<_>, Vec<_>) = matches.map(|(subject, _)| subject).partition(has_room);
    of_times(&[shown, others].concat(), finding);
}

/// Draws the first few of `subjects` to the scale of the clock, unless the finding has a timeline already.
pub(super) fn of_times(subjects: &[Subject<'_>], finding: &mut Finding) {
    if finding.lines.iter().any(|(label, _)| *label == "timeline") {
        return;
    }
    let shown = &subjects[..subjects.len().min(MOST_BARS)];
    let duration = |subject: &Subject<'_>| subject.duration().and_then(Result::ok);
    let start = |subject: &Subject<'_>| subject.time().unwrap_or_default();
    let end = |subject: &Subject<'_>| start(subject) + duration(subject).unwrap_or_default();
    let (Some(from), Some(to)) = (shown.iter().map(start).min(), shown.iter().map(end).max()) else { return };
    let column = |time: Duration| {
        ((time - from).as_nanos() * (COLUMNS as u128 - 1) / (to - from).as_nanos().max(1)) as usize
    };
    let bars = shown.iter().map(|subject| Bar {
        subject: *subject,
        first_column: column(start(subject)),
        last_column: (!subject.is_open()).then(|| column(end(subject))),
        note: match duration(subject) {
            Some(duration) => format!("at {:?}, for {duration:?}", start(subject)),
            None => format!("at {:?}", start(subject)),
        },
    });
    draw(&format!("from {from:?} to {to:?}"), bars.collect(), subjects.len(), finding);
}

/// `axis` says what the columns stand for, and `total` how many bars there would be if there were room for all.
fn draw(axis: &str, bars: Vec<Bar<'_>>, total: usize, finding: &mut Finding) {
    let label_of = |bar: &Bar<'_>| label(bar.subject, LONGEST_LABEL).to_string();
    let Some(width) = bars.iter().map(|bar| label_of(bar).chars().count().min(LONGEST_LABEL)).max() else {
        return;
    };
    finding.add("timeline", axis);
    for bar in &bars {
        let (mut label, Bar { subject, first_column, last_column, note }) = (label_of(bar), bar);
        if label.chars().count() > width {
            label = format!("{label:.0$}…", width - 1);
        }
        let stroke = if subject.as_span().is_some() { "=" } else { "*" };
        let strokes = stroke.repeat(last_column.unwrap_or(COLUMNS - 1) - first_column);
        let drawn =
            format!("{:first_column$}{strokes}{}", "", if last_column.is_some() { stroke } else { ">" });
        finding.add("", format!("{label:width$} |{drawn:COLUMNS$}| {note}").trim_end());
    }
    if total > bars.len() {
        finding.add("", format_args!("… and {} more", total - bars.len()));
    }
}
