//! Adds steps to the tables.

use std::ops::Range;

use tracing::Metadata;

use super::amendments::{Amendment, Change};
use super::fields::{BLANKS, FIELD_BYTES, Fields, LINKS, Slot};
use super::new_step::{NewStep, NewValue, NewValues, Origin, ValueKind, unpack};
use super::site::StoredCallsite;
use super::step::{Action, NEVER, PackedStep, Position, SpanIndex};
use super::tables::{Incomplete, SpanRow, Store, SubjectRow};
use super::times::Time;

impl Store {
    /// Stores `step`, unless that would pass the limit. Not for a store that has a gap.
    #[inline(always)]
    pub(crate) fn add(&mut self, step: NewStep, values: &NewValues) {
        if self.bytes + values.text.len() > self.memory_limit {
            return self.stop(Incomplete::MemoryLimit(self.memory_limit));
        }
        if let Some(time) = values.time {
            self.add_time(step, time);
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
                self.bytes += size_of::<SubjectRow>();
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

    #[inline(never)]
    fn add_time(&mut self, step: NewStep, time: Time) {
        match step {
            NewStep::Emitted(_) => self.bytes += self.times.add_event(time, self.growth),
            NewStep::Created(_) => self.bytes += self.times.add_span(time, self.growth),
            NewStep::Closed(span) => self.times.close_span(span, time),
            _ => {}
        }
    }

    /// Takes no more steps, though they were wanted.
    #[cold]
    pub(crate) fn stop(&mut self, incomplete: Incomplete) {
        self.incomplete.get_or_insert(incomplete);
    }

    /// Files `change` under `slot`, and returns its index.
    pub(super) fn amend(&mut self, span: SpanIndex, position: Position, slot: Slot, change: Change) -> u32 {
        self.spans[span.get()].node.amended = true;
        // The index and spare capacity take as much again, twice over.
        self.bytes += 3 * size_of::<Amendment>();
        self.amendments
            .add(slot, Amendment { span, position, earlier_events: self.events.len() as u32, change })
    }

    #[inline(always)]
    pub(super) fn add_span(&mut self, row: SpanRow) {
        self.growth.push(&mut self.spans, row);
        self.bytes += size_of::<SpanRow>();
    }

    /// Makes a step of each value, which the sources of an error belong to.
    fn add_late_values(&mut self, span: SpanIndex, values: &NewValues) {
        let mut fields = self.add_values(self.spans[span.get()].node.site, values);
        if fields.is_empty() {
            self.amend(span, self.end(), BLANKS, Change::Blank);
        }
        while let Some(first) = fields.next() {
            fields.start += fields.clone().take_while(|&index| self.fields.is_source(index)).count();
            let value = Change::value(first..fields.start);
            let index = self.amend(span, self.end(), self.fields.slot(first), value);
            self.add_step(Action::Recorded, index);
        }
    }

    #[inline(always)]
    fn row(&mut self, origin: Origin, values: &NewValues) -> SubjectRow {
        let site = self.site_index.number_of(origin.metadata, self.sites.len() as u32);
        if site as usize == self.sites.len() {
            self.add_site(origin.metadata);
        }
        SubjectRow::new(site, origin.parent, origin.explicit, self.add_values(site, values))
    }

    #[cold]
    fn add_site(&mut self, metadata: &'static Metadata<'static>) {
        self.sites.push(StoredCallsite::new(metadata));
        self.bytes += size_of::<(StoredCallsite, usize, u32)>() + metadata.fields().len() * size_of::<&str>();
    }

    /// Text that equals its counterpart among the site's last values is shared with that.
    #[inline(always)]
    fn add_values(&mut self, site: u32, values: &NewValues) -> Range<usize> {
        let Self { sites, fields, growth, .. } = self;
        let (site, first) = (&mut sites[site as usize], fields.len());
        let Range { start: mut counterpart, end: no_counterpart } = site.last_fields;
        fields.reserve(values.list.len(), *growth);
        self.bytes += values.list.len() * FIELD_BYTES;
        let mut rest = values.list.as_slice();
        // No iterator, since in a debug build each of its parts is a call.
        while let [value, later @ ..] = rest {
            let slot = if site.declares(value) {
                Some(value.index as Slot)
            } else {
                undeclared_slot(site, value, fields, first)
            };
            let Some(slot) = slot else {
                self.incomplete = Some(Incomplete::MemoryLimit(self.memory_limit));
                break;
            };
            if !value.kind.is_text() {
                self.bytes += fields.push_number(slot, value.kind, value.bits, *growth);
            } else if counterpart < no_counterpart
                && fields.repeat_if(
                    counterpart,
                    slot,
                    value.kind,
                    &values.text.as_bytes()[unpack(value.bits)],
                )
            {
                self.shared_bytes += (value.bits >> 32) as usize;
            } else {
                let text = &values.text[unpack(value.bits)];
                site.has_structured_text = site.has_structured_text || is_structured(text.as_bytes());
                self.bytes += fields.push_text(slot, value.kind, text, *growth);
            }
            (rest, counterpart) = (later, counterpart + 1);
        }
        site.last_fields = first..fields.len();
        first..fields.len()
    }

    #[inline(always)]
    fn add_span_step(&mut self, action: Action, span: SpanIndex) {
        self.add_step_at(self.spans[span.get()].node.site, action, span.0);
    }

    #[inline(always)]
    fn add_step_at(&mut self, site: u32, action: Action, index: u32) {
        let position = self.end();
        self.bytes += self.sites[site as usize].add_step(position, action);
        self.add_step(action, index);
    }

    #[inline(always)]
    fn add_step(&mut self, action: Action, index: u32) {
        self.growth.push(&mut self.steps, PackedStep::new(action, index));
        self.bytes += size_of::<PackedStep>();
    }
}

/// For a bridge's value. Its span or event has the fields from `first` on so far.
#[cold]
fn undeclared_slot(
    site: &mut StoredCallsite,
    value: &NewValue,
    fields: &Fields,
    first: usize,
) -> Option<Slot> {
    match value.kind {
        ValueKind::Source => Some(fields.slot(fields.len() - 1)),
        _ => site.slot_named(value.name, |slot| {
            (first..fields.len()).any(|it| usize::from(fields.slot(it)) == slot)
        }),
    }
}

fn is_structured(text: &[u8]) -> bool {
    text.contains(&b'{') || text.contains(&b'@') || text.contains(&b'=')
}
