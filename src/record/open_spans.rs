//! Finds a span by its id. Only while it is open, because a subscriber reuses ids.

use rustc_hash::FxHashMap;

use super::journal::SpanKey;
use crate::store::{Renumbering, SpanIndex};

#[derive(Clone, Copy)]
pub(super) enum OpenSpan {
    Stored(SpanIndex),
    Skipped { parent: Option<SpanIndex> },
}

#[derive(Default)]
pub(super) struct OpenSpans {
    /// Most spans close before the next one opens, and then never need hashing.
    newest: Option<(SpanKey, OpenSpan)>,
    older: FxHashMap<SpanKey, OpenSpan>,
}

impl OpenSpans {
    pub(super) fn insert(&mut self, key: SpanKey, span: OpenSpan) {
        if let Some((key, span)) = self.newest.replace((key, span)) {
            self.older.insert(key, span);
        }
    }

    pub(super) fn remove(&mut self, key: SpanKey) -> Option<OpenSpan> {
        match self.newest {
            Some((newest, span)) if newest == key => {
                self.newest = None;
                Some(span)
            }
            _ => self.older.remove(&key),
        }
    }

    pub(super) fn stored(&self, key: SpanKey) -> Option<SpanIndex> {
        match self.get(key) {
            Some(OpenSpan::Stored(span)) => Some(span),
            _ => None,
        }
    }

    /// The span, or if it was skipped its nearest ancestor that was not.
    pub(super) fn nearest_stored(&self, key: Option<SpanKey>) -> Option<SpanIndex> {
        match self.get(key?)? {
            OpenSpan::Stored(span) => Some(span),
            OpenSpan::Skipped { parent } => parent,
        }
    }

    pub(super) fn renumber(&mut self, renumbering: &Renumbering) {
        for span in self.older.values_mut().chain(self.newest.as_mut().map(|(_, span)| span)) {
            if let OpenSpan::Stored(index) | OpenSpan::Skipped { parent: Some(index) } = span {
                *index = renumbering.get(*index).expect("open spans and their ancestors are kept");
            }
        }
    }

    fn get(&self, key: SpanKey) -> Option<OpenSpan> {
        match self.newest {
            Some((newest, span)) if newest == key => Some(span),
            _ => self.older.get(&key).copied(),
        }
    }
}
