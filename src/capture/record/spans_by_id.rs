//! Finds a span by its `Id`.
//!
//! A layer's callbacks name a span by its id, but the store needs the span's index. A subscriber reuses ids, so an id
//! stands for a span only until that closes. The callsites of closed spans are remembered a while longer, so that the
//! lint `LostParent` can tell a span that closed too early from one of another subscriber.

use rustc_hash::FxHashMap;
use tracing::span::Id;

use crate::store::{Callsite, SpanIndex};

/// A span's id together with the layer that saw it. The id alone would not do for a registry, which may have
/// layers in several subscribers that all give out the same ids.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SpanKey {
    pub(crate) layer: u64,
    pub(crate) id: u64,
}

/// Makes the key of a scope's span. A scope has only one layer, so the id suffices.
impl From<&Id> for SpanKey {
    fn from(id: &Id) -> Self {
        Self { layer: 0, id: id.into_u64() }
    }
}

impl SpanKey {
    /// Maps the id, one to one, to a number that hashes well in a table that also keeps closed spans.
    ///
    /// The ids that a `Registry` gives to spans that follow one another differ only in their highest bits, and
    /// `FxHash` would put them all in one bucket.
    #[inline]
    pub(crate) fn hashed_id(self) -> u64 {
        let mixed = (self.id ^ self.id >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mixed ^ mixed >> 32
    }
}

#[derive(Clone, Copy)]
pub(crate) struct OpenSpan {
    pub(crate) metadata: Callsite,
    /// The span's own index or, if the filter rejected it, that of its nearest ancestor in the store.
    pub(super) nearest_stored: Option<SpanIndex>,
    /// Whether the span passed the filter. Even so it has no index if it came after recording had stopped.
    pub(crate) is_accepted: bool,
}

impl OpenSpan {
    /// Returns the span's index, if it is in the store.
    #[inline(always)]
    pub(super) fn index(&self) -> Option<SpanIndex> {
        if self.is_accepted { self.nearest_stored } else { None }
    }
}

/// The open spans, each under the key that it was created with.
#[derive(Default)]
pub(super) struct OpenSpans {
    /// Most spans close before the next one opens, and keeping the newest apart spares those all hashing.
    newest: Option<(SpanKey, OpenSpan)>,
    older: FxHashMap<SpanKey, OpenSpan>,
    /// A subscriber may give a span a new id when a handle is cloned. This maps each such key to the first.
    first_keys: FxHashMap<SpanKey, SpanKey>,
    /// This maps a first key to the later ones, so that all can be removed when the span closes.
    later_keys: FxHashMap<SpanKey, Vec<SpanKey>>,
}

impl OpenSpans {
    pub(super) fn insert(&mut self, key: SpanKey, span: OpenSpan) {
        if let Some((key, span)) = self.newest {
            self.older.insert(key, span);
        }
        self.newest = Some((key, span));
    }

    #[inline(always)]
    pub(super) fn get(&self, key: SpanKey) -> Option<&OpenSpan> {
        match &self.newest {
            Some((newest, span)) if *newest == key => Some(span),
            _ => self.get_by_hashing(key),
        }
    }

    fn get_by_hashing(&self, key: SpanKey) -> Option<&OpenSpan> {
        self.older.get(&key).or_else(|| self.get(*self.first_keys.get(&key)?))
    }

    /// Removes a span by any of its keys.
    pub(super) fn remove(&mut self, key: SpanKey) -> Option<OpenSpan> {
        let key = if self.first_keys.is_empty() { key } else { self.remove_later_keys(key) };
        match self.newest {
            Some((newest, span)) if newest == key => {
                self.newest = None;
                Some(span)
            }
            _ => self.older.remove(&key),
        }
    }

    /// Forgets the later keys of the span that `key` stands for, and returns its first key.
    #[cold]
    fn remove_later_keys(&mut self, key: SpanKey) -> SpanKey {
        let first = self.first_key(key);
        for later in self.later_keys.remove(&first).unwrap_or_default() {
            self.first_keys.remove(&later);
        }
        first
    }

    /// Makes `new` stand for the span of `old`. Both stay valid, since handles with either may still be used.
    pub(super) fn add_key(&mut self, old: SpanKey, new: SpanKey) {
        let first = self.first_key(old);
        if self.get(first).is_some() && new != first && self.first_keys.insert(new, first) != Some(first) {
            self.later_keys.entry(first).or_default().push(new);
        }
    }

    fn first_key(&self, key: SpanKey) -> SpanKey {
        self.first_keys.get(&key).copied().unwrap_or(key)
    }

    /// Returns the first key of each span.
    pub(super) fn keys(&self) -> impl Iterator<Item = SpanKey> {
        self.older.keys().copied().chain(self.newest.map(|(key, _)| key))
    }

    pub(super) fn spans_mut(&mut self) -> impl Iterator<Item = &mut OpenSpan> {
        self.older.values_mut().chain(self.newest.as_mut().map(|(_, span)| span))
    }
}

/// At least this many of the latest spans are remembered. After about twice as many, a `Registry` may give
/// an id out again, so remembering more would not help.
const LEAST_KEPT: usize = 4096;

#[derive(Default)]
pub(super) struct ClosedSpans {
    /// Every span closes and few are asked for, so they wait in this list to spare each close the hashing.
    latest: Vec<(SpanKey, Callsite)>,
    /// The spans that were in `latest` when somebody asked, by [`SpanKey::hashed_id`].
    by_id: FxHashMap<u64, Callsite>,
}

impl ClosedSpans {
    pub(super) fn add(&mut self, key: SpanKey, callsite: Callsite) {
        if self.latest.len() == 2 * LEAST_KEPT {
            self.latest.drain(..LEAST_KEPT);
        }
        self.latest.push((key, callsite));
    }

    /// Returns the callsite of the last span that closed with this key.
    pub(super) fn get(&mut self, key: SpanKey) -> Option<Callsite> {
        for (key, callsite) in self.latest.drain(..) {
            self.by_id.insert(key.hashed_id(), callsite);
        }
        self.by_id.get(&key.hashed_id()).copied()
    }
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashSet;

    use super::*;

    #[test]
    fn ids_that_differ_only_in_their_highest_bits_are_scattered_over_the_lowest() {
        let ids = (0..4096).map(|generation: u64| SpanKey { layer: 0, id: generation << 51 | 1 });
        let lowest_bits: FxHashSet<_> = ids.map(|key| key.hashed_id() % 4096).collect();
        assert!(lowest_bits.len() > 2048, "{}", lowest_bits.len());
    }
}
