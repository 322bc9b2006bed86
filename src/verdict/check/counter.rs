//! Counts the steps of whatever matches, reading each step once.

use std::collections::BTreeMap;
use std::mem;

use crate::expect::{Conditions, Counts, Noun};
use crate::store::{Action, Position, Renumbering, SpanIndex, Store, Subject, SubjectId, Window};
use crate::verdict::matching::{Judge, OwnMerits, Verdict};

pub(super) struct Counter {
    pub(super) conditions: Conditions,
    /// Whether the spans that were open at the start count as matches too.
    counts_open_spans: bool,
    judge: Judge,
    /// The first step that has not been read. `None` before the first check.
    cursor: Option<Position>,
    /// The callsites that could match, among the first `sites_seen`.
    sites: Vec<usize>,
    sites_seen: usize,
    /// Of everything that matches now.
    pub(super) total: Counts,
    /// What an amendment could still add to the total or take from it.
    unsettled: BTreeMap<Group, Unsettled>,
}

/// What shares one verdict: a span, or the events under a span that have the same merits.
type Group = (SpanIndex, OwnMerits);

struct Unsettled {
    counts: Counts,
    is_in_total: bool,
}

impl Counter {
    pub(super) fn new(conditions: Conditions, counts_open_spans: bool) -> Self {
        Self {
            judge: Judge::new(&conditions),
            conditions,
            counts_open_spans,
            cursor: None,
            sites: Vec::new(),
            sites_seen: 0,
            total: Counts::default(),
            unsettled: BTreeMap::new(),
        }
    }

    pub(super) fn advance(&mut self, store: &Store, window: &Window) {
        match self.cursor {
            Some(cursor) => self.read_amendments(store, cursor..window.end),
            None if self.counts_open_spans => {
                for span in store.spans_open_at(window.start) {
                    self.count((span, OwnMerits::default()), store.span(span, window.end), Counts::carried());
                }
            }
            None => {}
        }
        self.read_steps(store, self.cursor.unwrap_or(window.start)..window.end);
        self.cursor = Some(window.end);
    }

    /// Lets go of all it can, and names the spans that it still needs.
    pub(super) fn settle(&mut self, store: &Store, needed: &mut Vec<SpanIndex>) {
        self.judge_afresh(store);
        needed.extend(self.unsettled.keys().map(|(span, _)| span));
    }

    pub(super) fn renumber(&mut self, store: &Store, renumbering: &Renumbering) {
        let renumbered = |((span, merits), unsettled)| {
            ((renumbering.get(span).expect("`settle` asked for it"), merits), unsettled)
        };
        self.unsettled = mem::take(&mut self.unsettled).into_iter().map(renumbered).collect();
        self.cursor = Some(store.start());
        self.judge_afresh(store);
    }

    fn read_amendments(&mut self, store: &Store, unread: Window) {
        let amended = store.changed_spans(unread.clone(), self.conditions.uses_time());
        let changed = amended
            .iter()
            .filter_map(|&span| self.judge.revise(&self.conditions, store.span(span, unread.end)));
        let from =
            |span| self.unsettled.range((span, OwnMerits::default())..).map(|(group, _)| group.clone());
        let mut groups: Vec<_> = changed.min().into_iter().flat_map(from).collect();
        groups.extend(amended.into_iter().map(|span| (span, OwnMerits::default())));
        groups.into_iter().for_each(|group| self.count_again(group, store, unread.end));
    }

    fn read_steps(&mut self, store: &Store, unread: Window) {
        let new_sites = store.sites().iter().enumerate().skip(self.sites_seen);
        self.sites.extend(
            new_sites.filter(|(_, site)| self.conditions.admit(site.metadata)).map(|(index, _)| index),
        );
        self.sites_seen = store.sites().len();
        let site_decides = self.conditions.are_only_on_sites();
        let is_all_unread = unread == (store.start()..store.end());
        for index in 0..self.sites.len() {
            if site_decides && is_all_unread {
                self.total += Counts::of_site(&store.sites()[self.sites[index]], self.conditions.noun);
                continue;
            }
            for step in store.steps_at_site(self.sites[index], unread.clone()) {
                match (self.conditions.noun, step.subject) {
                    (Noun::Span, SubjectId::Event(_)) | (Noun::Event, SubjectId::Span(_)) => {}
                    _ if site_decides => self.total.add(step.action),
                    (_, SubjectId::Span(span)) => {
                        self.count(
                            (span, OwnMerits::default()),
                            store.span(span, unread.end),
                            Counts::one(step.action),
                        );
                    }
                    (_, SubjectId::Event(_)) => self.count_event(store.subject(step.subject, unread.end)),
                }
            }
        }
    }

    fn count_event(&mut self, event: Subject<'_>) {
        let Some(merits) = self.judge.own_merits(&self.conditions, event) else { return };
        match event.parent().and_then(Subject::indexed) {
            Some((index, parent)) => self.count((index, merits), parent, Counts::one(Action::Emitted)),
            None if self.judge.verdict_under(&self.conditions, &merits, None).holds => {
                self.total.add(Action::Emitted)
            }
            None => {}
        }
    }

    /// `span` is the group's.
    fn count(&mut self, group: Group, span: Subject<'_>, counts: Counts) {
        let Verdict { holds, is_final } = match self.conditions.noun {
            Noun::Span => self.judge.verdict(&self.conditions, span),
            Noun::Event => self.judge.verdict_under(&self.conditions, &group.1, Some(span)),
        };
        if holds {
            self.total += counts;
        }
        if !is_final {
            let unsettled = Unsettled { counts: Counts::default(), is_in_total: holds };
            self.unsettled.entry(group).or_insert(unsettled).counts += counts;
        }
    }

    fn count_again(&mut self, group: Group, store: &Store, horizon: Position) {
        if let Some(Unsettled { counts, is_in_total }) = self.unsettled.remove(&group) {
            if is_in_total {
                self.total -= counts;
            }
            let span = store.span(group.0, horizon);
            self.count(group, span, counts);
        }
    }

    /// A fresh judge sees which spans have closed, and knows every verdict that is left unsettled.
    fn judge_afresh(&mut self, store: &Store) {
        self.judge = Judge::new(&self.conditions);
        for group in self.unsettled.keys().cloned().collect::<Vec<_>>() {
            self.count_again(group, store, store.end());
        }
    }
}
