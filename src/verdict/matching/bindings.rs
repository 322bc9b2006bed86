//! Which span each id stands for in one attempt at a sequence, and how a matching step adds to that.

use std::mem;

use super::cache::MatchCache;
use crate::expect::{Id, Matcher};
use crate::store::{Renumbering, SpanIndex, Subject};

/// Pairs of an id and its span, sorted by id so that equal bindings compare equal. The span is `None` if it has closed
/// and a registry has forgotten it.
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

    /// Gives each way to extend these bindings so that the ids in `matcher` fit `subject`, which matches it otherwise.
    /// There can be several, since an id in `within` may stand for any ancestor that matches.
    pub(crate) fn extended(
        mut self,
        matcher: &Matcher,
        cache: &mut MatchCache,
        subject: Subject<'_>,
    ) -> Vec<Self> {
        for id in &matcher.ids {
            match (self.0.binary_search_by(|(bound, _)| bound.cmp(id)), subject.as_span()) {
                (Ok(place), Some(span)) if self.0[place].1 == Some(span) => {}
                (Err(place), Some(span)) => self.0.insert(place, (id.clone(), Some(span))),
                _ => return Vec::new(),
            }
        }
        let mut ways = vec![self];
        for (index, (relation, other)) in matcher.relatives.iter().enumerate() {
            if !other.uses_ids() {
                continue;
            }
            let (cache, relatives) =
                (&mut cache.relatives[index], relation.candidates(subject).collect::<Vec<_>>());
            for way in &mem::take(&mut ways) {
                for &relative in &relatives {
                    if cache.matches(other, relative) {
                        ways.append(&mut way.clone().extended(other, cache, relative));
                    }
                }
            }
        }
        if !matcher.alternatives.is_empty() {
            // A matcher with alternatives has no other conditions, so there is still just one way.
            let only = ways.remove(0);
            for (index, alternative) in matcher.alternatives.iter().enumerate() {
                ways.append(&mut only.extended_by_part(alternative, &mut cache.parts[index], subject));
            }
        }
        for (index, exception) in matcher.exceptions.iter().enumerate() {
            if exception.uses_ids() {
                ways.retain(|way| {
                    way.extended_by_part(exception, &mut cache.parts[index], subject).is_empty()
                });
            }
        }
        ways
    }

    /// Like [`extended`](Self::extended), for an alternative or an exception, which `subject` may not match at all.
    fn extended_by_part(&self, part: &Matcher, cache: &mut MatchCache, subject: Subject<'_>) -> Vec<Self> {
        if cache.answer_for_part(part, subject).holds {
            self.clone().extended(part, cache, subject)
        } else {
            Vec::new()
        }
    }
}
