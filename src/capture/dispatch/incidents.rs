//! Misuses of spans that only show as they happen, kept for the lints.

use std::mem::{self, Discriminant};
use std::ptr;
use std::sync::Mutex;

use rustc_hash::FxHashMap;
use tracing::Metadata;

use crate::lock::lock;
use crate::store::{Incident, Misuse};

/// The latest of each kind at each callsite, so that their number is bounded.
#[derive(Default)]
pub(crate) struct Incidents(Mutex<Numbered>);

#[derive(Default)]
struct Numbered {
    total: u64,
    latest: FxHashMap<(usize, Discriminant<Misuse>), (u64, Incident)>,
}

impl Incidents {
    pub(crate) fn add(&self, callsite: &'static Metadata<'static>, what: Misuse) {
        let Numbered { total, latest } = &mut *lock(&self.0);
        *total += 1;
        latest.insert(
            (ptr::from_ref(callsite).addr(), mem::discriminant(&what)),
            (*total, Incident { callsite, what }),
        );
    }

    pub(crate) fn total(&self) -> u64 {
        lock(&self.0).total
    }

    /// Those after the first `total`, oldest first.
    pub(crate) fn since(&self, total: u64) -> Vec<Incident> {
        let mut newer: Vec<_> = lock(&self.0).latest.values().copied().filter(|it| it.0 > total).collect();
        newer.sort_unstable_by_key(|it| it.0);
        newer.into_iter().map(|it| it.1).collect()
    }
}
