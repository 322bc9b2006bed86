//! Counts the steps of whatever matches, reading each step once.

use std::collections::BTreeMap;
use std::{fmt, mem};

use super::kind::Check;
use crate::expect::{Claim, CountClaim, Counts, Criterion, Noun};
use crate::matching::{Judge, Verdict};
use crate::record::WakeCondition;
use crate::report::{Evidence, Finding, explain_counts, offenders};
use crate::store::{Action, Position, Renumbering, SpanIndex, Store, Subject, SubjectId, Window};

pub(crate) struct CountCheck {
    claim: CountClaim,
    judge: Judge,
    /// The first step that has not been read. `None` before the first check.
    cursor: Option<Position>,
    /// The callsites that could match, among the first `sites_seen`.
    sites: Vec<usize>,
    sites_seen: usize,
    /// Of everything that matches now.
    total: Counts,
    /// What an amendment could still add to the total or take from it: by span, or for events by
    /// their parent.
    unsettled: BTreeMap<SpanIndex, Unsettled>,
    forgotten_offenders: Vec<String>,
}

struct Unsettled {
    counts: Counts,
    is_in_total: bool,
}

impl CountCheck {
    pub(crate) fn new(claim: CountClaim) -> Self {
        Self {
            judge: Judge::new(&claim.conditions),
            claim,
            cursor: None,
            sites: Vec::new(),
            sites_seen: 0,
            total: Counts::default(),
            unsettled: BTreeMap::new(),
            forgotten_offenders: Vec::new(),
        }
    }

    /// `all_closed` also waits for the spans that were open at the start.
    fn count_spans_already_open(&mut self, store: &Store, window: &Window) {
        if self.claim.criteria.contains(&Criterion::AllClosed) {
            for span in store.spans_open_at(window.start) {
                self.count(span, store.span(span, window.end), Counts::carried());
            }
        }
    }

    fn read_amendments(&mut self, store: &Store, unread: Window) {
        let mut amended: Vec<_> = store
            .amendments_in(unread.clone())
            .filter_map(|step| store.subject_after(step).as_span())
            .collect();
        amended.sort_unstable();
        amended.dedup();
        let changed = amended
            .iter()
            .filter_map(|&span| self.judge.revise(&self.claim.conditions, store.span(span, unread.end)));
        if let Some(first) = changed.min() {
            amended.extend(self.unsettled.range(first..).map(|(&span, _)| span));
        }
        for span in amended {
            self.count_again(span, store.span(span, unread.end));
        }
    }

    fn read_steps(&mut self, store: &Store, unread: Window) {
        let new_sites = store.sites().iter().enumerate().skip(self.sites_seen);
        self.sites.extend(
            new_sites.filter(|(_, site)| self.claim.conditions.admit(site.metadata)).map(|(index, _)| index),
        );
        self.sites_seen = store.sites().len();
        let site_decides = self.claim.conditions.are_only_on_sites();
        for index in 0..self.sites.len() {
            for step in store.steps_at_site(self.sites[index], unread.clone()) {
                match (self.claim.conditions.noun, step.subject) {
                    (Noun::Span, SubjectId::Event(_)) | (Noun::Event, SubjectId::Span(_)) => {}
                    _ if site_decides => self.total.add(step.action),
                    (_, SubjectId::Span(span)) => {
                        self.count(span, store.span(span, unread.end), Counts::one(step.action));
                    }
                    (_, SubjectId::Event(_)) => self.count_event(store.subject(step.subject, unread.end)),
                }
            }
        }
    }

    fn count_event(&mut self, event: Subject<'_>) {
        if !self.judge.matches_in_itself(&self.claim.conditions, event) {
            return;
        }
        if self.claim.conditions.relatives.is_empty() {
            self.total.add(Action::Emitted);
        } else if let Some((index, parent)) = event.parent().and_then(Subject::indexed) {
            self.count(index, parent, Counts::one(Action::Emitted));
        }
    }

    /// `record` is the span at `index`: the one that was counted, or the parent of the events.
    fn count(&mut self, index: SpanIndex, subject: Subject<'_>, counts: Counts) {
        let Verdict { holds, is_final } = match self.claim.conditions.noun {
            Noun::Span => self.judge.verdict(&self.claim.conditions, subject),
            Noun::Event => self.judge.verdict_under(&self.claim.conditions, subject),
        };
        if holds {
            self.total += counts;
        }
        if !is_final {
            let unsettled = Unsettled { counts: Counts::default(), is_in_total: holds };
            self.unsettled.entry(index).or_insert(unsettled).counts += counts;
        }
    }

    fn count_again(&mut self, index: SpanIndex, subject: Subject<'_>) {
        if let Some(Unsettled { counts, is_in_total }) = self.unsettled.remove(&index) {
            if is_in_total {
                self.total -= counts;
            }
            self.count(index, subject, counts);
        }
    }

    /// A fresh judge sees which spans have closed, and knows every verdict that is left unsettled.
    fn judge_afresh(&mut self, store: &Store) {
        self.judge = Judge::new(&self.claim.conditions);
        for span in self.unsettled.keys().copied().collect::<Vec<_>>() {
            self.count_again(span, store.span(span, store.end()));
        }
    }
}

impl Check for CountCheck {
    fn advance(&mut self, evidence: &Evidence<'_>) -> bool {
        let Evidence { store, window, .. } = evidence;
        match self.cursor {
            Some(cursor) => self.read_amendments(store, cursor..window.end),
            None => self.count_spans_already_open(store, window),
        }
        self.read_steps(store, self.cursor.unwrap_or(window.start)..window.end);
        self.cursor = Some(window.end);
        self.claim.criteria.iter().all(|criterion| criterion.holds(&self.total))
    }

    fn restart(&mut self) {
        *self = Self::new(self.claim.clone());
    }

    fn explain(&self, evidence: &Evidence<'_>, finding: &mut Finding) {
        explain_counts(
            &self.claim.conditions,
            &self.claim.criteria,
            &self.total,
            &self.forgotten_offenders,
            evidence,
            finding,
        );
    }

    fn catch_up(&mut self, evidence: &Evidence<'_>, needed: &mut Vec<SpanIndex>) {
        if !self.claim.criteria.iter().any(|criterion| criterion.compare(&self.total).is_gt()) {
            self.forgotten_offenders.clear();
        } else if self.forgotten_offenders.is_empty() {
            self.forgotten_offenders =
                offenders(&self.claim.conditions, &self.claim.criteria, &self.total, evidence);
        }
        self.judge_afresh(evidence.store);
        needed.extend(self.unsettled.keys());
    }

    fn renumber(&mut self, store: &Store, renumbering: &Renumbering) {
        let renumbered =
            |(span, unsettled)| (renumbering.get(span).expect("`catch_up` asked for it"), unsettled);
        self.unsettled = mem::take(&mut self.unsettled).into_iter().map(renumbered).collect();
        self.cursor = Some(store.start());
        self.judge_afresh(store);
    }

    fn wake_condition(&self) -> WakeCondition {
        let (conditions, criteria) = (self.claim.conditions.clone(), self.claim.criteria.clone());
        Box::new(move |action, site| {
            criteria.iter().any(|it| it.action() == action) && conditions.admit_as_declared(site)
        })
    }

    fn claim(&self) -> Claim<'_> {
        Claim::Count(&self.claim)
    }
}

impl fmt::Display for CountCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.claim.conditions.fmt(f)
    }
}
