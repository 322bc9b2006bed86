//! Which span each id stands for, in one attempt at a sequence.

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
        Self(self.0.iter().map(|(id, span)| (id.clone(), span.and_then(|it| renumbering.get(it)))).collect())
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
        for ((relation, other), judge) in conditions.relatives.iter().zip(&mut judge.relatives) {
            if other.uses_ids() {
                let mut relatives = relation.candidates(subject);
                relatives.retain(|&relative| judge.matches(other, relative));
                let pairs =
                    ways.iter().flat_map(|way| relatives.iter().map(move |&relative| (way, relative)));
                ways =
                    pairs.flat_map(|(way, relative)| way.clone().extended(other, judge, relative)).collect();
            }
        }
        let parts = judge.parts.iter_mut().zip(conditions.parts());
        let parts = parts.filter(|(_, part)| !conditions.alternatives.is_empty() || part.uses_ids());
        if !conditions.alternatives.is_empty() {
            return parts.flat_map(|(judge, part)| ways[0].through(part, judge, subject)).collect();
        }
        for (judge, exception) in parts {
            ways.retain(|way| way.through(exception, judge, subject).is_empty());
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
