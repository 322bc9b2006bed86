//! The groups of an assertion with `per`: one for each span that matches `per`, with a tally of the matches within it.
//!
//! Such spans can be nested, and adding each match to every group around it would take quadratic time. But a tally
//! only grows from an inner group to one around it. So if the criteria hold for the innermost and the outermost groups,
//! they hold for all in between, and each match needs to be added to only two groups, however deep it is.

use super::tally::{Contribution, Tally};
use crate::expect::CountExpectation;
use crate::store::Store;

/// The nearest and the outermost group around some span or event, as indices into [`Groups::list`].
#[derive(Clone, Copy, PartialEq)]
pub(super) struct EnclosingGroups {
    pub(super) nearest: usize,
    pub(super) outermost: usize,
}

#[derive(Default)]
pub(super) struct Group {
    /// The tally of the matches whose nearest group this is.
    pub(super) as_nearest: Tally,
    /// The tally of the matches whose outermost group this is.
    as_outermost: Tally,
    /// How many other groups have this as their nearest.
    inner_groups: usize,
    is_outermost: bool,
    /// Whether its span matches `per` now, which a late `record` can change.
    is_active: bool,
    /// Whether it is in [`Groups::changed`].
    has_changed: bool,
    pub(super) has_failed: bool,
}

impl Group {
    /// The tally of all that lies within it. `None` if it lies between two other groups, and so has no such tally.
    pub(super) fn tally(&self) -> Option<&Tally> {
        if self.is_outermost {
            Some(&self.as_outermost)
        } else {
            (self.inner_groups == 0).then_some(&self.as_nearest)
        }
    }

    fn fails(&mut self, expectation: &CountExpectation, store: &Store) -> bool {
        let tally = if self.is_outermost { &mut self.as_outermost } else { &mut self.as_nearest };
        self.is_active && (self.is_outermost || self.inner_groups == 0) && !tally.meets(expectation, store)
    }
}

#[derive(Default)]
pub(super) struct Groups {
    pub(super) list: Vec<Group>,
    /// How many are active.
    pub(super) active: usize,
    /// How many had failed at the last check.
    failed: usize,
    /// Those that have changed since the last check, which are the only ones that the next must look at.
    changed: Vec<usize>,
}

impl Groups {
    /// Adds a group that is not active yet, and returns its index.
    pub(super) fn add(&mut self) -> usize {
        self.list.push(Group::default());
        self.list.len() - 1
    }

    /// Notes that a group's span, which lies within `enclosing`, has begun or ceased to match `per`.
    pub(super) fn set_active(&mut self, index: usize, is_active: bool, enclosing: Option<EnclosingGroups>) {
        let count = |number: &mut usize| *number = if is_active { *number + 1 } else { *number - 1 };
        let group = self.mark_changed(index);
        (group.is_active, group.is_outermost) = (is_active, enclosing.is_none());
        count(&mut self.active);
        if let Some(enclosing) = enclosing {
            count(&mut self.mark_changed(enclosing.nearest).inner_groups);
        }
    }

    /// Adds a match's `contribution` to the groups around it, or unless `adds` takes it away again.
    pub(super) fn change(
        &mut self,
        enclosing: EnclosingGroups,
        contribution: &Contribution,
        adds: bool,
        expectation: &CountExpectation,
    ) {
        self.mark_changed(enclosing.nearest).as_nearest.change(contribution, adds, expectation);
        self.mark_changed(enclosing.outermost).as_outermost.change(contribution, adds, expectation);
    }

    /// Whether each active group meets the criteria, and there is one if that is required.
    pub(super) fn all_meet(&mut self, expectation: &CountExpectation, store: &Store) -> bool {
        while let Some(index) = self.changed.pop() {
            let group = &mut self.list[index];
            let has_failed = group.fails(expectation, store);
            self.failed = self.failed + usize::from(has_failed) - usize::from(group.has_failed);
            (group.has_failed, group.has_changed) = (has_failed, false);
        }
        (self.active > 0 || expectation.if_any) && self.failed == 0
    }

    fn mark_changed(&mut self, index: usize) -> &mut Group {
        let group = &mut self.list[index];
        if !group.has_changed {
            group.has_changed = true;
            self.changed.push(index);
        }
        group
    }
}
