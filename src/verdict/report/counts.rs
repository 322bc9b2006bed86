//! Explains criteria that do not hold.

use std::cmp::Ordering;

use super::finding::{Finding, located, place_in};
use super::misses::Misses;
use super::reasons::around;
use super::slips::hint_at_slip;
use super::{absence, hints};
use crate::expect::{Conditions, CountClaim, Counts, Criterion, FieldCondition, Noun};
use crate::number_map::NumberMap;
use crate::store::{Action, PastValue, Subject, SubjectId};
use crate::text::{REPORT_WIDTH, counted};
use crate::verdict::Evidence;
use crate::verdict::matching::Judge;

pub(super) const MOST_LISTED: usize = 5;

/// `forgotten` is what [`offenders`] gave before a registry forgot them.
pub(super) fn explain(
    CountClaim { conditions, criteria, .. }: &CountClaim,
    counts: &Counts,
    forgotten: &[String],
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    let mut unmet = criteria.clone();
    unmet.retain(|it| !it.holds(counts));
    if unmet.is_empty() {
        return;
    }
    finding.add("expected", joined(&unmet, &|it| it.to_string()));

    let matches = matching(conditions, evidence);
    if matches.is_empty() && !evidence.has_forgotten {
        finding.add("found", format_args!("no matching {}", conditions.noun.word()));
    } else {
        finding.add("found", joined(&unmet, &|it| outcome(it, counts)));
    }
    let listed = Listing::new(conditions, &unmet, counts, &matches);
    finding.add_all("", if forgotten.is_empty() { &listed.lines } else { forgotten });
    finding.focus.extend(listed.subjects);

    let too_many_visits = unmet
        .iter()
        .any(|it| matches!(it.action(), Action::Entered | Action::Exited) && it.compare(counts).is_gt());
    if too_many_visits && matches.iter().any(|(_, counts)| counts.of(Action::Entered) > 1) {
        hints::entered_at_every_poll(finding);
    }

    let mut lacking = unmet;
    lacking.retain(|it| it.compare(counts).is_lt());
    let open = matches.iter().find(|(subject, _)| subject.is_open());
    if let Some((span, counts)) = open.filter(|_| lacking.iter().any(|it| it.action() == Action::Closed)) {
        hints::still_open(*span, counts, evidence, finding);
    } else if !lacking.is_empty() {
        explain_lack(conditions, evidence, finding);
    }
}

/// Says what came closest to being one more match, and why there may be none.
pub(super) fn explain_lack(conditions: &Conditions, evidence: &Evidence<'_>, finding: &mut Finding) {
    let (mut judge, mut misses, mut has_a_match) = (Judge::new(conditions), Misses::new(conditions), false);
    for &(subject, _) in &seen(conditions.noun, evidence) {
        if judge.matches(conditions, subject) {
            has_a_match = true;
        } else {
            misses.consider(&mut judge, subject);
        }
    }
    misses.add_to(finding);
    if hints::before_start(conditions, evidence, finding)
        || hint_at_slip(conditions, evidence, finding)
        || evidence.has_forgotten
    {
        return;
    }
    if !has_a_match && !misses.found_the_name() {
        return absence::nothing_recorded(conditions, misses.found_any(), evidence, finding);
    }
    absence::in_log_record(conditions, evidence, finding);
    match has_a_match {
        false => absence::missing_relative(conditions, evidence, finding),
        true => absence::too_few_recorded(conditions, evidence, finding),
    }
}

/// The lines that list what matched too often.
pub(super) fn offenders(
    CountClaim { conditions, criteria, .. }: &CountClaim,
    counts: &Counts,
    evidence: &Evidence<'_>,
) -> Vec<String> {
    Listing::new(conditions, criteria, counts, &matching(conditions, evidence)).lines
}

/// Each with its own counts.
pub(super) fn matching<'a>(conditions: &Conditions, evidence: &Evidence<'a>) -> Vec<(Subject<'a>, Counts)> {
    let (mut judge, mut matches) = (Judge::new(conditions), Vec::new());
    for &found in &seen(conditions.noun, evidence) {
        if judge.matches(conditions, found.0) {
            matches.push(found);
        }
    }
    matches
}

/// Every span that was open at some time in the window, or every event, each with its own counts.
fn seen<'a>(noun: Noun, evidence: &Evidence<'a>) -> Vec<(Subject<'a>, Counts)> {
    let (mut seen, mut places) = (Vec::new(), NumberMap::default());
    if noun == Noun::Span {
        for span in evidence.store.spans_open_at(evidence.window.start) {
            places.insert(SubjectId::Span(span).key(), seen.len());
            seen.push((evidence.subject(SubjectId::Span(span)), Counts::carried()));
        }
    }
    for step in evidence.store.steps(evidence.window.clone()).filter(|step| !step.action.is_late_change()) {
        match (noun, step.subject) {
            (Noun::Event, SubjectId::Event(_)) => {
                seen.push((evidence.subject(step.subject), Counts::one(step.action)));
            }
            (Noun::Span, SubjectId::Span(_)) => {
                let place = *places.entry(step.subject.key()).or_insert(seen.len());
                if place == seen.len() {
                    seen.push((evidence.subject(step.subject), Counts::default()));
                }
                seen[place].1.add(step.action);
            }
            _ => {}
        }
    }
    seen
}

pub(super) fn outcome(criterion: Criterion, counts: &Counts) -> String {
    match criterion {
        Criterion::Count(action, _) => format!("{} {}", action.verb(), counted(counts.of(action), "time")),
        Criterion::AnyMatch(_) => "none".to_owned(),
        Criterion::AllClosed => {
            format!("{} of {} still open", counts.subjects() - counts.of(Action::Closed), counts.subjects())
        }
    }
}

fn joined(criteria: &[Criterion], word: &dyn Fn(Criterion) -> String) -> String {
    let mut parts = Vec::new();
    for &criterion in criteria {
        let part = word(criterion);
        if parts.last() != Some(&part) {
            parts.push(part);
        }
    }
    parts.join(", ")
}

/// The matches that bear on the failure.
#[derive(Default)]
struct Listing {
    lines: Vec<String>,
    subjects: Vec<SubjectId>,
}

impl Listing {
    fn new(
        conditions: &Conditions,
        criteria: &[Criterion],
        total: &Counts,
        matches: &[(Subject<'_>, Counts)],
    ) -> Self {
        let is_to_blame = |counts: &Counts| {
            criteria.iter().any(|criterion| match criterion.compare(total) {
                Ordering::Greater => counts.of(criterion.action()) > 0,
                Ordering::Less => counts.of(criterion.action()) == 0,
                Ordering::Equal => false,
            })
        };
        let mut relevant = matches.to_vec();
        if matches.iter().any(|(_, counts)| is_to_blame(counts)) {
            relevant.retain(|(_, counts)| is_to_blame(counts));
        }

        let mut listing = Self::default();
        for (subject, counts) in relevant.iter().take(MOST_LISTED) {
            let mut notes = Vec::new();
            for &action in &[Action::Entered, Action::Exited] {
                if criteria.iter().any(|it| it.action() == action) {
                    notes.push(format!("{} {}", action.verb(), counted(counts.of(action), "time")));
                }
            }
            if subject.is_open() {
                notes.push("open".to_owned());
            }
            let notes = if notes.is_empty() { String::new() } else { format!(" ({})", notes.join(", ")) };
            listing.lines.push(format!("{}{notes}", located(*subject)));
            listing.lines.extend(searched_value(conditions, *subject));
            listing.subjects.push(subject.id);
        }
        if relevant.len() > MOST_LISTED {
            listing.lines.push(format!("… and {} more", relevant.len() - MOST_LISTED));
        }
        listing
    }
}

/// Where a match was found, if the label may not show it or seems to say otherwise.
fn searched_value(conditions: &Conditions, subject: Subject<'_>) -> Option<String> {
    let history = subject.history();
    for branch in conditions.branches() {
        for condition in &branch.fields {
            let (pattern, field) = match condition {
                FieldCondition::Any(pattern) => (pattern, None),
                FieldCondition::Has(name, pattern) if pattern.is_literal() => (pattern, Some(name)),
                _ => continue,
            };
            let is_found = |past: &&PastValue<'_>| {
                field.is_none_or(|name| name == past.name) && pattern.matches(past.value)
            };
            let Some(found) = history.iter().find(is_found) else { continue };
            let how = match pattern.needs_unescaping(found.value) {
                true => ", once its text is unescaped",
                false if field.is_some() => continue,
                false => "",
            };
            let shown = match pattern.text().zip(found.value.as_str()) {
                Some((wanted, text)) if how.is_empty() => around(text, text.find(wanted).unwrap_or(0)),
                _ => found.value.drawn(REPORT_WIDTH).to_string(),
            };
            return Some(format!("  matched in {}{how}: {shown}", place_in(subject, found)));
        }
    }
    None
}
