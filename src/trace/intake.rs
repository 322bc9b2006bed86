//! Moves journal entries into a store, resolving span ids on the way.

use std::ops::Range;
use std::ptr;

use rustc_hash::FxHashMap;

use super::fields::{Extent, Fields, reserve_tightly};
use super::forget::Renumbering;
use super::journal::{Entry, Journal, Origin, SpanKey};
use super::step::{Action, NEVER, PackedStep, SpanIndex};
use super::store::{Change, Gap, LINKS, Node, Site, SpanRow, Store};

#[derive(Default)]
pub(super) struct Intake {
    pub(super) store: Store,
    /// Only open spans, because a subscriber reuses ids.
    open: FxHashMap<SpanKey, OpenSpan>,
    /// Callsites by the address of their metadata.
    sites: FxHashMap<usize, u32>,
}

#[derive(Clone, Copy)]
enum OpenSpan {
    Stored(SpanIndex),
    Skipped { parent: Option<SpanIndex> },
}

impl Intake {
    /// Stores the entries of `journal` until the store is larger than `limit`.
    pub(super) fn absorb(&mut self, journal: &Journal, limit: usize) {
        if self.store.gap.is_some() {
            return;
        }
        self.reserve(journal);
        let first_field = self.store.fields.extent().fields;
        let mut taken = Extent::default();
        for &(entry, extent) in &journal.entries {
            if self.store.bytes() + taken.bytes() + extent.bytes() > limit {
                self.store.gap = Some(Gap::MemoryLimit(limit));
                break;
            }
            let first = first_field + taken.fields;
            self.apply(entry, first..first + extent.fields, &journal.fields, first_field);
            taken.fields += extent.fields;
            taken.text += extent.text;
        }
        self.store.fields.reserve(taken);
        self.store.fields.append(&journal.fields, taken);
    }

    pub(super) fn renumber(&mut self, renumbering: &Renumbering) {
        for span in self.open.values_mut() {
            if let OpenSpan::Stored(index) | OpenSpan::Skipped { parent: Some(index) } = span {
                *index = renumbering.get(*index).expect("open spans and their ancestors are kept");
            }
        }
    }

    fn reserve(&mut self, journal: &Journal) {
        let most = journal.entries.len();
        reserve_tightly(&mut self.store.steps, most);
        reserve_tightly(&mut self.store.spans, most);
        reserve_tightly(&mut self.store.events, most);
    }

    /// `fields` is where the entry's values will be, once `incoming` is appended at `offset`.
    fn apply(&mut self, entry: Entry, fields: Range<usize>, incoming: &Fields, offset: usize) {
        match entry {
            Entry::Created(key, origin) => {
                let node = self.node(origin, fields);
                let span = SpanIndex(self.store.spans.len() as u32);
                self.store.spans.push(SpanRow { node, created_at: self.store.end(), closed_at: NEVER });
                self.open.insert(key, OpenSpan::Stored(span));
                self.push_step(Action::Created, span.0, node.site);
            }
            Entry::Emitted(origin) => {
                let node = self.node(origin, fields);
                self.push_step(Action::Emitted, self.store.events.len() as u32, node.site);
                self.store.events.push(node);
            }
            Entry::Skipped { span, parent } => {
                let parent = self.nearest_stored(parent);
                self.open.insert(span, OpenSpan::Skipped { parent });
            }
            Entry::Entered(key) => self.push_span_step(Action::Entered, self.stored(key)),
            Entry::Exited(key) => self.push_span_step(Action::Exited, self.stored(key)),
            Entry::Closed(key) => {
                if let Some(OpenSpan::Stored(span)) = self.open.remove(&key) {
                    self.store.spans[span.get()].closed_at = self.store.end();
                    self.push_span_step(Action::Closed, Some(span));
                }
            }
            Entry::Recorded(key) => {
                let Some(span) = self.stored(key) else { return };
                let starts_value = |index: &usize| !incoming.is_source(index - offset);
                for first in fields.clone().filter(starts_value) {
                    let end = (first + 1..fields.end).find(starts_value).unwrap_or(fields.end);
                    let slot = incoming.slot(first - offset);
                    let index = self.store.amend(span, self.store.end(), slot, Change::Value(first..end));
                    self.store.steps.push(PackedStep::new(Action::Recorded, index, NEVER));
                }
            }
            Entry::Linked { span, cause } => {
                let Some(span) = self.stored(span) else { return };
                let link = Change::Link(self.stored(cause));
                let index = self.store.amend(span, self.store.end(), LINKS, link);
                self.store.steps.push(PackedStep::new(Action::Linked, index, NEVER));
            }
        }
    }

    fn node(&mut self, origin: Origin, fields: Range<usize>) -> Node {
        let Origin { metadata, parent, explicit } = origin;
        let sites = &mut self.store.sites;
        let site = *self.sites.entry(ptr::from_ref(metadata).addr()).or_insert_with(|| {
            let field_names = metadata.fields().iter().map(|field| field.name()).collect();
            sites.push(Site { metadata, field_names, last_step: NEVER });
            sites.len() as u32 - 1
        });
        Node::new(site, self.nearest_stored(parent), explicit, fields)
    }

    fn stored(&self, key: SpanKey) -> Option<SpanIndex> {
        match self.open.get(&key) {
            Some(&OpenSpan::Stored(span)) => Some(span),
            _ => None,
        }
    }

    fn nearest_stored(&self, key: Option<SpanKey>) -> Option<SpanIndex> {
        match *self.open.get(&key?)? {
            OpenSpan::Stored(span) => Some(span),
            OpenSpan::Skipped { parent } => parent,
        }
    }

    fn push_span_step(&mut self, action: Action, span: Option<SpanIndex>) {
        if let Some(span) = span {
            self.push_step(action, span.0, self.store.spans[span.get()].node.site);
        }
    }

    fn push_step(&mut self, action: Action, index: u32, site: u32) {
        let position = self.store.end();
        let site = &mut self.store.sites[site as usize];
        self.store.steps.push(PackedStep::new(action, index, site.last_step));
        site.last_step = position;
    }
}
