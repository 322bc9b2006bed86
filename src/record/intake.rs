//! Moves journal entries into a store, resolving span ids on the way.

use std::ops::Range;
use std::ptr;

use rustc_hash::FxHashMap;

use super::journal::{Journal, NewStep, Origin, SpanKey};
use super::open_spans::{OpenSpan, OpenSpans};
use crate::store::{
    Action, Change, Extent, Gap, Growth, LINKS, NEVER, PackedStep, Site, SpanIndex, SpanRow, Store,
    SubjectRow,
};

/// No entry takes more than this many times its journal size in the store.
const MOST_GROWTH: usize = 16;

#[derive(Default)]
pub(super) struct Intake {
    pub(super) store: Store,
    pub(super) open: OpenSpans,
    /// Callsites by the address of their metadata.
    sites: FxHashMap<usize, u32>,
}

impl Intake {
    /// Stores the entries of `journal` for as long as the store is no larger than `limit`.
    pub(super) fn absorb(&mut self, journal: &Journal, limit: usize) {
        if self.store.gap.is_some() || journal.entries.is_empty() {
            return;
        }
        let all = journal.fields.extent();
        if u32::try_from(self.store.bytes() + all.bytes()).is_err() {
            self.store.gap = Some(Gap::MemoryLimit(limit));
            return;
        }
        let may_not_fit = self.store.bytes() + journal.bytes().saturating_mul(MOST_GROWTH) > limit;
        let mut next = self.store.fields.extent().fields;
        let mut untaken = all;
        self.reserve(journal.entries.len(), all, Growth::under(limit));
        self.store.fields.append(&journal.fields);

        for (entry, extent) in &journal.entries {
            if may_not_fit && self.store.bytes() - untaken.bytes() + extent.bytes() > limit {
                self.store.fields.remove_last(untaken);
                self.store.gap = Some(Gap::MemoryLimit(limit));
                return;
            }
            self.apply(entry, next..next + extent.fields);
            next += extent.fields;
            untaken.fields -= extent.fields;
            untaken.text -= extent.text;
        }
    }

    fn reserve(&mut self, entries: usize, values: Extent, growth: Growth) {
        growth.reserve(&mut self.store.steps, entries);
        growth.reserve(&mut self.store.spans, entries);
        growth.reserve(&mut self.store.events, entries);
        self.store.fields.reserve(values, growth);
    }

    fn apply(&mut self, entry: &NewStep, fields: Range<usize>) {
        match *entry {
            NewStep::Created(key, ref origin) => {
                let node = self.node(origin, fields);
                let span = SpanIndex(self.store.spans.len() as u32);
                self.store.spans.push(SpanRow { node, created_at: self.store.end(), closed_at: NEVER });
                self.open.insert(key, OpenSpan::Stored(span));
                self.push_step(Action::Created, span.0, node.site);
            }
            NewStep::Emitted(ref origin) => {
                let node = self.node(origin, fields);
                self.push_step(Action::Emitted, self.store.events.len() as u32, node.site);
                self.store.events.push(node);
            }
            NewStep::Skipped { span, parent } => {
                let parent = self.open.nearest_stored(parent);
                self.open.insert(span, OpenSpan::Skipped { parent });
            }
            NewStep::Entered(key) => self.push_span_step(Action::Entered, self.open.stored(key)),
            NewStep::Exited(key) => self.push_span_step(Action::Exited, self.open.stored(key)),
            NewStep::Closed(key) => {
                if let Some(OpenSpan::Stored(span)) = self.open.remove(key) {
                    self.store.spans[span.get()].closed_at = self.store.end();
                    self.push_span_step(Action::Closed, Some(span));
                }
            }
            NewStep::Recorded(key) => self.push_values(key, fields),
            NewStep::Linked { span, cause } => {
                let Some(span) = self.open.stored(span) else { return };
                let link = Change::Link(self.open.stored(cause));
                let index = self.store.amend(span, self.store.end(), LINKS, link);
                self.store.steps.push(PackedStep::new(Action::Linked, index, NEVER));
            }
        }
    }

    /// Makes a step of each value, which the sources of an error belong to.
    fn push_values(&mut self, key: SpanKey, mut fields: Range<usize>) {
        let Some(span) = self.open.stored(key) else { return };
        while let Some(first) = fields.next() {
            fields.start += fields.clone().take_while(|&index| self.store.fields.is_source(index)).count();
            let (slot, value) = (self.store.fields.slot(first), Change::Value(first..fields.start));
            let index = self.store.amend(span, self.store.end(), slot, value);
            self.store.steps.push(PackedStep::new(Action::Recorded, index, NEVER));
        }
    }

    #[inline]
    fn node(&mut self, origin: &Origin, fields: Range<usize>) -> SubjectRow {
        let site = match self.sites.get(&ptr::from_ref(origin.metadata).addr()) {
            Some(&site) => site,
            None => self.add_site(origin),
        };
        SubjectRow::new(site, self.open.nearest_stored(origin.parent), origin.explicit, fields)
    }

    #[cold]
    fn add_site(&mut self, &Origin { metadata, .. }: &Origin) -> u32 {
        let site = self.store.sites.len() as u32;
        let field_names = metadata.fields().iter().map(|field| field.name()).collect();
        self.store.sites.push(Site { metadata, field_names, last_step: NEVER });
        self.sites.insert(ptr::from_ref(metadata).addr(), site);
        site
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
