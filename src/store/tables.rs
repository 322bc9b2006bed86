//! The tables that hold a trace.

use std::collections::BTreeMap;
use std::iter;
use std::ops::Range;

use tracing::Metadata;

use super::fields::{Fields, Slot};
use super::step::{Action, NEVER, PackedStep, Position, SpanIndex, Step, SubjectId};

/// The positions that an assertion or a snapshot sees.
pub(crate) type Window = Range<Position>;

#[derive(Clone, Default)]
pub(crate) struct Store {
    pub(crate) sites: Vec<Site>,
    pub(crate) spans: Vec<SpanRow>,
    pub(crate) events: Vec<SubjectRow>,
    pub(crate) fields: Fields,
    pub(crate) steps: Vec<PackedStep>,
    /// The position of `steps[0]`. Not zero once older steps have been forgotten.
    pub(super) first_position: Position,
    pub(super) amendments: Vec<Amendment>,
    /// Finds the amendments of one field, or the links, of one span, in order.
    pub(super) amendment_index: BTreeMap<(SpanIndex, Slot, Position), u32>,
    pub(crate) gap: Option<Gap>,
}

/// Why a trace lacks something that happened.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Gap {
    MemoryLimit(usize),
    NotInstalled,
    /// An older guard restored its own predecessor over the scope.
    Displaced,
}

/// A callsite.
#[derive(Clone)]
pub(crate) struct Site {
    pub(crate) metadata: &'static Metadata<'static>,
    pub(crate) field_names: Vec<&'static str>,
    pub(crate) last_step: Position,
}

/// What spans and events have in common.
#[derive(Clone, Copy)]
pub(crate) struct SubjectRow {
    pub(crate) site: u32,
    /// A span's index or `NO_PARENT`: an `Option` would add a quarter to the size.
    parent: u32,
    pub(super) first_field: u32,
    pub(super) field_count: u16,
    pub(super) explicit: bool,
    pub(super) amended: bool,
}

const NO_PARENT: u32 = u32::MAX;

impl SubjectRow {
    pub(crate) fn new(site: u32, parent: Option<SpanIndex>, explicit: bool, fields: Range<usize>) -> Self {
        Self {
            site,
            parent: parent.map_or(NO_PARENT, |parent| parent.0),
            first_field: fields.start as u32,
            field_count: (fields.end - fields.start) as u16,
            explicit,
            amended: false,
        }
    }

    pub(crate) fn parent(&self) -> Option<SpanIndex> {
        if self.parent == NO_PARENT { None } else { Some(SpanIndex(self.parent)) }
    }

    pub(super) fn fields(&self) -> Range<usize> {
        let first = self.first_field as usize;
        first..first + self.field_count as usize
    }
}

#[derive(Clone, Copy)]
pub(crate) struct SpanRow {
    pub(crate) node: SubjectRow,
    pub(crate) created_at: Position,
    pub(crate) closed_at: Position,
}

/// A late `record` of one field, or a `follows_from`.
#[derive(Clone)]
pub(super) struct Amendment {
    pub(super) span: SpanIndex,
    pub(super) position: Position,
    pub(super) change: Change,
}

#[derive(Clone)]
pub(crate) enum Change {
    /// A value, followed by its sources if it is an error.
    Value(Range<usize>),
    /// The cause, unless it was closed, filtered out or another subscriber's.
    Link(Option<SpanIndex>),
}

/// The slot under which `amendment_index` files links.
pub(crate) const LINKS: Slot = Slot::MAX;

impl Store {
    /// The position of the oldest step that is still held.
    pub(crate) fn start(&self) -> Position {
        self.first_position
    }

    /// The position that the next step will take.
    pub(crate) fn end(&self) -> Position {
        self.first_position + self.steps.len() as Position
    }

    pub(crate) fn gap(&self) -> Option<Gap> {
        self.gap
    }

    pub(crate) fn sites(&self) -> &[Site] {
        &self.sites
    }

    pub(crate) fn step(&self, position: Position) -> Step {
        let packed = self.packed(position);
        let (action, index) = (packed.action(), packed.index());
        let subject = match action {
            Action::Emitted => SubjectId::Event(index),
            Action::Recorded | Action::Linked => SubjectId::Span(self.amendments[index as usize].span),
            _ => SubjectId::Span(SpanIndex(index)),
        };
        Step { position, action, subject }
    }

    pub(crate) fn steps(&self, window: Window) -> impl Iterator<Item = Step> {
        window.map(|position| self.step(position))
    }

    /// The steps of one callsite, amendments aside, from the newest back.
    pub(crate) fn steps_at_site(&self, site: usize, window: Window) -> impl Iterator<Item = Step> {
        let mut next = self.sites[site].last_step;
        iter::from_fn(move || {
            while next != NEVER && next >= window.start {
                let position = next;
                next = self.packed(position).earlier;
                if position < window.end {
                    return Some(self.step(position));
                }
            }
            None
        })
    }

    /// The span of each amendment in `window`.
    pub(crate) fn amended_spans(&self, window: Window) -> impl Iterator<Item = SpanIndex> {
        let before = |position| self.amendments.partition_point(|it| it.position < position);
        self.amendments[before(window.start)..before(window.end)].iter().map(|it| it.span)
    }

    /// The spans that were created before `position` and had not closed by then.
    pub(crate) fn spans_open_at(&self, position: Position) -> impl Iterator<Item = SpanIndex> {
        let older = self.spans.iter().take_while(move |row| row.created_at < position);
        older.zip(0..).filter(move |(row, _)| row.closed_at >= position).map(|(_, index)| SpanIndex(index))
    }

    /// An estimate of the memory in use, which depends only on what was recorded.
    pub(crate) fn bytes(&self) -> usize {
        self.steps.len() * size_of::<PackedStep>()
            + self.spans.len() * size_of::<SpanRow>()
            + self.events.len() * size_of::<SubjectRow>()
            // The index and spare capacity take as much again, twice over.
            + self.amendments.len() * 3 * size_of::<Amendment>()
            + self.fields.extent().bytes()
    }

    pub(super) fn packed(&self, position: Position) -> PackedStep {
        self.steps[(position - self.first_position) as usize]
    }

    /// Files `change` under `slot`, and returns its index.
    pub(crate) fn amend(&mut self, span: SpanIndex, position: Position, slot: Slot, change: Change) -> u32 {
        let index = self.amendments.len() as u32;
        self.spans[span.get()].node.amended = true;
        self.amendment_index.insert((span, slot, position), index);
        self.amendments.push(Amendment { span, position, change });
        index
    }
}
