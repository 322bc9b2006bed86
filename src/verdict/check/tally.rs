//! What the matches within one span of `per` add up to, and whether that meets the criteria.

use super::gauge::Gauge;
use crate::expect::{CountExpectation, Counts, Reads, Timeline};
use crate::store::{Position, Store, Subject};

/// What one span or event adds to a tally, if it matches.
#[derive(Clone, Copy, Default)]
pub(crate) struct Contribution {
    pub(crate) counts: Counts,
    /// Whether it does not match what was given to `each`.
    pub(super) is_a_violator: bool,
    /// The position of its creation or emission. `None` if that was before the window.
    pub(super) started_at: Option<Position>,
    pub(crate) flight: Flight,
}

/// The time during which a span counts toward a peak: from its first entry to its close.
///
/// Each end is the position after that step, and `None` until the step has happened. A span that was entered before
/// the window has the start 0.
#[derive(Clone, Copy, Default)]
pub(crate) struct Flight {
    pub(crate) start: Option<Position>,
    pub(crate) end: Option<Position>,
}

impl Flight {
    pub(crate) fn covers(self, position: Position) -> bool {
        self.start.is_some_and(|start| start <= position) && self.end.is_none_or(|end| position < end)
    }
}

#[derive(Default)]
pub(super) struct Tally {
    pub(super) counts: Counts,
    /// How many matches violate an `each`.
    pub(super) violators: usize,
    pub(super) in_flight: Gauge,
    /// How many matches have been created or emitted. So the positions of its changes are theirs, in order.
    started: Gauge,
}

impl Tally {
    /// Adds `contribution`, or unless `adds` takes it away again.
    pub(super) fn change(&mut self, contribution: &Contribution, adds: bool, expectation: &CountExpectation) {
        if adds {
            self.counts += contribution.counts;
            self.violators += usize::from(contribution.is_a_violator);
        } else {
            self.counts -= contribution.counts;
            self.violators -= usize::from(contribution.is_a_violator);
        }
        if let Some(at) = contribution.started_at.filter(|_| expectation.reads(Reads::Starts)) {
            self.started.change(at, adds);
        }
        for (at, rises) in [(contribution.flight.start, adds), (contribution.flight.end, !adds)] {
            if let Some(at) = at.filter(|_| expectation.reads(Reads::Concurrency)) {
                self.in_flight.change(at, rises);
            }
        }
    }

    pub(super) fn meets(&mut self, expectation: &CountExpectation, store: &Store) -> bool {
        self.in_flight.apply_changes();
        self.started.apply_changes();
        has_right_counts(expectation, &self.counts, self.violators)
            && expectation.timing_for(&self.counts).all(|criterion| criterion.holds(&self.timeline(store)))
    }

    /// The matches as the last [`meets`](Self::meets) saw them.
    pub(super) fn timeline<'a>(&'a self, store: &'a Store) -> TallyTimeline<'a> {
        TallyTimeline { tally: self, store }
    }
}

pub(super) fn has_right_counts(expectation: &CountExpectation, counts: &Counts, violators: usize) -> bool {
    violators == 0 && expectation.unmet_by(counts).next().is_none()
}

pub(super) struct TallyTimeline<'a> {
    tally: &'a Tally,
    store: &'a Store,
}

impl<'a> Timeline<'a> for TallyTimeline<'a> {
    fn starts(&self) -> usize {
        self.tally.started.changes()
    }

    fn start(&self, index: usize) -> Subject<'a> {
        let step = self.store.step(self.tally.started.position_of_change(index));
        self.store.subject(step.subject, self.store.end())
    }

    fn peak(&self) -> usize {
        self.tally.in_flight.peak()
    }
}
