//! A number that rises and falls along a trace, such as how many spans are in flight, and whose past can be corrected.
//!
//! The past changes when a late `record` makes an old span match, or stop matching. A change costs as much as there are
//! changes after it, so the usual one, at the end of the trace, is quick.

use crate::store::Position;

#[derive(Default)]
pub(super) struct Gauge {
    /// Where the number changes, in order.
    points: Vec<Point>,
    /// The rises (+1) and falls (-1) that [`apply_changes`](Self::apply_changes) has yet to work into `points`.
    pending: Vec<(Position, i32)>,
}

#[derive(Clone, Copy, Default)]
struct Point {
    at: Position,
    /// The number from `at` on.
    value: i32,
    /// The greatest value up to and including this one.
    peak: i32,
}

impl Gauge {
    /// Raises or lowers the number by one from `at` on. That shows only after [`apply_changes`](Self::apply_changes).
    pub(super) fn change(&mut self, at: Position, rises: bool) {
        self.pending.push((at, if rises { 1 } else { -1 }));
    }

    pub(super) fn apply_changes(&mut self) {
        let Some(earliest) = self.pending.iter().map(|&(at, _)| at).min() else { return };
        // The points from the earliest change on are turned back into changes, and built anew together with the others.
        let kept =
            self.points.len() - self.points.iter().rev().take_while(|point| point.at >= earliest).count();
        for index in kept..self.points.len() {
            let before = if index == 0 { 0 } else { self.points[index - 1].value };
            self.pending.push((self.points[index].at, self.points[index].value - before));
        }
        self.points.truncate(kept);

        self.pending.sort_unstable();
        for changes in self.pending.chunk_by(|a, b| a.0 == b.0) {
            let last = self.points.last().copied().unwrap_or_default();
            let value = last.value + changes.iter().map(|&(_, change)| change).sum::<i32>();
            if value != last.value {
                self.points.push(Point { at: changes[0].0, value, peak: last.peak.max(value) });
            }
        }
        self.pending.clear();
    }

    /// How many times the number changes.
    pub(super) fn changes(&self) -> usize {
        self.points.len()
    }

    pub(super) fn position_of_change(&self, index: usize) -> Position {
        self.points[index].at
    }

    pub(super) fn peak(&self) -> usize {
        self.points.last().map_or(0, |point| point.peak as usize)
    }

    /// Where the peak is first reached.
    pub(super) fn peak_at(&self) -> Position {
        self.points.iter().find(|point| point.value as usize == self.peak()).map_or(0, |point| point.at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn add_span(gauge: &mut Gauge, start: Position, end: Position, adds: bool) {
        gauge.change(start, adds);
        gauge.change(end, !adds);
        gauge.apply_changes();
    }

    #[test]
    fn a_span_in_the_past_can_be_added_and_taken_away() {
        let mut gauge = Gauge::default();
        add_span(&mut gauge, 1, 4, true);
        add_span(&mut gauge, 6, 9, true);
        assert_eq!((gauge.peak(), gauge.peak_at()), (1, 1));
        add_span(&mut gauge, 5, 7, true);
        assert_eq!((gauge.peak(), gauge.peak_at()), (2, 6));
        add_span(&mut gauge, 6, 9, false);
        assert_eq!((gauge.peak(), gauge.changes(), gauge.position_of_change(2)), (1, 4, 5));
    }

    #[test]
    fn a_rise_and_a_fall_at_one_position_cancel_out() {
        let mut gauge = Gauge::default();
        add_span(&mut gauge, 3, 3, true);
        assert_eq!((gauge.peak(), gauge.changes()), (0, 0));
    }
}
