//! Explains counts that do not meet their criteria: it lists what matched too often, or what came closest to matching.

use std::cmp::Ordering;

use super::closest::Closest;
use super::finding::Finding;
use super::hints;
use crate::describe::located;
use crate::expect::{CountExpectation, Counts, Criterion, Matcher};
use crate::store::{Action, Subject, SubjectId};
use crate::text::counted;
use crate::verdict::Evidence;
use crate::verdict::diagnosis::why_not_excepted;
use crate::verdict::matching::{MatchCache, counted_subjects, matches_with_counts};

/// A report lists no more spans or events than this in one place.
pub(super) const MOST_LISTED: usize = 5;

/// `forgotten` are the lines that [`list_matches`] gave before a registry forgot those matches.
pub(super) fn explain(
    expectation: &CountExpectation,
    total: &Counts,
    forgotten: &[String],
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    let (matcher, unmet) = (&expectation.matcher, expectation.unmet_by(total).collect::<Vec<_>>());
    if unmet.is_empty() {
        return;
    }
    let matches = matches_with_counts(matcher, evidence.store, &evidence.window);
    finding.add("expected", joined(unmet.iter().map(Criterion::to_string).collect()));
    if matches.is_empty() && !evidence.has_forgotten {
        finding.add("found", format_args!("no matching {}", matcher.kind));
    } else {
        finding.add("found", joined(unmet.iter().map(|criterion| criterion.found(total)).collect()));
    }
    let (lines, listed) = list_matches(matcher, &unmet, total, &matches);
    finding.add_all("", if forgotten.is_empty() { &lines } else { forgotten });
    finding.mentioned.extend(listed);

    let has =
        |ordering, action| unmet.iter().any(|it| it.action() == action && it.compare(total) == ordering);
    let is_entered_too_often =
        has(Ordering::Greater, Action::Entered) || has(Ordering::Greater, Action::Exited);
    if is_entered_too_often && matches.iter().any(|(_, counts)| counts.of(Action::Entered) > 1) {
        hints::entered_at_every_poll(finding);
    }
    let Some(lacking) = unmet.iter().find(|criterion| criterion.compare(total).is_lt()) else { return };
    if matches.is_empty()
        && unmet.iter().all(|it| it.needs_a_match())
        && hints::nothing_left_to_apply_to(matcher, evidence, finding)
    {
        return;
    }
    let open =
        matches.iter().find(|(span, _)| span.is_open()).filter(|_| has(Ordering::Less, Action::Closed));
    let mut cache = MatchCache::new(matcher);
    if let Some((span, counts)) = open {
        hints::still_open(*span, counts, evidence, finding);
    } else if !hints::after_end(lacking.action(), &mut |it| cache.matches(matcher, it), evidence, finding) {
        explain_too_few(matcher, evidence, finding);
    }
}

/// Says what came closest to being one more match, and why there may be none.
pub(super) fn explain_too_few(matcher: &Matcher, evidence: &Evidence<'_>, finding: &mut Finding) {
    let (mut cache, mut closest, mut has_a_match) = (MatchCache::new(matcher), Closest::new(matcher), false);
    for (subject, _) in counted_subjects(matcher.kind, evidence.store, &evidence.window) {
        if cache.matches(matcher, subject) {
            has_a_match = true;
        } else {
            closest.consider(&mut cache, subject);
        }
    }
    closest.add_to(finding);
    // The other hints argue from what is missing in the trace, which proves nothing once a registry has forgotten.
    if hints::before_start(matcher, evidence, finding)
        || hints::slip(matcher, &closest, evidence, finding)
        || evidence.has_forgotten
    {
        return;
    }
    if !has_a_match && !closest.found_the_right_name() {
        return hints::nothing_recorded(matcher, &closest, evidence, finding);
    }
    hints::in_log_record(matcher, evidence, finding);
    match has_a_match {
        false => hints::enclosing_span(matcher, evidence, finding),
        true => hints::too_few_recorded(matcher, &closest, evidence, finding),
    }
}

/// Lists the first few of `matches` that are to blame for `total` not meeting `criteria`, or of all if none is. It
/// returns the lines, and the spans or events that they name.
pub(super) fn list_matches(
    matcher: &Matcher,
    criteria: &[Criterion],
    total: &Counts,
    matches: &[(Subject<'_>, Counts)],
) -> (Vec<String>, Vec<SubjectId>) {
    let is_to_blame = |(_, counts): &&(Subject<'_>, Counts)| {
        criteria.iter().any(|criterion| match criterion.compare(total) {
            Ordering::Greater => counts.of(criterion.action()) > 0,
            Ordering::Less => counts.of(criterion.action()) == 0,
            Ordering::Equal => false,
        })
    };
    let blamed: Vec<_> = matches.iter().filter(is_to_blame).copied().collect();
    let relevant = if blamed.is_empty() { matches } else { &blamed };

    let (mut lines, listed) = (Vec::new(), &relevant[..relevant.len().min(MOST_LISTED)]);
    for &(subject, counts) in listed {
        let mut notes = Vec::new();
        for action in [Action::Entered, Action::Exited] {
            if criteria.iter().any(|criterion| criterion.action() == action) {
                notes.push(format!("{} {}", action.verb(), counted(counts.of(action), "time")));
            }
        }
        if subject.is_open() {
            notes.push("open".to_owned());
        }
        let notes = if notes.is_empty() { String::new() } else { format!(" ({})", notes.join(", ")) };
        lines.push(format!("{}{notes}", located(subject)));

        let mut conditions = matcher.branches().iter().flat_map(|branch| &branch.on_values);
        lines.extend(
            conditions.find_map(|condition| condition.where_met(subject)).map(|text| format!("  {text}")),
        );
        lines.extend(why_not_excepted(matcher, subject).iter().map(|reason| format!("  {reason}")));
    }
    if relevant.len() > listed.len() {
        lines.push(format!("… and {} more", relevant.len() - listed.len()));
    }
    (lines, listed.iter().map(|(subject, _)| subject.id).collect())
}

/// Joins `parts` with commas. Two criteria on one count find the same thing, which is said once.
pub(super) fn joined(parts: Vec<String>) -> String {
    let mut different = Vec::new();
    for part in parts {
        if !different.contains(&part) {
            different.push(part);
        }
    }
    different.join(", ")
}
