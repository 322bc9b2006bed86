//! Finds a span by its id. Only while it is open, because a subscriber reuses ids.

use rustc_hash::FxHashMap;
use tracing::Metadata;
use tracing::span::Id;

use crate::store::SpanIndex;

/// A span's id, which is unique only among the open spans of one layer's subscriber.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SpanKey {
    pub(crate) layer: u64,
    pub(crate) id: u64,
}

/// The key of a scope's span: a scope has one layer.
impl From<&Id> for SpanKey {
    fn from(id: &Id) -> Self {
        Self { layer: 0, id: id.into_u64() }
    }
}

impl SpanKey {
    /// The id, one to one, as a key for a table that outlasts the span. The ids that a slot takes in
    /// turn differ only in their highest bits, which `FxHash` would put in one bucket.
    #[inline]
    pub(crate) fn scattered(self) -> u64 {
        let mixed = (self.id ^ self.id >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mixed ^ mixed >> 32
    }
}

#[derive(Clone, Copy)]
pub(crate) struct OpenSpan {
    pub(crate) metadata: &'static Metadata<'static>,
    /// Its own index, or if the filter rejected it that of its nearest ancestor that is stored.
    pub(super) nearest: Option<SpanIndex>,
    /// Whether it passed the filter. If it came after recording had stopped, it still has no index.
    pub(crate) is_accepted: bool,
}

impl OpenSpan {
    pub(crate) fn index(self) -> Option<SpanIndex> {
        if self.is_accepted { self.nearest } else { None }
    }
}

#[derive(Default)]
pub(super) struct OpenSpans {
    /// Most spans close before the next one opens, and then never need hashing.
    newest: Option<(SpanKey, OpenSpan)>,
    older: FxHashMap<SpanKey, OpenSpan>,
    /// The first key of each span that its subscriber gave another.
    first_keys: FxHashMap<SpanKey, SpanKey>,
    /// From each key of such a span to another, so that they form a chain from the first.
    later_keys: FxHashMap<SpanKey, SpanKey>,
}

impl OpenSpans {
    #[inline(always)]
    pub(super) fn insert(&mut self, key: SpanKey, span: OpenSpan) {
        if let Some((key, span)) = self.newest {
            self.older.insert(key, span);
        }
        self.newest = Some((key, span));
    }

    #[inline(always)]
    pub(super) fn get(&self, key: SpanKey) -> Option<&OpenSpan> {
        match &self.newest {
            Some((newest, span)) if newest.id == key.id && newest.layer == key.layer => Some(span),
            _ => self.get_older(key),
        }
    }

    fn get_older(&self, key: SpanKey) -> Option<&OpenSpan> {
        self.older.get(&key).or_else(|| self.get(*self.first_keys.get(&key)?))
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, key: SpanKey) -> Option<OpenSpan> {
        let key = if self.first_keys.is_empty() { key } else { self.remove_later_keys(key) };
        match self.newest {
            Some((newest, span)) if newest.id == key.id && newest.layer == key.layer => {
                self.newest = None;
                Some(span)
            }
            _ => self.older.remove(&key),
        }
    }

    /// Returns the span's first key.
    #[cold]
    fn remove_later_keys(&mut self, key: SpanKey) -> SpanKey {
        let first = self.first_keys.get(&key).copied().unwrap_or(key);
        let mut key = first;
        while let Some(later) = self.later_keys.remove(&key) {
            self.first_keys.remove(&later);
            key = later;
        }
        first
    }

    /// Makes `new` stand for the span of `old`. Handles with either may still be used.
    pub(super) fn add_key(&mut self, old: SpanKey, new: SpanKey) {
        let first = self.first_keys.get(&old).copied().unwrap_or(old);
        if self.get(first).is_some() && new != first && self.first_keys.insert(new, first) != Some(first) {
            if let Some(next) = self.later_keys.insert(first, new) {
                self.later_keys.insert(new, next);
            }
        }
    }

    pub(super) fn for_each(&mut self, visit: &mut dyn FnMut(SpanKey, &mut OpenSpan)) {
        for (&key, span) in &mut self.older {
            visit(key, span);
        }
        if let Some((key, span)) = &mut self.newest {
            visit(*key, span);
        }
    }
}
