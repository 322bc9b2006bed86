//! Reads one span or event as it stood at some moment.

use std::iter;
use std::ops::Range;
use std::time::Duration;

use tracing::Metadata;

use super::amendments::Change;
use super::fields::{LINKS, Slot};
use super::site::StoredCallsite;
use super::step::{Action, Position, SpanIndex, Step, SubjectId};
use super::tables::{Store, SubjectRow};
use super::times::Elapsed;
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
    pub(crate) fn callsite(self) -> &'a StoredCallsite {
        &self.store.sites[self.node.site as usize]
    }

    pub(crate) fn callsite_index(self) -> usize {
        self.node.site as usize
    }

    pub(crate) fn metadata(self) -> &'static Metadata<'static> {
        self.callsite().metadata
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

    /// When it was created or emitted. `None` without a clock.
    pub(crate) fn time(self) -> Option<Duration> {
        self.store.times.start_of(self.id)
    }

    /// How long this span was open. `None` without a clock, and until it has closed.
    pub(crate) fn duration(self) -> Option<Elapsed> {
        self.store.times.duration_of(self.as_span().filter(|_| !self.is_open())?)
    }

    /// The time from the creation or emission of `earlier` to its own. `None` without a clock.
    pub(crate) fn time_since(self, earlier: Self) -> Option<Elapsed> {
        self.store.times.between(earlier.id, self.id)
    }

    /// Whether `parent:` was given.
    pub(crate) fn is_explicit(self) -> bool {
        self.node.explicit
    }

    pub(crate) fn parent_index(self) -> Option<SpanIndex> {
        self.node.parent()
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
        self.amendments(LINKS).iter().map(move |&link| self.cause_in(self.change(link)))
    }

    pub(crate) fn causes(self) -> impl Iterator<Item = Self> {
        self.links().flatten()
    }

    /// The latest value of each field that has one, in order of declaration.
    pub(crate) fn values(self) -> impl Iterator<Item = (&'static str, Value<'a>)> {
        let names = self.callsite().field_names.iter().enumerate();
        names.filter_map(move |(slot, name)| Some((*name, self.value_in(slot as Slot)?)))
    }

    /// The latest values under `name`: several only if the callsite repeats the name.
    pub(crate) fn values_of(self, name: &str) -> impl Iterator<Item = Value<'a>> {
        let names = self.callsite().field_names.iter().enumerate();
        names.filter_map(move |(slot, it)| if *it == name { self.value_in(slot as Slot) } else { None })
    }

    pub(crate) fn value_of(self, name: &str) -> Option<Value<'a>> {
        self.values_of(name).next()
    }

    /// Every value so far, with overwritten ones and the sources of errors.
    pub(crate) fn history(self) -> Vec<PastValue<'a>> {
        let mut history = Vec::new();
        let mut add = |fields: Range<usize>| fields.for_each(|index| history.push(self.past_value(index)));
        add(self.node.fields());
        for slot in 0..self.callsite().field_names.len() {
            for &amendment in self.amendments(slot as Slot) {
                add(self.change(amendment).fields());
            }
        }
        history
    }

    /// The values that `step` gave it, with the sources of errors.
    pub(crate) fn values_from(self, step: Step) -> impl Iterator<Item = PastValue<'a>> {
        let fields = match step.action {
            Action::Created | Action::Emitted => self.node.fields(),
            Action::Recorded => self.change_by(step).fields(),
            _ => 0..0,
        };
        fields.map(move |index| self.past_value(index))
    }

    pub(super) fn past_value(self, index: usize) -> PastValue<'a> {
        let fields = &self.store.fields;
        let name = self.callsite().field_names[usize::from(fields.slot(index))];
        PastValue { name, value: fields.value(index), is_source: fields.is_source(index) }
    }

    /// The field and value that a `Recorded` step set.
    pub(crate) fn recorded_by(self, step: Step) -> Option<(&'static str, Value<'a>)> {
        let past = self.past_value(self.change_by(step).fields().next()?);
        Some((past.name, past.value))
    }

    /// The cause that a `Linked` step added.
    pub(crate) fn linked_by(self, step: Step) -> Option<Self> {
        self.cause_in(self.change_by(step))
    }

    fn change_by(self, step: Step) -> Change {
        self.change(self.store.packed(step.position).index() as usize)
    }

    fn cause_in(self, change: Change) -> Option<Self> {
        match change {
            Change::Link(Some(cause)) => Some(self.store.span(cause, self.horizon)),
            _ => None,
        }
    }

    fn value_in(self, slot: Slot) -> Option<Value<'a>> {
        let fields = &self.store.fields;
        let index = match self.amendments(slot).last() {
            Some(&latest) => self.change(latest).fields().start,
            None => self.node.fields().find(|&index| fields.slot(index) == slot)?,
        };
        Some(fields.value(index))
    }

    pub(super) fn amendments(self, slot: Slot) -> &'a [usize] {
        match self.id {
            SubjectId::Span(span) if self.node.amended => self.store.amendments.of(span, slot, self.horizon),
            _ => &[],
        }
    }

    fn change(self, amendment: usize) -> Change {
        self.store.amendments.all[amendment].change
    }
}
