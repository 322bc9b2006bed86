//! The callsites of the spans that closed lately, by id, to tell a lost parent from a foreign one.

use rustc_hash::FxHashMap;
use tracing::Metadata;

use super::open_spans::SpanKey;

/// After about twice as many, a `Registry` may give an id out again.
const LEAST_KEPT: usize = 4096;

#[derive(Default)]
pub(super) struct ClosedSpans {
    /// Hashed only once somebody asks.
    latest: Vec<(SpanKey, &'static Metadata<'static>)>,
    earlier: FxHashMap<u64, &'static Metadata<'static>>,
}

impl ClosedSpans {
    #[inline(always)]
    pub(super) fn add(&mut self, key: SpanKey, callsite: &'static Metadata<'static>) {
        if self.latest.len() == 2 * LEAST_KEPT {
            self.latest.drain(..LEAST_KEPT);
        }
        self.latest.push((key, callsite));
    }

    pub(super) fn get(&mut self, key: SpanKey) -> Option<&'static Metadata<'static>> {
        self.earlier.extend(self.latest.drain(..).map(|(key, callsite)| (key.scattered(), callsite)));
        self.earlier.get(&key.scattered()).copied()
    }
}
