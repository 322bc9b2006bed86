//! Keeps the misuses of spans that leave no step in the trace, so that the lints can report them later.
//!
//! An example is a guard that is held across `.await`. A loop may repeat a misuse without end, so the log
//! keeps only the latest one of each kind at each callsite.

use std::sync::Mutex;
use std::{mem, ptr};

use crate::lock::lock;
use crate::store::{Callsite, Misuse, MisusedSpan};

/// The misuses in one root scope, oldest first.
#[derive(Default)]
pub(crate) struct MisuseLog(Mutex<Vec<Entry>>);

struct Entry {
    /// How many misuses there had been with this one, counting those that are no longer kept.
    number: u64,
    misuse: MisusedSpan,
}

impl MisuseLog {
    pub(crate) fn add(&self, callsite: Callsite, what: Misuse) {
        let mut entries = lock(&self.0);
        let number = entries.last().map_or(0, |latest| latest.number) + 1;
        entries.retain(|Entry { misuse, .. }| {
            !ptr::eq(misuse.callsite, callsite) || mem::discriminant(&misuse.what) != mem::discriminant(&what)
        });
        entries.push(Entry { number, misuse: MisusedSpan { callsite, what } });
    }

    /// Returns how many misuses there have been.
    pub(crate) fn total(&self) -> u64 {
        lock(&self.0).last().map_or(0, |latest| latest.number)
    }

    /// Returns the misuses that were added since [`total`](Self::total) gave `earlier_total`.
    pub(crate) fn since(&self, earlier_total: u64) -> Vec<MisusedSpan> {
        lock(&self.0).iter().filter(|entry| entry.number > earlier_total).map(|entry| entry.misuse).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::MisuseLog;
    use crate::capture::dispatch::PLACEHOLDER;
    use crate::store::Misuse::{ExitedElsewhere, Suspended};

    #[test]
    fn a_repeated_misuse_is_kept_once_and_counts_as_new() {
        let log = MisuseLog::default();
        for misuse in [Suspended, ExitedElsewhere, Suspended] {
            log.add(&PLACEHOLDER, misuse);
        }
        assert_eq!((log.total(), log.since(0).len()), (3, 2));
        assert!(matches!(&log.since(2)[..], [latest] if matches!(latest.what, Suspended)));
    }
}
