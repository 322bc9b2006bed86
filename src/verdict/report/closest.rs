//! Finds the spans or events that came closest to matching, for the lines "closest" of a report.
//!
//! The name of a span, or the message of an event, counts most. Among those that are equally near in that, the ones
//! with the fewest mismatches are closest.

use std::cmp::Reverse;

use super::finding::Finding;
use crate::describe::located;
use crate::expect::Matcher;
use crate::expect::similarity::{likeness, likeness_within};
use crate::store::{MESSAGE, Subject};
use crate::verdict::diagnosis::{Mismatch, mismatches};
use crate::verdict::matching::MatchCache;

/// Comparing messages is slow, and those of one callsite are much alike.
const MESSAGES_COMPARED_PER_CALLSITE: usize = 20;
const MOST_SHOWN: usize = 3;
const MOST_REASONS: usize = 3;

/// How far a span or event is from matching. The derived order compares the name first, and lower is closer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    name: Name,
    mismatches: usize,
    /// How many of the mismatches are a field without a value. A wrong value is more likely the bug.
    lacking_fields: usize,
}

/// How a span's name or an event's message compares with the one that was asked for, from closest to farthest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Name {
    Right,
    /// The number is the `likeness` of the two.
    Near(Reverse<u8>),
    Other,
}

/// The closest of the spans or events that it has been shown.
pub(super) struct Closest<'a> {
    matcher: &'a Matcher,
    /// The least distance so far.
    distance: Option<Distance>,
    /// The first few at that distance, each with the alternative that it came closest to and its mismatches with that.
    shown: Vec<(Subject<'a>, &'a Matcher, Vec<Mismatch<'a>>)>,
    /// How many there are at that distance.
    total: usize,
    /// For each pair of a callsite and an alternative: how many names have been compared, and the last likeness.
    compared: Vec<(usize, Option<u8>)>,
}

impl<'a> Closest<'a> {
    pub(super) fn new(matcher: &'a Matcher) -> Self {
        Self { matcher, distance: None, shown: Vec::new(), total: 0, compared: Vec::new() }
    }

    /// Takes in a span or event that does not match. `cache` is the matcher's.
    pub(super) fn consider(&mut self, cache: &mut MatchCache, subject: Subject<'a>) {
        for (index, (branch, cache)) in cache.branches(self.matcher).enumerate() {
            let name = self.compare_name(index, subject);
            // Something with quite another name is worth showing only if it meets other conditions, and all of them.
            let has_other_conditions = branch.on_callsite.len() + branch.on_values.len() > 1;
            if self.distance.is_some_and(|best| best.name < name)
                || name == Name::Other && !has_other_conditions
            {
                continue;
            }
            let found = mismatches(branch, cache, subject);
            let is_lacking =
                |it: &&Mismatch<'_>| it.field().is_some_and(|field| subject.value_of(field).is_none());
            let distance = Distance {
                name,
                mismatches: found.len(),
                lacking_fields: found.iter().filter(is_lacking).count(),
            };
            let is_farther = self.distance.is_some_and(|best| best < distance);
            if found.is_empty() || name == Name::Other && found.len() > 1 || is_farther {
                continue;
            }
            if self.distance.replace(distance) != Some(distance) {
                self.shown.clear();
                self.total = 0;
            }
            self.total += 1;
            if self.shown.len() < MOST_SHOWN {
                self.shown.push((subject, branch, found));
            }
        }
    }

    /// Whether something had the right name or message.
    pub(super) fn found_the_right_name(&self) -> bool {
        self.distance.is_some_and(|best| best.name == Name::Right)
    }

    /// Whether something had the right name or message, or a similar one, which is then the likely cause.
    pub(super) fn has_a_similar_name(&self) -> bool {
        self.distance.is_some_and(|best| best.name != Name::Other)
    }

    /// The field in which the closest of all has a wrong value, if it has the right name and such a field.
    pub(super) fn field_with_a_wrong_value(&self) -> Option<&'a str> {
        let (subject, _, found) = self.shown.first().filter(|_| self.found_the_right_name())?;
        found.iter().filter_map(Mismatch::field).find(|field| subject.value_of(field).is_some())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.distance.is_none()
    }

    pub(super) fn add_to(&self, finding: &mut Finding) {
        let mut entries: Vec<Vec<String>> = Vec::new();
        for (subject, branch, found) in &self.shown {
            let mut entry = vec![located(*subject)];
            if !self.matcher.alternatives.is_empty() {
                entry.push(format!("for the alternative {branch}:"));
            }
            entry.extend(found.iter().take(MOST_REASONS).map(Mismatch::reason));
            if found.len() > MOST_REASONS {
                entry.push(format!("… and {} more", found.len() - MOST_REASONS));
            }
            if !entries.contains(&entry) {
                finding.add_all("closest", &entry);
                finding.mentioned.push(subject.id);
                entries.push(entry);
            }
        }
        if self.total > entries.len() {
            finding.add("", format_args!("… and {} more as close", self.total - entries.len()));
        }
    }

    /// Compares the name or message of `subject` with that of the matcher's branch with this index.
    fn compare_name(&mut self, branch: usize, subject: Subject<'_>) -> Name {
        let branches = self.matcher.branches();
        let (place, branch) = (subject.callsite_index() * branches.len() + branch, &branches[branch]);
        if self.compared.len() <= place {
            self.compared.resize(place + 1, (0, None));
        }
        let (compared, last) = &mut self.compared[place];
        let name = subject.metadata().name();
        match (branch.span_name(), branch.message()) {
            (Some(wanted), _) if wanted == name => return Name::Right,
            // All spans of a callsite have one name, so it is compared once.
            (Some(wanted), _) if *compared == 0 => *last = likeness(wanted, name),
            (Some(_), _) => {}
            (None, Some((_, pattern))) => {
                let message = subject.value_of(MESSAGE);
                if message.is_some_and(|message| pattern.matches(message)) {
                    return Name::Right;
                }
                let compare = if pattern.is_search() { likeness_within } else { likeness };
                let texts = pattern.text().zip(message.and_then(|message| message.as_str()));
                *last = texts
                    .filter(|_| *compared < MESSAGES_COMPARED_PER_CALLSITE)
                    .and_then(|(a, b)| compare(a, b));
            }
            // The name in an event's metadata is mostly made from its source line, so likeness would mean nothing.
            (None, None) if branch.required_name().is_some_and(|wanted| wanted != name) => {
                return Name::Near(Reverse(0));
            }
            (None, None) => return Name::Right,
        }
        *compared += 1;
        last.map_or(Name::Other, |likeness| Name::Near(Reverse(likeness)))
    }
}
