//! Explains a `per`, a peak or gaps that do not hold. It names each span of `per` that failed, and gives the details of
//! the first.

use super::closest::Closest;
use super::counts::{MOST_LISTED, explain_too_few, joined, list_matches};
use super::finding::Finding;
use super::stretch::explain_missing_event;
use super::{hints, timeline};
use crate::describe::{located, named};
use crate::expect::{CountExpectation, Matcher, Reads, Timeline, gap};
use crate::store::{ClockRanBack, Subject, SubjectId};
use crate::verdict::Evidence;
use crate::verdict::check::{FailedGroup, GroupedOutcome, Stretch, Sums};
use crate::verdict::diagnosis::why_not;
use crate::verdict::matching::{MatchCache, counted_subjects, has_match};

pub(super) fn explain(outcome: &GroupedOutcome<'_>, evidence: &Evidence<'_>, finding: &mut Finding) {
    let (expectation, sums) = (outcome.expectation, outcome.sums);
    if let Some(per) = expectation.per.as_ref().filter(|_| sums.marked == 0 && !expectation.if_any) {
        if sums.spans == 0 {
            return explain_no_span(per, evidence, finding);
        }
        let method = if sums.started == 0 { "after" } else { "before" };
        explain_missing_event(expectation, method, evidence, finding);
    }
    let Some(first) = outcome.first_failed.first() else { return };
    if expectation.per.is_some() {
        finding.add("expected", format_args!("within each, {}", all_criteria(expectation)));
        finding.add("found", not_so_in(sums));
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
    if sums.failed > outcome.first_failed.len() {
        finding.add("", format_args!("… and {} more", sums.failed - outcome.first_failed.len()));
    }
    add_timeline(expectation, first, evidence, finding);
    if outcome.first_failed.iter().any(|group| has_a_negative_gap(group, evidence)) {
        finding.add_all("hint", ClockRanBack::ADVICE);
    }
    if explain_too_few_in_stretch(expectation, first, evidence, finding) {
        return;
    }
    if !expectation.needs_no_match() && !has_match(&expectation.matcher, evidence.store, &evidence.window) {
        explain_too_few(&expectation.matcher, evidence, finding);
    } else if let Some(per) = expectation.per.as_ref().filter(|_| first.counts.matches() == 0) {
        hints::outside_per(&expectation.matcher, per, evidence, finding);
    }
}

/// Says that no span matches `per`, and what came closest.
pub(super) fn explain_no_span(per: &Matcher, evidence: &Evidence<'_>, finding: &mut Finding) {
    finding.add("expected", format_args!("at least one {per}, for `per` to apply to"));
    finding.add("found", "no matching span");
    explain_too_few(per, evidence, finding);
}

/// Says in how many of the spans of `per` the assertion has failed.
pub(super) fn not_so_in(sums: Sums) -> String {
    let at_least = if sums.unchecked > 0 { "at least " } else { "" };
    format!("not so in {at_least}{} of {}", sums.failed, sums.spans)
}

/// Whether `subject` lies inside `span`, at any depth.
pub(super) fn is_inside(subject: Subject<'_>, span: SubjectId) -> bool {
    subject.ancestors().any(|ancestor| ancestor.id == span)
}

/// Gives the evidence for the part of `group` that counts.
fn within_stretch<'a>(group: &FailedGroup<'_>, evidence: &Evidence<'a>) -> Evidence<'a> {
    group
        .stretch
        .as_ref()
        .map_or(evidence.clone(), |it| evidence.between(it.window.clone(), it.after, it.before))
}

/// If the stretch of `group` has too few matches, says what came too late or came closest there. Returns whether it did.
fn explain_too_few_in_stretch(
    expectation: &CountExpectation,
    group: &FailedGroup<'_>,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) -> bool {
    let lacking =
        expectation.unmet_by(&group.counts).find(|criterion| criterion.compare(&group.counts).is_lt());
    let (Some(span), Some(lacking), Some(_)) = (group.span, lacking, &group.stretch) else { return false };
    let (matcher, evidence) = (&expectation.matcher, &within_stretch(group, evidence));
    let (mut cache, mut closest) = (MatchCache::new(matcher), Closest::new(matcher));
    for (subject, _) in counted_subjects(matcher.kind, evidence.store, &evidence.window) {
        if is_inside(subject, span) && !cache.matches(matcher, subject) {
            closest.consider(&mut cache, subject);
        }
    }
    closest.add_to(finding);
    let mut cache = MatchCache::new(matcher);
    let is_meant = &mut |subject: Subject<'_>| is_inside(subject, span) && cache.matches(matcher, subject);
    hints::after_end(lacking.action(), is_meant, evidence, finding) || !closest.is_empty()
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
    let evidence = &within_stretch(group, evidence);
    let unmet: Vec<_> = expectation.unmet_by(&group.counts).collect();
    let mut summary: Vec<_> = unmet.iter().map(|criterion| criterion.found(&group.counts)).collect();
    let mut details = Vec::new();
    for (method, event) in [("after", evidence.after), ("before", evidence.before)] {
        details.extend(
            event.filter(|_| group.stretch.is_some()).map(|event| format!("{method} {}", located(event))),
        );
    }
    if let (Some(Stretch { missing: Some(_), .. }), Some(event)) = (&group.stretch, &expectation.before) {
        details.push(format!("it has no {}, so nothing in it comes after that", event.nested()));
    }
    if unmet.iter().any(|criterion| criterion.compare(&group.counts).is_gt() || criterion.needs_a_match()) {
        let matches: Vec<_> =
            group.matches.iter().map(|(id, it)| (evidence.subject(*id), it.counts)).collect();
        details.extend(list_matches(&expectation.matcher, &unmet, &group.counts, &matches).0);
    }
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
        let at_peak = group.matches.iter().filter(|(_, it)| it.flight.covers(peak_at));
        let at_peak: Vec<_> = at_peak.map(|&(id, _)| evidence.subject(id)).collect();
        for criterion in expectation.timing_for(&group.counts).filter(|criterion| !criterion.holds(&timeline))
        {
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
        let flights: Vec<_> = group.matches.iter().map(|(id, it)| (*id, it.flight)).collect();
        timeline::of_flights(&flights, peak_at, evidence, finding);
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
