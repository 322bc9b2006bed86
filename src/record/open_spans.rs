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

#[derive(Clone, Copy)]
pub(crate) struct OpenSpan {
    pub(crate) metadata: &'static Metadata<'static>,
    /// Its own index, or if it was not stored that of its nearest ancestor that was.
    pub(super) nearest: Option<SpanIndex>,
    pub(super) is_stored: bool,
    /// Whether it passed the filter. It may still have come too late to be stored.
    pub(crate) is_accepted: bool,
}

impl OpenSpan {
    pub(crate) fn index(self) -> Option<SpanIndex> {
        if self.is_stored { self.nearest } else { None }
    }
}

#[derive(Default)]
pub(super) struct OpenSpans {
    /// Most spans close before the next one opens, and then never need hashing.
    newest: Option<(SpanKey, OpenSpan)>,
    older: FxHashMap<SpanKey, OpenSpan>,
    /// The first key of each span that its subscriber gave another.
    first_keys: FxHashMap<SpanKey, SpanKey>,
    later_keys: FxHashMap<SpanKey, Vec<SpanKey>>,
}

impl OpenSpans {
    pub(super) fn insert(&mut self, key: SpanKey, span: OpenSpan) {
        if let Some((key, span)) = self.newest.replace((key, span)) {
            self.older.insert(key, span);
        }
    }

    /// Makes `new` stand for the span of `old`. Handles with either may still be used.
    pub(super) fn add_key(&mut self, old: SpanKey, new: SpanKey) {
        let first = self.first_keys.get(&old).copied().unwrap_or(old);
        if self.get(first).is_some() && new != first && self.first_keys.insert(new, first) != Some(first) {
            self.later_keys.entry(first).or_default().push(new);
        }
    }

    #[inline]
    pub(super) fn get(&self, key: SpanKey) -> Option<OpenSpan> {
        match self.newest {
            Some((newest, span)) if newest == key => Some(span),
            _ => self.older.get(&key).copied().or_else(|| self.get_by_later_key(key)),
        }
    }

    #[cold]
    fn get_by_later_key(&self, key: SpanKey) -> Option<OpenSpan> {
        self.get(*self.first_keys.get(&key)?)
    }

    pub(super) fn remove(&mut self, mut key: SpanKey) -> Option<OpenSpan> {
        if !self.first_keys.is_empty() {
            key = self.first_keys.get(&key).copied().unwrap_or(key);
            for later in self.later_keys.remove(&key).into_iter().flatten() {
                self.first_keys.remove(&later);
            }
        }
        match self.newest {
            Some((newest, span)) if newest == key => {
                self.newest = None;
                Some(span)
            }
            _ => self.older.remove(&key),
        }
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = SpanKey> {
        self.older.keys().copied().chain(self.newest.map(|(key, _)| key))
    }

    pub(super) fn indices_mut(&mut self) -> impl Iterator<Item = &mut SpanIndex> {
        let spans = self.older.values_mut().chain(self.newest.as_mut().map(|(_, span)| span));
        spans.filter_map(|span| span.nearest.as_mut())
    }
}
