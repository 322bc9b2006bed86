//! Misuses of spans that only show as they happen, kept for the lints.

use std::sync::Mutex;
use std::{mem, ptr};

use crate::lock::lock;
use crate::store::{Callsite, Misuse, MisusedSpan};

/// The latest of each kind at each callsite, so that their number is bounded. Oldest first, each with how
/// many there had been by then.
#[derive(Default)]
pub(crate) struct Incidents(Mutex<Vec<(u64, MisusedSpan)>>);

impl Incidents {
    pub(crate) fn add(&self, callsite: Callsite, what: Misuse) {
        let mut all = lock(&self.0);
        let total = all.last().map_or(0, |it| it.0);
        let is_alike = |it: &MisusedSpan| {
            ptr::eq(it.callsite, callsite) && mem::discriminant(&it.what) == mem::discriminant(&what)
        };
        if let Some(earlier) = all.iter().position(|it| is_alike(&it.1)) {
            all.remove(earlier);
        }
        all.push((total + 1, MisusedSpan { callsite, what }));
    }

    pub(crate) fn total(&self) -> u64 {
        lock(&self.0).last().map_or(0, |it| it.0)
    }

    /// Those after the first `total`.
    pub(crate) fn since(&self, total: u64) -> Vec<MisusedSpan> {
        let mut newer = Vec::new();
        for &(number, incident) in lock(&self.0).iter() {
            if number > total {
                newer.push(incident);
            }
        }
        newer
    }
}
