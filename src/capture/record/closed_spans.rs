//! Remembers the callsites of spans that have closed, by their ids.
//!
//! When `parent:` or `follows_from` names an id that is not open, this tells a span that closed too early,
//! which the lint `LostParent` reports, from a span of another subscriber.

use rustc_hash::FxHashMap;

use super::open_spans::SpanKey;
use crate::store::Callsite;

/// At least this many of the latest spans are remembered. After about twice as many, a `Registry` may give
/// an id out again, so remembering more would not help.
const LEAST_KEPT: usize = 4096;

#[derive(Default)]
pub(super) struct ClosedSpans {
    /// Every span closes and few are asked for, so they wait in this list to spare each close the hashing.
    latest: Vec<(SpanKey, Callsite)>,
    /// The spans that were in `latest` when somebody asked, by [`SpanKey::scattered`].
    by_id: FxHashMap<u64, Callsite>,
}

impl ClosedSpans {
    #[inline(always)]
    pub(super) fn add(&mut self, key: SpanKey, callsite: Callsite) {
        if self.latest.len() == 2 * LEAST_KEPT {
            self.latest.drain(..LEAST_KEPT);
        }
        self.latest.push((key, callsite));
    }

    /// Returns the callsite of the last span that closed with this key.
    pub(super) fn get(&mut self, key: SpanKey) -> Option<Callsite> {
        for (key, callsite) in self.latest.drain(..) {
            self.by_id.insert(key.scattered(), callsite);
        }
        self.by_id.get(&key.scattered()).copied()
    }
}
