//! Explains criteria that do not hold.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::evidence::Scene;
use super::finding::{Finding, located};
use super::hints;
use super::misses::Misses;
use super::reasons::around;
use crate::expect::{Conditions, Counts, Criterion, FieldCondition, Noun};
use crate::matching::Judge;
use crate::store::{Action, Record, Subject};
use crate::text::{REPORT_WIDTH, counted};

const MOST_LISTED: usize = 5;

/// `forgotten` is what [`offenders`] gave before a registry forgot them.
pub(crate) fn explain_counts(
    conditions: &Conditions,
    criteria: &[Criterion],
    counts: &Counts,
    forgotten: &[String],
    scene: &Scene<'_>,
    finding: &mut Finding,
) {
    let unmet: Vec<_> = criteria.iter().copied().filter(|it| !it.holds(counts)).collect();
    finding.add("expected", joined(unmet.iter().map(ToString::to_string)));

    let mut judge = Judge::new(conditions);
    let (matches, others): (Vec<_>, Vec<_>) =
        seen(conditions.noun, scene).into_iter().partition(|(record, _)| judge.matches(conditions, *record));
    if matches.is_empty() && !scene.has_forgotten {
        finding.add("found", format_args!("no matching {}", conditions.noun.word()));
    } else {
        finding.add("found", joined(unmet.iter().map(|it| outcome(*it, counts))));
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

    let lacking: Vec<_> = unmet.iter().filter(|it| it.compare(counts).is_lt()).collect();
    let open = matches.iter().find(|(record, _)| record.is_open());
    if let Some((span, counts)) = open.filter(|_| lacking.iter().any(|it| it.action() == Action::Closed)) {
        hints::still_open(*span, counts, scene, finding);
    } else if !lacking.is_empty() {
        let mut misses = Misses::new(conditions);
        others.iter().for_each(|(record, _)| misses.consider(&mut judge, *record));
        misses.add_to(finding);
        let is_explained = hints::before_start(conditions, scene, finding) || misses.found_the_name();
        if matches.is_empty() && !is_explained && !scene.has_forgotten {
            hints::nothing_recorded(conditions, scene, finding);
        }
    }
}

/// The lines that list what matched too often.
pub(crate) fn offenders(
    conditions: &Conditions,
    criteria: &[Criterion],
    counts: &Counts,
    scene: &Scene<'_>,
) -> Vec<String> {
    let mut judge = Judge::new(conditions);
    let mut matches = seen(conditions.noun, scene);
    matches.retain(|(record, _)| judge.matches(conditions, *record));
    Listing::new(conditions, criteria, counts, &matches).lines
}

/// Every span that was open at some time in the window, or every event, each with its own counts.
fn seen<'a>(noun: Noun, scene: &Scene<'a>) -> Vec<(Record<'a>, Counts)> {
    let (mut seen, mut places) = (Vec::new(), FxHashMap::default());
    if noun == Noun::Span {
        for span in scene.store.spans_open_at(scene.window.start) {
            places.insert(span, seen.len());
            seen.push((scene.record(Subject::Span(span)), Counts::carried()));
        }
    }
    for step in scene.store.steps(scene.window.clone()).filter(|step| !step.action.amends()) {
        match (noun, step.subject) {
            (Noun::Event, Subject::Event(_)) => {
                seen.push((scene.record(step.subject), Counts::one(step.action)));
            }
            (Noun::Span, Subject::Span(span)) => {
                let place = *places.entry(span).or_insert_with(|| {
                    seen.push((scene.record(step.subject), Counts::default()));
                    seen.len() - 1
                });
                seen[place].1.add(step.action);
            }
            _ => {}
        }
    }
    seen
}

fn outcome(criterion: Criterion, counts: &Counts) -> String {
    match criterion {
        Criterion::Count(action, _) => format!("{} {}", action.verb(), counted(counts.of(action), "time")),
        Criterion::AllClosed => {
            format!("{} of {} still open", counts.spans() - counts.of(Action::Closed), counts.spans())
        }
    }
}

fn joined(parts: impl Iterator<Item = String>) -> String {
    let mut parts: Vec<_> = parts.collect();
    parts.dedup();
    parts.join(", ")
}

/// The matches that bear on the failure.
#[derive(Default)]
struct Listing {
    lines: Vec<String>,
    subjects: Vec<Subject>,
}

impl Listing {
    fn new(
        conditions: &Conditions,
        criteria: &[Criterion],
        total: &Counts,
        matches: &[(Record<'_>, Counts)],
    ) -> Self {
        let is_to_blame = |counts: &Counts| {
            criteria.iter().any(|criterion| match criterion.compare(total) {
                Ordering::Greater => counts.of(criterion.action()) > 0,
                Ordering::Less => counts.of(criterion.action()) == 0,
                Ordering::Equal => false,
            })
        };
        let mut relevant: Vec<_> = matches.iter().filter(|(_, counts)| is_to_blame(counts)).collect();
        if relevant.is_empty() {
            relevant.extend(matches);
        }

        let mut listing = Self::default();
        for (record, counts) in relevant.iter().take(MOST_LISTED) {
            let visits = [Action::Entered, Action::Exited].into_iter();
            let visits = visits.filter(|&action| criteria.iter().any(|it| it.action() == action));
            let mut notes: Vec<_> =
                visits.map(|it| format!("{} {}", it.verb(), counted(counts.of(it), "time"))).collect();
            notes.extend(record.is_open().then(|| "open".to_owned()));
            let notes = if notes.is_empty() { String::new() } else { format!(" ({})", notes.join(", ")) };
            listing.lines.push(format!("{}{notes}", located(*record)));
            listing.lines.extend(searched_value(conditions, *record));
            listing.subjects.push(record.subject);
        }
        if relevant.len() > MOST_LISTED {
            listing.lines.push(format!("… and {} more", relevant.len() - MOST_LISTED));
        }
        listing
    }
}

/// Where `with_any_field` found its match, which the label may not show.
fn searched_value(conditions: &Conditions, record: Record<'_>) -> Option<String> {
    let pattern = conditions
        .fields
        .iter()
        .find_map(|it| if let FieldCondition::Any(it) = it { Some(it) } else { None })?;
    let found = record.history().find(|past| pattern.matches(past.value))?;
    let place = match found.is_source {
        true => "a source of ",
        false if record.values_of(found.name).any(|latest| pattern.matches(latest)) => "",
        false => "an overwritten value of ",
    };
    let shown = match pattern.text().zip(found.value.as_str()) {
        Some((wanted, text)) => around(text, text.find(wanted).unwrap_or(0)),
        None => found.value.drawn(REPORT_WIDTH).to_string(),
    };
    Some(format!("  matched in {place}{}: {shown}", found.name))
}
