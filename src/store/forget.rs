//! Shrinks a registry's store to the spans that can still matter.

use std::mem;

use super::amendments::Change;
use super::fields::{BLANKS, LINKS};
use super::site::StoredCallsite;
use super::step::{NEVER, Position, SpanIndex};
use super::tables::{SpanRow, Store, SubjectRow};

/// How many `follows_from` links away from a needed span its causes are kept. Without a bound, a
/// chain in which each span follows from the last could never be forgotten.
pub(crate) const LINKS_KEPT: usize = 8;

/// Something that must read the steps before they are forgotten.
pub(crate) trait StepReader: Send + Sync {
    /// Reads every step, and adds the closed spans that it still needs to `needed`.
    fn catch_up(&self, store: &Store, needed: &mut Vec<SpanIndex>);

    /// Moves over to the shrunken `store`.
    fn renumber(&self, store: &Store, renumbering: &Renumbering);
}

/// The new index of each span that was kept. The order of spans is unchanged.
pub(crate) struct Renumbering {
    new: Vec<Option<SpanIndex>>,
    kept: u32,
}

impl Renumbering {
    /// A span that had not reached the store yet follows those that were kept.
    pub(crate) fn get(&self, old: SpanIndex) -> Option<SpanIndex> {
        let younger = || Some(SpanIndex(old.0 - self.new.len() as u32 + self.kept));
        self.new.get(old.get()).copied().unwrap_or_else(younger)
    }
}

impl Store {
    /// The most that it could take after forgetting, which copies text without sharing it.
    pub(crate) fn unshared_bytes(&self) -> usize {
        self.bytes + self.shared_bytes
    }

    /// Drops all steps and events, and every span that no open or `needed` span refers to.
    pub(crate) fn forget_all_but(&mut self, mut needed: Vec<SpanIndex>) -> Renumbering {
        needed.extend(self.spans_open_at(self.end()));
        let renumbering = self.reachable_from(needed);
        let mut old = mem::replace(self, Self::new(self.memory_limit));
        self.site_index = mem::take(&mut old.site_index);
        self.sites = mem::take(&mut old.sites);
        self.sites.iter_mut().for_each(StoredCallsite::forget_steps);

        for (row, _) in old.spans.iter().zip(&renumbering.new).filter(|(_, new)| new.is_some()) {
            let parent = row.node.parent().and_then(|parent| renumbering.get(parent));
            let fields = self.fields.copy(&old.fields, row.node.fields(), self.growth, &mut self.bytes);
            let node = SubjectRow::new(row.node.site, parent, row.node.explicit, fields);
            let closed_at = if row.closed_at == NEVER { NEVER } else { 0 };
            self.add_span(SpanRow { node, created_at: 0, closed_at });
        }
        for amendment in &old.amendments.all {
            let Some(span) = renumbering.get(amendment.span) else { continue };
            let (slot, change) = match amendment.change {
                Change::Link(cause) => (LINKS, Change::Link(cause.and_then(|it| renumbering.get(it)))),
                Change::Blank => (BLANKS, Change::Blank),
                value @ Change::Value { first, .. } => {
                    let copy = self.fields.copy(&old.fields, value.fields(), self.growth, &mut self.bytes);
                    (old.fields.slot(first as usize), Change::value(copy))
                }
            };
            self.amend(span, self.amendments.all.len() as Position, slot, change);
        }
        // Everything that was kept lies before the first new step.
        self.first_position = self.amendments.all.len() as Position + 1;
        renumbering
    }

    fn reachable_from(&self, mut frontier: Vec<SpanIndex>) -> Renumbering {
        let mut kept = vec![false; self.spans.len()];
        for _ in 0..=LINKS_KEPT {
            for start in mem::take(&mut frontier) {
                let mut next = Some(start);
                while let Some(span) = next.filter(|span| !kept[span.get()]) {
                    kept[span.get()] = true;
                    frontier.extend(self.span(span, NEVER).causes().filter_map(|it| it.as_span()));
                    next = self.spans[span.get()].node.parent();
                }
            }
        }
        let mut indices = 0..;
        let new =
            kept.into_iter().map(|kept| if kept { indices.next().map(SpanIndex) } else { None }).collect();
        Renumbering { new, kept: indices.start }
    }
}
