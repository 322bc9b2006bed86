//! Finds what came closest to matching.

use std::cmp::Reverse;

use super::finding::{Finding, located};
use super::near::{likeness, likeness_within};
use super::reasons::{Broken, broken_conditions};
use crate::expect::{Conditions, SiteCondition};
use crate::store::{MESSAGE, Subject};
use crate::verdict::matching::Judge;

/// Comparing messages is slow, and those of one callsite are much alike.
const MESSAGES_COMPARED_PER_SITE: usize = 20;
const MOST_SHOWN: usize = 3;
const MOST_REASONS: usize = 3;

/// Lower is closer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    name: Name,
    broken: usize,
}

/// How a span's name or an event's message compares with the one asked for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Name {
    Right,
    Near(Reverse<u8>),
    Other,
}

/// The closest of the spans or events it has been shown.
pub(super) struct Misses<'a> {
    conditions: &'a Conditions,
    distance: Option<Distance>,
    /// Each with the alternative that it came closest to.
    closest: Vec<(Subject<'a>, &'a Conditions, Vec<Broken<'a>>)>,
    /// How many were just as close.
    total: usize,
    /// For each callsite and alternative: how many names were compared, and the last result.
    compared: Vec<(usize, Option<u8>)>,
}

impl<'a> Misses<'a> {
    pub(super) fn new(conditions: &'a Conditions) -> Self {
        Self { conditions, distance: None, closest: Vec::new(), total: 0, compared: Vec::new() }
    }

    pub(super) fn consider(&mut self, judge: &mut Judge, subject: Subject<'a>) {
        if self.conditions.alternatives.is_empty() {
            return self.consider_for(0, judge, subject);
        }
        judge
            .parts
            .iter_mut()
            .enumerate()
            .for_each(|(branch, judge)| self.consider_for(branch, judge, subject));
    }

    fn consider_for(&mut self, branch: usize, judge: &mut Judge, subject: Subject<'a>) {
        let (conditions, name) = (&self.conditions.branches()[branch], self.compare_name(branch, subject));
        // Another name is worth showing only if there are other conditions, and it meets them all.
        let Conditions { sites, fields, .. } = conditions;
        if self.distance.is_some_and(|best| best.name < name)
            || name == Name::Other && sites.len() + fields.len() < 2
        {
            return;
        }
        let broken = broken_conditions(conditions, judge, subject);
        let distance = Distance { name, broken: broken.len() };
        if broken.is_empty()
            || name == Name::Other && broken.len() > 1
            || self.distance.is_some_and(|it| it < distance)
        {
            return;
        }
        if self.distance.replace(distance) != Some(distance) {
            self.closest.clear();
            self.total = 0;
        }
        self.total += 1;
        if self.closest.len() < MOST_SHOWN {
            self.closest.push((subject, conditions, broken));
        }
    }

    /// Whether something had the right name or message.
    pub(super) fn found_the_name(&self) -> bool {
        self.distance.is_some_and(|it| it.name == Name::Right)
    }

    pub(super) fn found_any(&self) -> bool {
        self.distance.is_some()
    }

    pub(super) fn add_to(&self, finding: &mut Finding) {
        let mut entries: Vec<Vec<String>> = Vec::new();
        for (subject, branch, broken) in &self.closest {
            let mut entry = vec![located(*subject)];
            if !self.conditions.alternatives.is_empty() {
                entry.push(format!("for the alternative {branch}:"));
            }
            for condition in &broken[..broken.len().min(MOST_REASONS)] {
                entry.push(condition.explain(branch, *subject));
            }
            if broken.len() > MOST_REASONS {
                entry.push(format!("… and {} more", broken.len() - MOST_REASONS));
            }
            if !entries.contains(&entry) {
                entries.push(entry);
                finding.focus.push(subject.id);
            }
        }
        let hidden = self.total - entries.len();
        for entry in &entries {
            finding.add_all("closest", entry);
        }
        if hidden > 0 {
            finding.add("", format_args!("… and {hidden} more as close"));
        }
    }

    fn compare_name(&mut self, branch: usize, subject: Subject<'_>) -> Name {
        let conditions = &self.conditions.branches()[branch];
        let place = subject.callsite_index() * self.conditions.branches().len() + branch;
        while self.compared.len() <= place {
            self.compared.push((0, None));
        }
        let (compared, last) = &mut self.compared[place];
        let name = subject.metadata().name();
        if let Some(wanted) = conditions.span_name() {
            if wanted == name {
                return Name::Right;
            }
            if *compared == 0 {
                *last = likeness(wanted, name);
            }
        } else if let Some((_, pattern)) = conditions.message() {
            let message = subject.value_of(MESSAGE);
            if message.is_some_and(|message| pattern.matches(message)) {
                return Name::Right;
            }
            let compare = if pattern.is_search() { likeness_within } else { likeness };
            let texts = pattern.text().zip(message.and_then(|message| message.as_str()));
            *last = texts.filter(|_| *compared < MESSAGES_COMPARED_PER_SITE).and_then(|(a, b)| compare(a, b));
        } else {
            let is_misnamed =
                |it: &SiteCondition| matches!(it, SiteCondition::Name(wanted) if wanted != name);
            return if conditions.sites.iter().any(is_misnamed) {
                Name::Near(Reverse(0))
            } else {
                Name::Right
            };
        }
        *compared += 1;
        last.map_or(Name::Other, |likeness| Name::Near(Reverse(likeness)))
    }
}
