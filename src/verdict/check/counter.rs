//! Counts the steps of whatever matches, reading each step once.

use std::mem;

use crate::expect::{Conditions, Counts, Noun};
use crate::number_map::NumberMap;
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
    unsettled: Vec<(SpanIndex, Vec<Unsettled>)>,
    /// The index of each span's in `unsettled`.
    places: NumberMap,
    /// Nothing is unsettled from this span on.
    settled_from: SpanIndex,
}

/// What shares one verdict: a span, or the events under a span that have the same merits.
struct Unsettled {
    merits: OwnMerits,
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
            unsettled: Vec::new(),
            places: NumberMap::default(),
            settled_from: SpanIndex::FIRST,
        }
    }

    pub(super) fn advance(&mut self, store: &Store, window: &Window) {
        match self.cursor {
            Some(cursor) => self.read_amendments(store, cursor..window.end),
            None if self.counts_open_spans => {
                for span in store.spans_open_at(window.start) {
                    self.count(store.span(span, window.end), OwnMerits::default(), Counts::carried());
                }
            }
            None => {}
        }
        self.read_steps(store, self.cursor.unwrap_or(window.start)..window.end);
        self.cursor = Some(window.end);
    }

    /// Lets go of all it can, and names the spans that it still needs.
    pub(super) fn settle(&mut self, store: &Store, needed: &mut Vec<SpanIndex>) {
        self.judge_afresh(store, &|span| span);
        for (span, _) in &self.unsettled {
            needed.push(*span);
        }
    }

    pub(super) fn renumber(&mut self, store: &Store, renumbering: &Renumbering) {
        self.cursor = Some(store.start());
        self.judge_afresh(store, &|span| renumbering.get(span).expect("`settle` asked for it"));
    }

    fn read_amendments(&mut self, store: &Store, unread: Window) {
        let (amended, mut stale) =
            (store.changed_spans(unread.clone(), self.conditions.uses_time()), store.next_span());
        for &span in &amended {
            stale =
                stale.min(self.judge.revise(&self.conditions, store.span(span, unread.end)).unwrap_or(stale));
        }
        for &span in &amended {
            self.count_again(store.span(span, unread.end));
        }
        let settled_from = self.settled_from;
        self.settled_from = settled_from.min(stale);
        while stale < settled_from {
            self.count_again(store.span(stale, unread.end));
            stale = stale.next();
        }
    }

    fn read_steps(&mut self, store: &Store, unread: Window) {
        for site in self.sites_seen..store.callsites().len() {
            if self.conditions.admit(store.callsites()[site].metadata) {
                self.sites.push(site);
            }
        }
        self.sites_seen = store.callsites().len();
        let site_decides = self.conditions.are_only_on_sites();
        let is_all_unread = unread == (store.start()..store.end());
        for index in 0..self.sites.len() {
            if site_decides && is_all_unread {
                self.total += Counts::of_site(&store.callsites()[self.sites[index]], self.conditions.noun);
                continue;
            }
            for step in store.steps_at_callsite(self.sites[index], unread.clone()) {
                match (self.conditions.noun, step.subject) {
                    (Noun::Span, SubjectId::Event(_)) | (Noun::Event, SubjectId::Span(_)) => {}
                    _ if site_decides => self.total.add(step.action),
                    (_, SubjectId::Span(span)) => {
                        self.count(
                            store.span(span, unread.end),
                            OwnMerits::default(),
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
        match event.parent() {
            Some(parent) => self.count(parent, merits, Counts::one(Action::Emitted)),
            None if self.judge.verdict_under(&self.conditions, &merits, None).holds => {
                self.total.add(Action::Emitted)
            }
            None => {}
        }
    }

    /// `span` is the one that is counted, or the parent of the events that are.
    fn count(&mut self, span: Subject<'_>, merits: OwnMerits, counts: Counts) {
        let Verdict { holds, is_final } = match self.conditions.noun {
            Noun::Span => self.judge.verdict(&self.conditions, span),
            Noun::Event => self.judge.verdict_under(&self.conditions, &merits, Some(span)),
        };
        if holds {
            self.total += counts;
        }
        let Some(index) = span.as_span().filter(|_| !is_final) else { return };
        self.settled_from = self.settled_from.max(index.next());
        let place = *self.places.entry(span.id.key()).or_insert(self.unsettled.len());
        if place == self.unsettled.len() {
            self.unsettled.push((index, Vec::new()));
        }
        let groups = &mut self.unsettled[place].1;
        match groups.iter_mut().find(|it| it.merits == merits) {
            Some(group) => group.counts += counts,
            None => groups.push(Unsettled { merits, counts, is_in_total: holds }),
        }
    }

    fn count_again(&mut self, span: Subject<'_>) {
        if let Some(&place) = self.places.get(&span.id.key()) {
            let groups = mem::take(&mut self.unsettled[place].1);
            self.count_groups_again(span, groups);
        }
    }

    fn count_groups_again(&mut self, span: Subject<'_>, mut groups: Vec<Unsettled>) {
        while let Some(Unsettled { merits, counts, is_in_total }) = groups.pop() {
            if is_in_total {
                self.total -= counts;
            }
            self.count(span, merits, counts);
        }
    }

    /// A fresh judge sees which spans have closed, and knows every verdict that is left unsettled.
    fn judge_afresh(&mut self, store: &Store, renumbered: &dyn Fn(SpanIndex) -> SpanIndex) {
        self.judge = Judge::new(&self.conditions);
        (self.places, self.settled_from) = (NumberMap::default(), SpanIndex::FIRST);
        let mut unsettled = mem::take(&mut self.unsettled);
        while let Some((span, groups)) = unsettled.pop() {
            self.count_groups_again(store.span(renumbered(span), store.end()), groups);
        }
    }
}
