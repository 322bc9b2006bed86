//! What the matches within one span add up to.

use super::levels::Levels;
use crate::expect::{CountClaim, Counts};
use crate::store::{Position, Store};

/// What one span or event adds, if it matches.
#[derive(Clone, Copy, Default)]
pub(super) struct Share {
    pub(super) counts: Counts,
    /// Whether it breaks an `each`.
    pub(super) is_a_breaker: bool,
    /// `None` if that was before the window.
    pub(super) born_at: Option<Position>,
    pub(super) flight: Flight,
}

/// From a span's first entry to its close. Each is the position after that step, or 0 for one before the window.
#[derive(Clone, Copy, Default)]
pub(crate) struct Flight {
    pub(crate) start: Option<Position>,
    pub(crate) end: Option<Position>,
}

impl Flight {
    pub(crate) fn covers(self, moment: Position) -> bool {
        self.start.is_some_and(|start| start <= moment) && self.end.is_none_or(|end| moment < end)
    }
}

#[derive(Default)]
pub(super) struct Tally {
    pub(super) counts: Counts,
    pub(super) breakers: usize,
    pub(super) in_flight: Levels,
    births: Levels,
}

impl Tally {
    /// Adds `share`, or takes it away again.
    pub(super) fn change(&mut self, share: &Share, adds: bool, claim: &CountClaim) {
        if adds {
            self.counts += share.counts;
            self.breakers += usize::from(share.is_a_breaker);
        } else {
            self.counts -= share.counts;
            self.breakers -= usize::from(share.is_a_breaker);
        }
        if let Some(at) = share.born_at.filter(|_| !claim.gaps.is_empty()) {
            self.births.change(at, adds);
        }
        for (at, rises) in [(share.flight.start, adds), (share.flight.end, !adds)] {
            if let Some(at) = at.filter(|_| !claim.peaks.is_empty()) {
                self.in_flight.change(at, rises);
            }
        }
    }

    pub(super) fn settle(&mut self) {
        self.in_flight.settle();
        self.births.settle();
    }

    /// Once it is settled.
    pub(super) fn meets(&self, claim: &CountClaim, store: &Store) -> bool {
        let (peak, births) = (self.in_flight.peak(), self.births.changes());
        let subject = |index: usize| store.subject_after(store.step(births[index].at));
        let gap_after = |index: usize| subject(index + 1).time_since(subject(index))?.ok();
        has_right_counts(claim, &self.counts, self.breakers)
            && claim.peaks.iter().all(|range| peak > 0 && range.contains(peak))
            && claim.gaps.iter().all(|ranges| {
                births.len() == ranges.len() + 1
                    && (0..ranges.len()).all(|gap| gap_after(gap).is_some_and(|it| ranges[gap].contains(it)))
            })
    }
}

pub(super) fn has_right_counts(claim: &CountClaim, counts: &Counts, breakers: usize) -> bool {
    breakers == 0 && claim.criteria.iter().all(|criterion| criterion.holds(counts))
}
