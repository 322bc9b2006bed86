//! Reads one span or event as it stood at some moment.

use std::iter;

use tracing::Metadata;

use super::fields::{LINKS, Slot};
use super::site::Site;
use super::step::{Action, Position, SpanIndex, Step, SubjectId};
use super::tables::{Change, Store, SubjectRow};
use super::value::Value;

/// The field that holds an event's message.
pub(crate) const MESSAGE: &str = "message";

#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub(crate) store: &'a Store,
    pub(super) node: &'a SubjectRow,
    pub(crate) id: SubjectId,
    /// Steps from this position on have not happened yet.
    pub(super) horizon: Position,
}

/// A value that a field has or once had.
pub(crate) struct PastValue<'a> {
    pub(crate) name: &'static str,
    pub(crate) value: Value<'a>,
    /// Whether it is a source of the field's error.
    pub(crate) is_source: bool,
}

impl Store {
    /// `subject` as it stood before the step at `horizon`.
    pub(crate) fn subject(&self, subject: SubjectId, horizon: Position) -> Subject<'_> {
        let node = match subject {
            SubjectId::Span(span) => &self.spans[span.0 as usize].node,
            SubjectId::Event(event) => &self.events[event as usize],
        };
        Subject { store: self, node, id: subject, horizon }
    }

    pub(crate) fn span(&self, span: SpanIndex, horizon: Position) -> Subject<'_> {
        self.subject(SubjectId::Span(span), horizon)
    }

    /// The subject of `step` as that step left it.
    pub(crate) fn subject_after(&self, step: Step) -> Subject<'_> {
        self.subject(step.subject, step.position + 1)
    }
}

impl<'a> Subject<'a> {
    pub(crate) fn site(self) -> &'a Site {
        &self.store.sites[self.node.site as usize]
    }

    pub(crate) fn site_index(self) -> usize {
        self.node.site as usize
    }

    pub(crate) fn metadata(self) -> &'static Metadata<'static> {
        self.site().metadata
    }

    pub(crate) fn as_span(self) -> Option<SpanIndex> {
        match self.id {
            SubjectId::Span(span) => Some(span),
            SubjectId::Event(_) => None,
        }
    }

    /// A span, with its index.
    pub(crate) fn indexed(self) -> Option<(SpanIndex, Self)> {
        Some((self.as_span()?, self))
    }

    /// Whether it is a span that can still take values and links.
    pub(crate) fn is_open(self) -> bool {
        match self.id {
            SubjectId::Span(span) => self.store.spans[span.get()].closed_at >= self.horizon,
            SubjectId::Event(_) => false,
        }
    }

    /// Whether `parent:` was given.
    pub(crate) fn is_explicit(self) -> bool {
        self.node.explicit
    }

    pub(crate) fn parent(self) -> Option<Self> {
        Some(self.store.span(self.node.parent()?, self.horizon))
    }

    /// From the parent up to the root.
    pub(crate) fn ancestors(self) -> impl Iterator<Item = Self> {
        iter::successors(self.parent(), |span| span.parent())
    }

    /// The spans it follows from. `None` stands for one that the trace cannot name.
    pub(crate) fn links(self) -> impl Iterator<Item = Option<Self>> {
        self.changes(LINKS).map(move |change| self.cause_in(change))
    }

    pub(crate) fn causes(self) -> impl Iterator<Item = Self> {
        self.links().flatten()
    }

    /// The latest value of each field that has one, in order of declaration.
    pub(crate) fn values(self) -> impl Iterator<Item = (&'static str, Value<'a>)> {
        let names = self.site().field_names.iter().enumerate();
        names.filter_map(move |(slot, name)| Some((*name, self.value_in(slot as Slot)?)))
    }

    /// The latest values under `name`: several only if the callsite repeats the name.
    pub(crate) fn values_of(self, name: &str) -> impl Iterator<Item = Value<'a>> {
        let names = self.site().field_names.iter().enumerate();
        names.filter_map(move |(slot, it)| if *it == name { self.value_in(slot as Slot) } else { None })
    }

    pub(crate) fn value_of(self, name: &str) -> Option<Value<'a>> {
        self.values_of(name).next()
    }

    /// Every value so far, with overwritten ones and the sources of errors.
    pub(crate) fn history(self) -> impl Iterator<Item = PastValue<'a>> {
        let late = (0..self.site().field_names.len()).flat_map(move |slot| self.changes(slot as Slot));
        self.past_values(self.node.fields().chain(late.flat_map(Change::fields)))
    }

    /// The values that `step` gave it, with the sources of errors.
    pub(crate) fn values_from(self, step: Step) -> impl Iterator<Item = PastValue<'a>> {
        self.past_values(match step.action {
            Action::Created | Action::Emitted => self.node.fields(),
            Action::Recorded => self.change_by(step).fields(),
            _ => 0..0,
        })
    }

    fn past_values(self, indices: impl Iterator<Item = usize>) -> impl Iterator<Item = PastValue<'a>> {
        let (names, fields) = (&self.site().field_names, &self.store.fields);
        indices.map(|index| PastValue {
            name: names[usize::from(fields.slot(index))],
            value: fields.value(index),
            is_source: fields.is_source(index),
        })
    }

    /// The field and value that a `Recorded` step set.
    pub(crate) fn recorded_by(self, step: Step) -> Option<(&'static str, Value<'a>)> {
        let Change::Value(range) = self.change_by(step) else { return None };
        let fields = &self.store.fields;
        Some((self.site().field_names[usize::from(fields.slot(range.start))], fields.value(range.start)))
    }

    /// The cause that a `Linked` step added.
    pub(crate) fn linked_by(self, step: Step) -> Option<Self> {
        self.cause_in(self.change_by(step))
    }

    fn change_by(self, step: Step) -> &'a Change {
        &self.store.amendments[self.store.packed(step.position).index() as usize].change
    }

    fn cause_in(self, change: &Change) -> Option<Self> {
        match *change {
            Change::Link(Some(cause)) => Some(self.store.span(cause, self.horizon)),
            _ => None,
        }
    }

    fn value_in(self, slot: Slot) -> Option<Value<'a>> {
        let fields = &self.store.fields;
        let latest = if self.node.amended { self.changes(slot).next_back() } else { None };
        if let Some(Change::Value(range)) = latest {
            return Some(fields.value(range.start));
        }
        self.node.fields().find(|&index| fields.slot(index) == slot).map(|index| fields.value(index))
    }

    fn changes(self, slot: Slot) -> impl DoubleEndedIterator<Item = &'a Change> {
        let Store { amendments, amendment_index, .. } = self.store;
        let span = self.as_span().filter(|_| self.node.amended);
        let found = span.map(|span| amendment_index.range((span, slot, 0)..(span, slot, self.horizon)));
        found.into_iter().flatten().map(|(_, &index)| &amendments[index as usize].change)
    }
}
