//! Explains a `per`, a peak or gaps that do not hold.

use std::time::Duration;

use super::counts::{MOST_LISTED, explain_lack, matching, outcome};
use super::finding::{Finding, located, named};
use super::reasons::why_not;
use super::timeline;
use crate::expect::{CountClaim, Interval};
use crate::store::{ClockRanBack, Position, Subject};
use crate::text::counted;
use crate::verdict::Evidence;
use crate::verdict::check::{Offender, Shape};

/// Of more, only those that are wrong are listed.
const MOST_GAPS: usize = 10;

pub(super) fn explain(shape: &Shape<'_>, evidence: &Evidence<'_>, finding: &mut Finding) {
    let claim = shape.claim;
    if let Some(per) = claim.per.as_ref().filter(|_| shape.groups == 0) {
        finding.add("expected", format_args!("at least one {per}, for `per` to apply to"));
        finding.add("found", "no matching span");
        return explain_lack(per, evidence, finding);
    }
    let Some(first) = shape.offenders.first() else { return };
    let within = if claim.per.is_some() { "within each, " } else { "" };
    finding.add("expected", format_args!("{within}{}", expectation(claim)));

    if claim.per.is_some() {
        let at_least = if shape.unjudged > 0 { "at least " } else { "" };
        finding.add("found", format_args!("not so in {at_least}{} of {}", shape.failed, shape.groups));
    }
    for (index, offender) in shape.offenders.iter().enumerate() {
        let (summary, details) = faults(claim, offender, evidence);
        if let Some(span) = offender.span {
            finding.add("", format_args!("{}: {summary}", located(evidence.subject(span))));
            finding.focus.push(span);
        } else {
            finding.add("found", summary);
        }
        // The others would bury the report.
        for detail in if index == 0 { &details[..] } else { &[] } {
            finding.add("", format_args!("  {detail}"));
        }
    }
    if shape.failed > shape.offenders.len() {
        finding.add("", format_args!("… and {} more", shape.failed - shape.offenders.len()));
    }

    match first.peak {
        Some((peak, at)) if misses_its_peak(claim, peak) => {
            timeline::of_flights(&first.matches, at, evidence, finding)
        }
        Some(_) if !claim.gaps.is_empty() => timeline::of_times(&born_in_window(first, evidence), finding),
        _ => {}
    }
    let ran_back = |offender: &Offender| {
        let matches = born_in_window(offender, evidence);
        matches.windows(2).any(|pair| matches!(pair[1].time_since(pair[0]), Some(Err(_))))
    };
    if !claim.gaps.is_empty() && shape.offenders.iter().any(ran_back) {
        finding.add_all("hint", ClockRanBack::ADVICE);
    }
    if !claim.needs_no_match() && matching(&claim.conditions, evidence).is_empty() {
        explain_lack(&claim.conditions, evidence, finding);
    }
}

fn expectation(claim: &CountClaim) -> String {
    let mut parts = Vec::new();
    for criterion in &claim.criteria {
        parts.push(criterion.to_string());
    }
    for wanted in &claim.each {
        parts.push(format!("each to match {wanted}"));
    }
    for range in &claim.peaks {
        parts.push(format!("a peak of {range} in flight at once"));
    }
    for ranges in &claim.gaps {
        parts.push(format!("{} between {} matches", counted(ranges.len(), "gap"), ranges.len() + 1));
    }
    parts.join(", ")
}

/// What is wrong, in one line and then in detail.
fn faults(claim: &CountClaim, offender: &Offender, evidence: &Evidence<'_>) -> (String, Vec<String>) {
    let (mut parts, mut details) = (Vec::new(), Vec::new());
    for &criterion in &claim.criteria {
        let found = outcome(criterion, &offender.counts);
        if !criterion.holds(&offender.counts) && !parts.contains(&found) {
            parts.push(found);
        }
    }
    if offender.breakers > 0 {
        parts.push(format!("{} of {} break `each`", offender.breakers, offender.counts.subjects()));
        list_breakers(claim, offender, evidence, &mut details);
    }
    if let Some((peak, at)) = offender.peak {
        if misses_its_peak(claim, peak) {
            parts.push(if peak == 0 { "none was entered".to_owned() } else { format!("a peak of {peak}") });
            list_in_flight(offender, at, evidence, &mut details);
        }
        for ranges in &claim.gaps {
            list_gaps(ranges, &born_in_window(offender, evidence), &mut parts, &mut details);
        }
    }
    (parts.join(", "), details)
}

fn misses_its_peak(claim: &CountClaim, peak: usize) -> bool {
    claim.peaks.iter().any(|range| peak == 0 || !range.contains(peak))
}

fn list_breakers(
    claim: &CountClaim,
    offender: &Offender,
    evidence: &Evidence<'_>,
    details: &mut Vec<String>,
) {
    for &(id, _) in &offender.matches {
        let subject = evidence.subject(id);
        if let Some(reason) = claim.each.iter().find_map(|wanted| why_not(wanted, subject)) {
            details.push(format!("{}: {reason}", named(subject)));
        }
        if details.len() == MOST_LISTED {
            return;
        }
    }
}

fn list_in_flight(offender: &Offender, at: Position, evidence: &Evidence<'_>, details: &mut Vec<String>) {
    let mut total = 0;
    for &(id, flight) in &offender.matches {
        total += usize::from(flight.covers(at));
        if flight.covers(at) && total <= timeline::MOST_BARS {
            details.push(located(evidence.subject(id)));
        }
    }
    if total > timeline::MOST_BARS {
        details.push(format!("… and {} more", total - timeline::MOST_BARS));
    }
}

fn list_gaps(
    ranges: &[Interval<Duration>],
    matches: &[Subject<'_>],
    parts: &mut Vec<String>,
    details: &mut Vec<String>,
) {
    let (gaps, mut wrong, mut lines) = (ranges.len().max(matches.len().saturating_sub(1)), 0, Vec::new());
    for gap in 0..gaps {
        let found = matches.get(gap + 1).and_then(|later| later.time_since(matches[gap]));
        let is_right =
            matches!((ranges.get(gap), found), (Some(range), Some(Ok(found))) if range.contains(found));
        wrong += usize::from(!is_right);
        if lines.len() < MOST_GAPS && (gaps <= MOST_GAPS || !is_right) {
            let expected = ranges.get(gap).map_or("none".to_owned(), ToString::to_string);
            let found = match found {
                Some(Ok(gap)) => format!("{gap:?}"),
                Some(Err(ran_back)) => format!("that {ran_back}"),
                None => "none".to_owned(),
            };
            lines.push(format!(
                "gap {}: expected {expected}, found {found}{}",
                gap + 1,
                if is_right { "" } else { " (wrong)" }
            ));
        }
    }
    if matches.len() != ranges.len() + 1 {
        parts.push(format!("{} {}", matches.len(), if matches.len() == 1 { "match" } else { "matches" }));
    } else if wrong > 0 {
        parts.push(counted(wrong, "wrong gap"));
    } else {
        return;
    }
    details.append(&mut lines);
    if wrong > MOST_GAPS {
        details.push(format!("… and {} more", wrong - MOST_GAPS));
    }
}

fn born_in_window<'a>(offender: &Offender, evidence: &Evidence<'a>) -> Vec<Subject<'a>> {
    let mut born = Vec::new();
    for &(id, _) in &offender.matches {
        let subject = evidence.subject(id);
        if subject.as_span().is_none_or(|span| !evidence.store.is_older(span, evidence.window.start)) {
            born.push(subject);
        }
    }
    born
}
