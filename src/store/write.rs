//! Adds steps to the tables.

use std::ops::Range;
use std::ptr;

use tracing::Metadata;

use super::fields::{LINKS, Slot};
use super::new_step::{NewStep, NewValues, Origin, ValueKind};
use super::site::Site;
use super::step::{Action, NEVER, PackedStep, Position, SpanIndex};
use super::tables::{Amendment, Change, Gap, SpanRow, Store, SubjectRow};

impl Store {
    /// Stores `step`, unless the store has a gap or would pass its limit by that.
    #[inline(always)]
    pub(crate) fn add(&mut self, step: NewStep, values: &NewValues) {
        if self.gap.is_some() {
            return;
        }
        if self.bytes() + values.text.len() > self.memory_limit {
            return self.stop(Gap::MemoryLimit(self.memory_limit));
        }
        match step {
            NewStep::Created(origin) => {
                let (node, index) = (self.row(origin, values), self.spans.len() as u32);
                self.add_span(SpanRow { node, created_at: self.end(), closed_at: NEVER });
                self.add_step_at(node.site, Action::Created, index);
            }
            NewStep::Emitted(origin) => {
                let (node, index) = (self.row(origin, values), self.events.len() as u32);
                self.growth.push(&mut self.events, node);
                self.row_bytes += size_of::<SubjectRow>();
                self.add_step_at(node.site, Action::Emitted, index);
            }
            NewStep::Entered(span) => self.add_span_step(Action::Entered, span),
            NewStep::Exited(span) => self.add_span_step(Action::Exited, span),
            NewStep::Closed(span) => {
                self.spans[span.get()].closed_at = self.end();
                self.add_span_step(Action::Closed, span);
            }
            NewStep::Recorded(span) => self.add_late_values(span, values),
            NewStep::Linked { span, cause } => {
                let index = self.amend(span, self.end(), LINKS, Change::Link(cause));
                self.add_step(Action::Linked, index);
            }
        }
    }

    /// Takes no more steps, though they were wanted.
    pub(crate) fn stop(&mut self, gap: Gap) {
        self.gap.get_or_insert(gap);
    }

    /// Files `change` under `slot`, and returns its index.
    pub(super) fn amend(&mut self, span: SpanIndex, position: Position, slot: Slot, change: Change) -> u32 {
        let index = self.amendments.len() as u32;
        self.spans[span.get()].node.amended = true;
        self.amendment_index.insert((span, slot, position), index);
        self.amendments.push(Amendment { span, position, change });
        // The index and spare capacity take as much again, twice over.
        self.row_bytes += 3 * size_of::<Amendment>();
        index
    }

    pub(super) fn add_span(&mut self, row: SpanRow) {
        self.growth.push(&mut self.spans, row);
        self.row_bytes += size_of::<SpanRow>();
    }

    /// Makes a step of each value, which the sources of an error belong to.
    fn add_late_values(&mut self, span: SpanIndex, values: &NewValues) {
        let mut fields = self.add_values(self.spans[span.get()].node.site, values, 0..0);
        while let Some(first) = fields.next() {
            fields.start += fields.clone().take_while(|&index| self.fields.is_source(index)).count();
            let value = Change::Value(first..fields.start);
            let index = self.amend(span, self.end(), self.fields.slot(first), value);
            self.add_step(Action::Recorded, index);
        }
    }

    fn row(&mut self, origin: Origin, values: &NewValues) -> SubjectRow {
        let site = match self.site_index.get(&ptr::from_ref(origin.metadata).addr()) {
            Some(&site) => site,
            None => self.add_site(origin.metadata),
        };
        let fields = self.add_values(site, values, self.sites[site as usize].last_fields.clone());
        self.sites[site as usize].last_fields = fields.clone();
        SubjectRow::new(site, origin.parent, origin.explicit, fields)
    }

    #[cold]
    fn add_site(&mut self, metadata: &'static Metadata<'static>) -> u32 {
        let site = self.sites.len() as u32;
        self.sites.push(Site::new(metadata));
        self.site_index.insert(ptr::from_ref(metadata).addr(), site);
        self.row_bytes += size_of::<(Site, usize, u32)>() + metadata.fields().len() * size_of::<&str>();
        site
    }

    /// Text that equals its counterpart in `earlier` is shared with that.
    #[inline]
    fn add_values(&mut self, site: u32, values: &NewValues, earlier: Range<usize>) -> Range<usize> {
        let Self { sites, fields, growth, .. } = self;
        let (site, first) = (&mut sites[site as usize], fields.len());
        for value in &values.list {
            let next = fields.len();
            let slot = if site.declares(value) {
                Some(value.index as Slot)
            } else if value.kind == ValueKind::Source {
                Some(fields.slot(next - 1))
            } else {
                site.slot_named(value.name, |slot| {
                    (first..next).any(|it| usize::from(fields.slot(it)) == slot)
                })
            };
            let Some(slot) = slot else {
                self.gap = Some(Gap::MemoryLimit(self.memory_limit));
                break;
            };
            let counterpart = earlier.start + (next - first);
            if !value.kind.is_text() {
                fields.push_number(slot, value.kind, value.bits, *growth);
            } else if counterpart >= earlier.end
                || !fields.repeat_if(
                    counterpart,
                    slot,
                    value.kind,
                    &values.text.as_bytes()[value.text.clone()],
                    *growth,
                )
            {
                let text = &values.text[value.text.clone()];
                site.has_braces = site.has_braces || text.as_bytes().contains(&b'{');
                fields.push_text(slot, value.kind, text, *growth);
            }
        }
        first..fields.len()
    }

    #[inline]
    fn add_span_step(&mut self, action: Action, span: SpanIndex) {
        self.add_step_at(self.spans[span.get()].node.site, action, span.0);
    }

    #[inline]
    fn add_step_at(&mut self, site: u32, action: Action, index: u32) {
        let position = self.end();
        self.row_bytes += self.sites[site as usize].add_step(position);
        self.add_step(action, index);
    }

    #[inline]
    fn add_step(&mut self, action: Action, index: u32) {
        self.growth.push(&mut self.steps, PackedStep::new(action, index));
        self.row_bytes += size_of::<PackedStep>();
    }
}
