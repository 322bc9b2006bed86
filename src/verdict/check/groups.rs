//! The spans that match `per`, each with the tally of what lies within it.
//!
//! A tally only grows from a span to one around it. So if the criteria hold for the innermost and the
//! outermost groups, they hold for all between, and a match need count toward only two at any depth.

use super::tally::{Share, Tally};
use crate::expect::CountClaim;
use crate::store::Store;

/// The groups that something lies within.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Around {
    pub(super) nearest: usize,
    pub(super) outermost: usize,
}

#[derive(Default)]
pub(super) struct Group {
    /// Of what has this as its nearest.
    pub(super) own: Tally,
    /// Of what has this as its outermost.
    all: Tally,
    /// How many groups have this as their nearest.
    inner: usize,
    is_outermost: bool,
    /// Whether its span matches now.
    is_live: bool,
    is_due: bool,
    pub(super) has_failed: bool,
}

impl Group {
    /// Of all that lies within it. `None` if it is neither innermost nor outermost.
    pub(super) fn tally(&self) -> Option<&Tally> {
        if self.is_outermost { Some(&self.all) } else { (self.inner == 0).then_some(&self.own) }
    }
}

#[derive(Default)]
pub(super) struct Groups {
    pub(super) list: Vec<Group>,
    pub(super) live: usize,
    failed: usize,
    /// Those that have changed since they were judged.
    due: Vec<usize>,
}

impl Groups {
    /// One that is not live yet.
    pub(super) fn add(&mut self) -> usize {
        self.list.push(Group::default());
        self.list.len() - 1
    }

    pub(super) fn set_live(&mut self, index: usize, is_live: bool, around: Option<Around>) {
        let count = |number: &mut usize| *number = if is_live { *number + 1 } else { *number - 1 };
        let group = self.touch(index);
        (group.is_live, group.is_outermost) = (is_live, around.is_none());
        count(&mut self.live);
        if let Some(around) = around {
            count(&mut self.touch(around.nearest).inner);
        }
    }

    pub(super) fn change(&mut self, around: Around, share: &Share, adds: bool, claim: &CountClaim) {
        self.touch(around.nearest).own.change(share, adds, claim);
        self.touch(around.outermost).all.change(share, adds, claim);
    }

    /// Whether there is a group, and each meets the criteria.
    pub(super) fn all_meet(&mut self, claim: &CountClaim, store: &Store) -> bool {
        while let Some(index) = self.due.pop() {
            let group = &mut self.list[index];
            if group.is_outermost {
                group.all.settle()
            } else {
                group.own.settle()
            }
            let has_failed = group.is_live && group.tally().is_some_and(|tally| !tally.meets(claim, store));
            self.failed = self.failed + usize::from(has_failed) - usize::from(group.has_failed);
            (group.has_failed, group.is_due) = (has_failed, false);
        }
        self.live > 0 && self.failed == 0
    }

    fn touch(&mut self, index: usize) -> &mut Group {
        let group = &mut self.list[index];
        if !group.is_due {
            group.is_due = true;
            self.due.push(index);
        }
        group
    }
}
