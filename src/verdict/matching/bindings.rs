//! Which span each id stands for, in one attempt at a sequence.

use std::mem;

use super::judge::Judge;
use crate::expect::{Conditions, Id};
use crate::store::{Renumbering, SpanIndex, Subject};

/// Sorted by id, so that equal bindings compare equal. `None` is a closed span that a registry forgot.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bindings(Vec<(Id, Option<SpanIndex>)>);

impl Bindings {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &(Id, Option<SpanIndex>)> {
        self.0.iter()
    }

    pub(crate) fn retain(&mut self, is_needed: impl Fn(&Id) -> bool) {
        self.0.retain(|(id, _)| is_needed(id));
    }

    pub(crate) fn renumbered(&self, renumbering: &Renumbering) -> Self {
        let mut renumbered = self.clone();
        for (_, span) in &mut renumbered.0 {
            *span = span.and_then(|it| renumbering.get(it));
        }
        renumbered
    }

    /// Every way to extend these bindings so that `subject`, which `judge` has accepted, matches.
    pub(crate) fn extended(
        mut self,
        conditions: &Conditions,
        judge: &mut Judge,
        subject: Subject<'_>,
    ) -> Vec<Self> {
        for id in &conditions.ids {
            match (self.0.binary_search_by(|(bound, _)| bound.cmp(id)), subject.as_span()) {
                (Ok(place), Some(span)) if self.0[place].1 == Some(span) => {}
                (Err(place), Some(span)) => self.0.insert(place, (id.clone(), Some(span))),
                _ => return Vec::new(),
            }
        }
        let mut ways = vec![self];
        for (index, (relation, other)) in conditions.relatives.iter().enumerate() {
            if !other.uses_ids() {
                continue;
            }
            let (judge, relatives) = (&mut judge.relatives[index], relation.candidates(subject));
            for way in &mem::take(&mut ways) {
                for &relative in &relatives {
                    if judge.matches(other, relative) {
                        ways.append(&mut way.clone().extended(other, judge, relative));
                    }
                }
            }
        }
        if !conditions.alternatives.is_empty() {
            let only = ways.remove(0);
            for (index, alternative) in conditions.alternatives.iter().enumerate() {
                ways.append(&mut only.through(alternative, &mut judge.parts[index], subject));
            }
        }
        for (index, exception) in conditions.exceptions.iter().enumerate() {
            if exception.uses_ids() {
                ways.retain(|way| way.through(exception, &mut judge.parts[index], subject).is_empty());
            }
        }
        ways
    }

    /// Like [`extended`](Self::extended), for a part that `subject` may not match.
    fn through(&self, part: &Conditions, judge: &mut Judge, subject: Subject<'_>) -> Vec<Self> {
        if judge.verdict_afresh(part, subject).holds {
            self.clone().extended(part, judge, subject)
        } else {
            Vec::new()
        }
    }
}
