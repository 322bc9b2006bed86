//! Lists the steps in order, in four bytes each, since a trace holds more steps than anything else.

use super::growth::{Growth, SMALL_TEST};
use super::step::{Action, Position};

/// A step has its action in this many low bits, and an index in the rest.
const ACTION_BITS: u32 = 3;

/// The action of each step, with an index. The action decides whether that is the index of an event, of a
/// late change or of a span.
#[derive(Clone)]
pub(super) struct StepTable {
    packed: Vec<u32>,
    /// The position of `packed[0]`. It is 0 until a registry forgets its older steps.
    start: Position,
    end: Position,
}

impl StepTable {
    pub(super) const BYTES_PER_STEP: usize = size_of::<u32>();

    pub(super) fn starting_at(start: Position) -> Self {
        Self { packed: Vec::with_capacity(SMALL_TEST), start, end: start }
    }

    pub(super) fn start(&self) -> Position {
        self.start
    }

    /// Returns the position that the next step will take.
    #[inline(always)]
    pub(super) fn end(&self) -> Position {
        self.end
    }

    /// Appends a step. The largest memory limit keeps `index` small enough to fit beside the action.
    #[inline(always)]
    pub(super) fn push(&mut self, action: Action, index: u32, growth: Growth) {
        let code = match action {
            Action::Created => 0,
            Action::Entered => 1,
            Action::Exited => 2,
            Action::Closed => 3,
            Action::Emitted => 4,
            Action::Recorded => 5,
            Action::Linked => 6,
        };
        growth.push(&mut self.packed, index << ACTION_BITS | code);
        self.end += 1;
    }

    /// Returns the action and the index that were pushed at `position`.
    pub(super) fn get(&self, position: Position) -> (Action, u32) {
        let packed = self.packed[(position - self.start) as usize];
        let action = match packed % (1 << ACTION_BITS) {
            0 => Action::Created,
            1 => Action::Entered,
            2 => Action::Exited,
            3 => Action::Closed,
            4 => Action::Emitted,
            5 => Action::Recorded,
            _ => Action::Linked,
        };
        (action, packed >> ACTION_BITS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_action_comes_back_with_its_index() {
        use Action::*;
        let mut table = StepTable::starting_at(7);
        for action in [Created, Entered, Exited, Closed, Emitted, Recorded, Linked] {
            for index in [0, 1, u32::MAX >> ACTION_BITS] {
                let position = table.end();
                table.push(action, index, Growth::under(1024));
                assert_eq!(table.get(position), (action, index));
            }
        }
        assert_eq!((table.start(), table.end()), (7, 28));
    }
}
