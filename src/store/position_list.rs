//! Keeps a rising list of positions in about one byte each.
//!
//! Each callsite lists the positions of its steps, so that a check can skip the callsites that cannot match.
//! A busy callsite's steps are close together, so the list holds the distance from each to the one before.

use std::iter;

use super::growth::SMALL_TEST;
use super::step::{Position, Window};

/// This byte follows a distance that needs four bytes. It comes last because the list is read backwards.
const FAR: u8 = u8::MAX;

#[derive(Clone)]
pub(super) struct PositionList {
    last: Position,
    /// Each distance is either one byte that is less than `FAR`, or four bytes and then `FAR`.
    distances: Vec<u8>,
}

impl Default for PositionList {
    fn default() -> Self {
        Self { last: 0, distances: Vec::with_capacity(SMALL_TEST) }
    }
}

impl PositionList {
    /// Appends `position`, and returns how many bytes that took.
    #[inline(always)]
    pub(super) fn push(&mut self, position: Position) -> usize {
        let distance = position - self.last;
        self.last = position;
        if distance >= FAR as Position {
            return self.push_far(distance);
        }
        self.distances.push(distance as u8);
        1
    }

    #[cold]
    fn push_far(&mut self, distance: Position) -> usize {
        self.distances.extend_from_slice(&distance.to_le_bytes());
        self.distances.push(FAR);
        size_of::<Position>() + 1
    }

    /// Returns the positions in `window`, the newest first. A check that asks only for the steps since its
    /// last look therefore pays only for those.
    pub(super) fn newest_first(&self, window: Window) -> impl Iterator<Item = Position> {
        let (mut next, mut rest) = (self.last, self.distances.as_slice());
        iter::from_fn(move || {
            while next >= window.start {
                let position = next;
                let (earlier, distance) = match *rest {
                    [ref earlier @ .., a, b, c, d, FAR] => (earlier, Position::from_le_bytes([a, b, c, d])),
                    [ref earlier @ .., near] => (earlier, near as Position),
                    [] => break,
                };
                (rest, next) = (earlier, next - distance);
                if position < window.end {
                    return Some(position);
                }
            }
            None
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_window_gives_the_positions_in_it() {
        // The distances are 0, 1, 254, 255, 256, one whose bytes look like `FAR`, and 1.
        let positions = [0, 1, 255, 510, 766, 766 + 0x00ff_ffff, 767 + 0x00ff_ffff];
        let mut list = PositionList::default();
        assert_eq!(positions.map(|position| list.push(position)), [1, 1, 1, 5, 5, 5, 1]);

        let bounds = || positions.into_iter().flat_map(|position| [position, position + 1]);
        for window in bounds().flat_map(|start| bounds().map(move |end| start..end)) {
            let expected = positions.into_iter().rev().filter(|position| window.contains(position));
            assert!(list.newest_first(window.clone()).eq(expected), "{window:?}");
        }
    }

    #[test]
    fn an_empty_list_does_not_have_position_zero() {
        assert_eq!(PositionList::default().newest_first(0..10).next(), None);
    }
}
