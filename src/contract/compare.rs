//! Finds what a scope has recorded and the contract does not list, and the listed entry that each most likely was.

use std::cmp::Reverse;

use super::coverage::Coverage;
use super::entry::{Catalogue, Entry, Identity, Usage, comes_first};
use super::recorded::Recorded;
use super::source::{is_still_beside, may_still_be_spelled_so};
use crate::expect::similarity::likeness;

/// A scope's entries beside those of its contract.
pub(super) struct Comparison<'a> {
    pub(super) recorded: &'a [Recorded<'a>],
    pub(super) listed: &'a Catalogue,
    pub(super) coverage: &'a Coverage,
}

/// One callsite that the contract does not accept.
pub(super) struct Difference<'a> {
    pub(super) recorded: &'a Recorded<'a>,
    pub(super) closest: Option<Entry<'a>>,
    /// Whether the callsite seems to be `closest` after a change. If not, it is new, and `closest` is merely alike.
    pub(super) is_a_change: bool,
}

impl<'a> Comparison<'a> {
    /// The entries that the file has to list: those at a covered level, and those that have dropped below it.
    pub(super) fn required(&self) -> impl Iterator<Item = &'a Recorded<'a>> {
        self.recorded.iter().filter(|it| self.coverage.has_level(it.identity.level) || self.has_dropped(it))
    }

    pub(super) fn differences(&self) -> impl Iterator<Item = &'a Recorded<'a>> {
        self.required().filter(|recorded| !self.is_listed(recorded))
    }

    /// The entries that an update adds. A placeholder that was merely renamed is no reason to touch the file.
    pub(super) fn additions(&self) -> impl Iterator<Item = &'a Recorded<'a>> {
        self.required().filter(|recorded| {
            self.listed.get(&recorded.identity).is_none_or(|(listed, usage)| {
                !usage.includes(&recorded.usage)
                    || comes_first(&recorded.identity, listed)
                        && may_still_be_spelled_so(recorded.callsite, listed)
            })
        })
    }

    fn is_listed(&self, recorded: &Recorded<'_>) -> bool {
        if !recorded.identity.takes_any_message() {
            return self
                .listed
                .get(&recorded.identity)
                .is_some_and(|(_, usage)| usage.includes(&recorded.usage));
        }
        // Without its format string, an event may be any of the entries that its message fits.
        let mut fitting =
            self.at_any_level(recorded).filter(|(it, _)| it.level == recorded.identity.level).peekable();
        let (is_any_listed, mut usage) = (fitting.peek().is_some(), Usage::default());
        fitting.for_each(|(_, listed)| usage.add(listed));
        is_any_listed && usage.includes(&recorded.usage)
    }

    /// Whether `recorded`, which is below the covered levels, is listed at one of them.
    ///
    /// A module may also say the same thing at two levels. The listed entry is then still in the trace or in the
    /// source, or, if neither has a name, has other parents.
    fn has_dropped(&self, recorded: &Recorded<'_>) -> bool {
        self.at_any_level(recorded).any(|(listed, usage)| {
            self.coverage.has_level(listed.level)
                && (listed.is_named() || usage.shares_a_parent_with(&recorded.usage))
                && !self.is_in_trace(listed)
                && !is_still_beside(recorded.callsite, listed, Some(listed.level))
        })
    }

    fn at_any_level(&self, recorded: &Recorded<'_>) -> impl Iterator<Item = Entry<'a>> {
        self.listed.namesakes(&recorded.identity).filter(|(listed, _)| recorded.is_at_some_level(listed))
    }

    fn is_in_trace(&self, listed: &Identity) -> bool {
        self.recorded.iter().any(|it| it.identity.level == listed.level && it.is_at_some_level(listed))
    }

    /// Finds the listed entry that is closest to `recorded`, which is one of the [`differences`](Self::differences).
    pub(super) fn explain(&self, recorded: &'a Recorded<'a>) -> Difference<'a> {
        let ours = &recorded.identity;
        let mut alike: Vec<_> =
            self.listed.entries().filter_map(|it| Some((distance(recorded, it)?, it))).collect();
        alike.sort_by_key(|(distance, _)| *distance);

        // An entry that the code still has cannot have turned into this callsite.
        let has_become_ours = |(listed, usage): Entry<'_>| match has_same_words(recorded, listed) {
            true if listed.level == ours.level && recorded.is_at_some_level(listed) => true,
            true => !self.is_in_trace(listed),
            false => {
                (usage.shares_a_parent_with(&recorded.usage) || likeness_of_words(ours, listed).is_some())
                    && !self.is_in_trace(listed)
                    && !is_still_beside(recorded.callsite, listed, None)
            }
        };
        let changed =
            alike.iter().take(MOST_TRIED).map(|(_, entry)| *entry).find(|&entry| has_become_ours(entry));
        Difference {
            recorded,
            closest: changed.or(alike.first().map(|(_, it)| *it)),
            is_a_change: changed.is_some(),
        }
    }
}

/// Each try may search a source file, so only this many of the closest entries get one.
const MOST_TRIED: usize = 20;

/// How far `listed` is from `recorded`, where less is closer. `None` if the two have too little in common to compare.
fn distance(recorded: &Recorded<'_>, (listed, usage): Entry<'_>) -> Option<impl Ord + Copy + use<>> {
    let ours = &recorded.identity;
    let has_same_words = has_same_words(recorded, listed);
    let other_changes =
        [ours.target != listed.target, ours.level != listed.level, ours.fields != listed.fields];
    let other_changes = other_changes.into_iter().filter(|&differs| differs).count();
    let is_comparable = ours.kind == listed.kind
        && match has_same_words {
            true => listed.is_named() || other_changes <= 1,
            false => other_changes == 0 || other_changes == 1 && likeness_of_words(ours, listed).is_some(),
        };
    is_comparable.then(|| {
        let has_other_parents = !usage.shares_a_parent_with(&recorded.usage);
        let changes = other_changes + usize::from(!has_same_words);
        (changes, !has_same_words, Reverse(likeness_of_words(ours, listed)), has_other_parents)
    })
}

/// Whether the two have the same name and the same message.
fn has_same_words(recorded: &Recorded<'_>, listed: &Identity) -> bool {
    recorded.identity.name == listed.name && recorded.has_message_of(listed)
}

/// The likeness of the two messages or else of the two names, if they are alike at all.
fn likeness_of_words(ours: &Identity, theirs: &Identity) -> Option<u8> {
    match (ours.format_string(), theirs.format_string()) {
        (Some(ours), Some(theirs)) => likeness(ours.as_written(), theirs.as_written()),
        _ => likeness(ours.name.as_ref()?, theirs.name.as_ref()?),
    }
}
