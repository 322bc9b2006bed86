//! Counts the steps of the spans or events that match, reading each step once.
//!
//! The hard part is that a span's latest values count for its earlier steps too. After `record("status", 200)`, a span
//! that did not match may match, and so may the events in it. So for each answer that is not final yet, the counter
//! keeps what that span or those events have added up to, and moves it into or out of the total if the answer changes.

use std::mem;

use rustc_hash::FxHashMap;

use crate::expect::{Counts, Kind, Matcher};
use crate::store::{Action, Position, Renumbering, SpanIndex, Store, Subject, SubjectId, Window};
use crate::verdict::matching::{Answer, CachedMatcher, Changes, PartsMet};

pub(super) struct Counter {
    matcher: CachedMatcher,
    /// The counts of everything that matches now.
    pub(super) total: Counts,
    /// Whether the spans that were open at the start of the window count as matches too.
    counts_open_spans: bool,
    /// The first step that has not been read. `None` before the first check.
    cursor: Option<Position>,
    /// The indices of the callsites that allow a match, among the first `callsites_seen` in the store.
    callsites: Vec<usize>,
    callsites_seen: usize,
    /// The counts whose answer is not final, by the index of their span, or for events of their parent.
    provisional: FxHashMap<usize, (SpanIndex, Vec<Provisional>)>,
    /// No span from this one on has provisional counts, which bounds the work after a change to an ancestor.
    provisional_end: SpanIndex,
}

/// Counts that share one answer: those of one span, or of the events under one span that have equal `parts_met`.
struct Provisional {
    parts_met: PartsMet,
    counts: Counts,
    is_in_total: bool,
}

impl Counter {
    pub(super) fn new(matcher: Matcher, counts_open_spans: bool) -> Self {
        Self {
            matcher: CachedMatcher::new(matcher),
            total: Counts::default(),
            counts_open_spans,
            cursor: None,
            callsites: Vec::new(),
            callsites_seen: 0,
            provisional: FxHashMap::default(),
            provisional_end: SpanIndex::FIRST,
        }
    }

    pub(super) fn matcher(&self) -> &Matcher {
        self.matcher.matcher()
    }

    /// Brings `total` up to the end of `window`.
    pub(super) fn advance(&mut self, store: &Store, window: &Window) {
        match self.cursor {
            Some(cursor) => self.read_changes(store, cursor..window.end),
            None if self.counts_open_spans => {
                for span in store.spans_open_at(window.start) {
                    self.count(store.span(span, window.end), PartsMet::default(), Counts::one_open_span());
                }
            }
            None => {}
        }
        self.read_steps(store, self.cursor.unwrap_or(window.start)..window.end);
        self.cursor = Some(window.end);
    }

    /// Adds to `needed` the spans whose answer is still not final, which a registry must keep.
    pub(super) fn prepare_to_forget(&mut self, store: &Store, needed: &mut Vec<SpanIndex>) {
        self.count_all_again(store, &|span| span);
        needed.extend(self.provisional.values().map(|(span, _)| *span));
    }

    pub(super) fn renumber(&mut self, store: &Store, renumbering: &Renumbering) {
        self.cursor = Some(store.start());
        self.count_all_again(store, &|span| renumbering.get(span).expect("`prepare_to_forget` asked for it"));
    }

    /// Corrects the total for the spans that have changed since their steps were counted, and for what depends on them.
    fn read_changes(&mut self, store: &Store, unread: Window) {
        let Changes { spans, oldest_stale } = self.matcher.catch_up(store, unread.clone());
        for span in spans {
            self.count_again(store.span(span, unread.end));
        }
        let Some(mut stale) = oldest_stale else { return };
        let end = self.provisional_end;
        self.provisional_end = end.min(stale);
        while stale < end {
            self.count_again(store.span(stale, unread.end));
            stale = stale.next();
        }
    }

    /// Counts the new steps. It reads only those of the callsites that allow a match, so that an assertion about a rare
    /// span costs next to nothing in a long trace.
    fn read_steps(&mut self, store: &Store, unread: Window) {
        let callsites = store.callsites();
        let new = self.callsites_seen..callsites.len();
        let (matcher, kind) = (self.matcher.matcher(), self.matcher().kind);
        self.callsites.extend(new.filter(|&index| matcher.allows(callsites[index].metadata)));
        self.callsites_seen = callsites.len();

        let callsite_decides = matcher.is_decided_by_callsite();
        let is_all_unread = unread == (store.start()..store.end());
        for place in 0..self.callsites.len() {
            let index = self.callsites[place];
            if callsite_decides && is_all_unread {
                self.total += Counts::of_callsite(&callsites[index], kind);
                continue;
            }
            for step in store.steps_at_callsite(index, unread.clone()) {
                match (kind, step.subject) {
                    (Kind::Span, SubjectId::Event(_)) | (Kind::Event, SubjectId::Span(_)) => {}
                    _ if callsite_decides => self.total.add(step.action),
                    (_, SubjectId::Span(span)) => {
                        self.count(
                            store.span(span, unread.end),
                            PartsMet::default(),
                            Counts::one(step.action),
                        );
                    }
                    (_, SubjectId::Event(_)) => self.count_event(store.subject(step.subject, unread.end)),
                }
            }
        }
    }

    fn count_event(&mut self, event: Subject<'_>) {
        let Some(parts_met) = self.matcher.parts_met_by(event) else { return };
        match event.parent() {
            Some(parent) => self.count(parent, parts_met, Counts::one(Action::Emitted)),
            // An event outside any span has nothing that could change, so its answer is final.
            None if self.matcher.answer_under(&parts_met, None).holds => self.total.add(Action::Emitted),
            None => {}
        }
    }

    /// Adds `counts` to the total if they match, and keeps them if that could change. `span` is the span that they are
    /// the counts of, or the parent of the events that they are the counts of.
    fn count(&mut self, span: Subject<'_>, parts_met: PartsMet, counts: Counts) {
        let Answer { holds, is_final } = match self.matcher().kind {
            Kind::Span => self.matcher.answer(span),
            Kind::Event => self.matcher.answer_under(&parts_met, Some(span)),
        };
        if holds {
            self.total += counts;
        }
        let Some(index) = span.as_span().filter(|_| !is_final) else { return };
        self.provisional_end = self.provisional_end.max(index.next());
        let (_, kept) = self.provisional.entry(index.get()).or_insert((index, Vec::new()));
        match kept.iter_mut().find(|it| it.parts_met == parts_met) {
            Some(earlier) => earlier.counts += counts,
            None => kept.push(Provisional { parts_met, counts, is_in_total: holds }),
        }
    }

    fn count_again(&mut self, span: Subject<'_>) {
        if let Some((_, kept)) = span.as_span().and_then(|index| self.provisional.remove(&index.get())) {
            self.recount(span, kept);
        }
    }

    /// Asks about every provisional count with an empty cache. That sees which spans have closed, so their counts
    /// become final and are no longer kept.
    fn count_all_again(&mut self, store: &Store, renumbered: &dyn Fn(SpanIndex) -> SpanIndex) {
        self.matcher.forget_answers();
        self.provisional_end = SpanIndex::FIRST;
        for (span, kept) in mem::take(&mut self.provisional).into_values() {
            self.recount(store.span(renumbered(span), store.end()), kept);
        }
    }

    fn recount(&mut self, span: Subject<'_>, kept: Vec<Provisional>) {
        for Provisional { parts_met, counts, is_in_total } in kept {
            if is_in_total {
                self.total -= counts;
            }
            self.count(span, parts_met, counts);
        }
    }
}
