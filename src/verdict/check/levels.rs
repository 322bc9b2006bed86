//! A number that rises and falls along a trace, and whose past can be corrected.

use crate::store::Position;

/// A change costs as much as there are later ones, so adding to the end is quick.
#[derive(Default)]
pub(super) struct Levels {
    settled: Vec<Level>,
    /// Each is a position, and in the lowest bit whether the number rises there.
    pending: Vec<u64>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    pub(super) at: Position,
    height: u32,
    /// The greatest height up to here.
    peak: u32,
}

impl Levels {
    pub(super) fn change(&mut self, at: Position, rises: bool) {
        self.pending.push(u64::from(at) << 1 | u64::from(rises));
    }

    /// Takes in the changes. Those at one position cancel out.
    pub(super) fn settle(&mut self) {
        self.pending.sort_unstable();
        let Some(&earliest) = self.pending.first() else { return };
        while let Some(level) = self.settled.last().copied().filter(|it| u64::from(it.at) >= earliest >> 1) {
            self.settled.pop();
            let before = self.last().height;
            for _ in 0..level.height.abs_diff(before) {
                self.change(level.at, level.height > before);
            }
        }
        self.pending.sort_unstable();
        let mut height = i64::from(self.last().height);
        for (index, &change) in self.pending.iter().enumerate() {
            height += if change & 1 == 1 { 1 } else { -1 };
            let is_last_there = self.pending.get(index + 1).is_none_or(|next| next >> 1 != change >> 1);
            let before = self.last();
            if is_last_there && height != i64::from(before.height) {
                let (at, height) = ((change >> 1) as Position, height as u32);
                self.settled.push(Level { at, height, peak: before.peak.max(height) });
            }
        }
        self.pending.clear();
    }

    /// Where the number changes, in order.
    pub(super) fn changes(&self) -> &[Level] {
        &self.settled
    }

    pub(super) fn peak(&self) -> usize {
        self.last().peak as usize
    }

    /// Where the peak is first reached.
    pub(super) fn peak_at(&self) -> Position {
        self.settled.iter().find(|it| it.height as usize == self.peak()).map_or(0, |it| it.at)
    }

    fn last(&self) -> Level {
        self.settled.last().copied().unwrap_or_default()
    }
}
