//! Which span each id stands for, in one attempt at a sequence.

use super::judge::Judge;
use crate::expect::{Conditions, Id};
use crate::store::{Renumbering, SpanIndex, Subject};

/// Sorted by id, so that equal bindings compare equal.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bindings(Vec<(Id, SpanIndex)>);

impl Bindings {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &(Id, SpanIndex)> {
        self.0.iter()
    }

    pub(crate) fn retain(&mut self, is_needed: impl Fn(&Id) -> bool) {
        self.0.retain(|(id, _)| is_needed(id));
    }

    /// `None` if one of the spans was forgotten.
    pub(crate) fn renumbered(&self, renumbering: &Renumbering) -> Option<Self> {
        self.0
            .iter()
            .map(|(id, span)| Some((id.clone(), renumbering.get(*span)?)))
            .collect::<Option<_>>()
            .map(Self)
    }

    /// Every way to extend these bindings so that `record`, which `judge` has accepted, matches.
    pub(crate) fn extended(
        mut self,
        conditions: &Conditions,
        judge: &mut Judge,
        subject: Subject<'_>,
    ) -> Vec<Self> {
        for id in &conditions.ids {
            match (self.0.binary_search_by(|(bound, _)| bound.cmp(id)), subject.as_span()) {
                (Ok(place), Some(span)) if self.0[place].1 == span => {}
                (Err(place), Some(span)) => self.0.insert(place, (id.clone(), span)),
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
        ways
    }
}
