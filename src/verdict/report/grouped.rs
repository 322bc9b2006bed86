//! Explains a `per`, a peak or gaps that do not hold. It names each span of `per` that failed, and gives the details of
//! the first.

use super::counts::{MOST_LISTED, explain_too_few, joined};
use super::finding::Finding;
use super::{hints, timeline};
use crate::describe::{located, named};
use crate::expect::{CountExpectation, Reads, Timeline, gap};
use crate::store::{ClockRanBack, Subject};
use crate::verdict::Evidence;
use crate::verdict::check::{FailedGroup, GroupedOutcome};
use crate::verdict::diagnosis::why_not;
use crate::verdict::matching::has_match;

pub(super) fn explain(outcome: &GroupedOutcome<'_>, evidence: &Evidence<'_>, finding: &mut Finding) {
    let expectation = outcome.expectation;
    if let Some(per) = expectation.per.as_ref().filter(|_| outcome.groups == 0) {
        finding.add("expected", format_args!("at least one {per}, for `per` to apply to"));
        finding.add("found", "no matching span");
        return explain_too_few(per, evidence, finding);
    }
    let Some(first) = outcome.first_failed.first() else { return };
    if expectation.per.is_some() {
        let at_least = if outcome.unchecked > 0 { "at least " } else { "" };
        finding.add("expected", format_args!("within each, {}", all_criteria(expectation)));
        finding.add("found", format_args!("not so in {at_least}{} of {}", outcome.failed, outcome.groups));
    } else {
        finding.add("expected", all_criteria(expectation));
    }

    for (index, group) in outcome.first_failed.iter().enumerate() {
        let (summary, details) = what_is_wrong(expectation, group, evidence);
        if let Some(span) = group.span {
            finding.add("", format_args!("{}: {summary}", located(evidence.subject(span))));
            finding.mentioned.push(span);
        } else {
            finding.add("found", summary);
        }
        // The details of every group would bury the report.
        if index == 0 {
            finding.add_all("", details.iter().map(|detail| format!("  {detail}")));
        }
    }
    if outcome.failed > outcome.first_failed.len() {
        finding.add("", format_args!("… and {} more", outcome.failed - outcome.first_failed.len()));
    }

    add_timeline(expectation, first, evidence, finding);
    if outcome.first_failed.iter().any(|group| has_a_negative_gap(group, evidence)) {
        finding.add_all("hint", ClockRanBack::ADVICE);
    }
    if !expectation.needs_no_match() && !has_match(&expectation.matcher, evidence.store, &evidence.window) {
        explain_too_few(&expectation.matcher, evidence, finding);
    } else if let Some(per) = expectation.per.as_ref().filter(|_| first.counts.matches() == 0) {
        hints::outside_per(&expectation.matcher, per, evidence, finding);
    }
}

fn all_criteria(expectation: &CountExpectation) -> String {
    let mut criteria: Vec<_> = expectation.criteria.iter().map(ToString::to_string).collect();
    criteria.extend(expectation.each.iter().map(|wanted| format!("each to match {wanted}")));
    criteria.extend(expectation.timing.iter().map(ToString::to_string));
    joined(criteria)
}

/// Says what was found in `group`, in one line and then in lines of detail.
fn what_is_wrong(
    expectation: &CountExpectation,
    group: &FailedGroup<'_>,
    evidence: &Evidence<'_>,
) -> (String, Vec<String>) {
    let unmet = expectation.criteria.iter().filter(|criterion| !criterion.holds(&group.counts));
    let mut summary: Vec<_> = unmet.map(|criterion| criterion.found(&group.counts)).collect();
    let mut details = Vec::new();
    if group.violators > 0 {
        summary.push(format!("{} of {} break `each`", group.violators, group.counts.matches()));
        let violation = |subject: Subject<'_>| {
            Some(format!(
                "{}: {}",
                named(subject),
                expectation.each.iter().find_map(|it| why_not(it, subject))?
            ))
        };
        details.extend(
            group.matches.iter().filter_map(|&(id, _)| violation(evidence.subject(id))).take(MOST_LISTED),
        );
    }
    if let Some((timeline, peak_at)) = group.timeline(evidence.store) {
        let at_peak = group.matches.iter().filter(|(_, flight)| flight.covers(peak_at));
        let at_peak: Vec<_> = at_peak.map(|&(id, _)| evidence.subject(id)).collect();
        for criterion in expectation.timing.iter().filter(|criterion| !criterion.holds(&timeline)) {
            let (found, lines) = criterion.found(&timeline, &at_peak);
            summary.push(found);
            details.extend(lines);
        }
    }
    (joined(summary), details)
}

/// Draws the flights of the group's matches if a peak has failed, and else their times if the criteria read those.
fn add_timeline(
    expectation: &CountExpectation,
    group: &FailedGroup<'_>,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    let Some((timeline, peak_at)) = group.timeline(evidence.store) else { return };
    if expectation.timing.iter().any(|it| it.reads() == Reads::Concurrency && !it.holds(&timeline)) {
        timeline::of_flights(&group.matches, peak_at, evidence, finding);
    } else {
        let started: Vec<_> =
            (0..timeline.starts()).map(|index| evidence.subject(timeline.start(index).id)).collect();
        timeline::of_times(&started, finding);
    }
}

fn has_a_negative_gap(group: &FailedGroup<'_>, evidence: &Evidence<'_>) -> bool {
    let Some((timeline, _)) = group.timeline(evidence.store) else { return false };
    (0..timeline.starts()).any(|index| matches!(gap(&timeline, index), Some(Err(_))))
}
