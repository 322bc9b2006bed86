//! The callsites of the spans that closed lately, by id, to tell a lost parent from a foreign one.

use super::open_spans::SpanKey;
use crate::number_map::NumberMap;
use crate::store::Callsite;

/// After about twice as many, a `Registry` may give an id out again.
const LEAST_KEPT: usize = 4096;

#[derive(Default)]
pub(super) struct ClosedSpans {
    /// Hashed only once somebody asks.
    latest: Vec<(SpanKey, Callsite)>,
    /// An index into `callsites`.
    earlier: NumberMap,
    callsites: Vec<Callsite>,
}

impl ClosedSpans {
    #[inline(always)]
    pub(super) fn add(&mut self, key: SpanKey, callsite: Callsite) {
        if self.latest.len() == 2 * LEAST_KEPT {
            self.latest.drain(..LEAST_KEPT);
        }
        self.latest.push((key, callsite));
    }

    pub(super) fn get(&mut self, key: SpanKey) -> Option<Callsite> {
        for &(key, callsite) in &self.latest {
            match *self.earlier.entry(key.scattered()).or_insert(self.callsites.len()) {
                known if known < self.callsites.len() => self.callsites[known] = callsite,
                _ => self.callsites.push(callsite),
            }
        }
        self.latest.clear();
        Some(self.callsites[*self.earlier.get(&key.scattered())?])
    }
}
