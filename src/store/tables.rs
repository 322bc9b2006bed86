//! The tables that hold a trace.

use std::ops::Range;

use super::amendments::Amendments;
use super::fields::Fields;
use super::growth::Growth;
use super::site::StoredCallsite;
use super::site_index::SiteIndex;
use super::step::{Action, PackedStep, Position, SpanIndex, Step, SubjectId};
use super::times::Times;

/// The positions that an assertion or a snapshot sees.
pub(crate) type Window = Range<Position>;

#[derive(Clone)]
pub(crate) struct Store {
    pub(super) sites: Vec<StoredCallsite>,
    pub(super) site_index: SiteIndex,
    pub(super) spans: Vec<SpanRow>,
    pub(super) events: Vec<SubjectRow>,
    pub(super) fields: Fields,
    pub(super) times: Times,
    pub(super) steps: Vec<PackedStep>,
    /// The position of `steps[0]`. Not zero once older steps have been forgotten.
    pub(super) first_position: Position,
    pub(super) amendments: Amendments,
    /// An estimate of the memory in use, which depends only on what was recorded.
    pub(super) bytes: usize,
    /// How much text was shared rather than stored again.
    pub(super) shared_bytes: usize,
    pub(super) memory_limit: usize,
    pub(super) growth: Growth,
    pub(super) incomplete: Option<Incomplete>,
}

/// Keeps every offset within a `u32`, and every index within a packed step.
const LARGEST_MEMORY_LIMIT: usize = 2 << 30;

/// Why a trace lacks something that happened.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Incomplete {
    MemoryLimit(usize),
    NotInstalled,
    /// An older guard restored its own predecessor over the scope.
    Displaced,
}

/// What spans and events have in common.
#[derive(Clone, Copy)]
pub(super) struct SubjectRow {
    pub(super) site: u32,
    /// A span's index or `NO_PARENT`: an `Option` would add a quarter to the size.
    parent: u32,
    pub(super) first_field: u32,
    pub(super) field_count: u16,
    pub(super) explicit: bool,
    pub(super) amended: bool,
}

const NO_PARENT: u32 = u32::MAX;

impl SubjectRow {
    pub(super) fn new(site: u32, parent: Option<SpanIndex>, explicit: bool, fields: Range<usize>) -> Self {
        Self {
            site,
            parent: if let Some(SpanIndex(parent)) = parent { parent } else { NO_PARENT },
            first_field: fields.start as u32,
            field_count: (fields.end - fields.start) as u16,
            explicit,
            amended: false,
        }
    }

    pub(super) fn parent(&self) -> Option<SpanIndex> {
        if self.parent == NO_PARENT { None } else { Some(SpanIndex(self.parent)) }
    }

    pub(super) fn fields(&self) -> Range<usize> {
        let first = self.first_field as usize;
        first..first + self.field_count as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct SpanRow {
    pub(super) node: SubjectRow,
    pub(super) created_at: Position,
    pub(super) closed_at: Position,
}

impl Store {
    pub(crate) fn new(memory_limit: usize) -> Self {
        let memory_limit = memory_limit.min(LARGEST_MEMORY_LIMIT);
        Self {
            sites: Vec::new(),
            site_index: SiteIndex::default(),
            spans: Vec::new(),
            events: Vec::new(),
            fields: Fields::default(),
            times: Times::default(),
            steps: Vec::new(),
            first_position: 0,
            amendments: Amendments::default(),
            bytes: size_of::<Self>(),
            shared_bytes: 0,
            memory_limit,
            growth: Growth::under(memory_limit),
            incomplete: None,
        }
    }

    /// The position of the oldest step that is still held.
    pub(crate) fn start(&self) -> Position {
        self.first_position
    }

    /// The position that the next step will take.
    pub(crate) fn end(&self) -> Position {
        self.first_position + self.steps.len() as Position
    }

    pub(crate) fn incomplete(&self) -> Option<Incomplete> {
        self.incomplete
    }

    pub(crate) fn next_span(&self) -> SpanIndex {
        SpanIndex(self.spans.len() as u32)
    }

    /// Whether `span` was created before the step at `position`.
    pub(crate) fn is_older(&self, span: SpanIndex, position: Position) -> bool {
        self.spans[span.get()].created_at < position
    }

    /// The spans whose time of closing is earlier than their time of creation.
    pub(crate) fn spans_with_negative_duration(&self) -> &[SpanIndex] {
        &self.times.ran_back
    }

    pub(crate) fn callsites(&self) -> &[StoredCallsite] {
        &self.sites
    }

    pub(crate) fn step(&self, position: Position) -> Step {
        let packed = self.packed(position);
        let (action, index) = (packed.action(), packed.index());
        let subject = match action {
            Action::Emitted => SubjectId::Event(index),
            Action::Recorded | Action::Linked => SubjectId::Span(self.amendments.all[index as usize].span),
            _ => SubjectId::Span(SpanIndex(index)),
        };
        Step { position, action, subject }
    }

    pub(crate) fn steps(&self, window: Window) -> impl Iterator<Item = Step> {
        window.map(|position| self.step(position))
    }

    /// The steps of one callsite, amendments aside, from the newest back.
    pub(crate) fn steps_at_callsite(&self, site: usize, window: Window) -> impl Iterator<Item = Step> {
        self.sites[site].positions(window).map(|position| self.step(position))
    }

    /// The spans that were amended in `window`, or with `closes` also closed, each once and the oldest first.
    pub(crate) fn changed_spans(&self, window: Window, closes: bool) -> Vec<SpanIndex> {
        let (all, mut changed) = (&self.amendments.all, Vec::new());
        for amendment in &all[all.partition_point(|it| it.position < window.start)..] {
            if amendment.position >= window.end {
                break;
            }
            changed.push(u64::from(amendment.span.0));
        }
        for position in if closes { window } else { 0..0 } {
            if self.packed(position).action() == Action::Closed {
                changed.push(u64::from(self.packed(position).index()));
            }
        }
        changed.sort_unstable();
        let mut spans = Vec::new();
        for span in changed {
            if spans.last() != Some(&SpanIndex(span as u32)) {
                spans.push(SpanIndex(span as u32));
            }
        }
        spans
    }

    /// The spans that were created before `position` and had not closed by then.
    pub(crate) fn spans_open_at(&self, position: Position) -> impl Iterator<Item = SpanIndex> {
        let older = self.spans.iter().take_while(move |row| row.created_at < position);
        older.zip(0..).filter(move |(row, _)| row.closed_at >= position).map(|(_, index)| SpanIndex(index))
    }

    pub(super) fn packed(&self, position: Position) -> PackedStep {
        self.steps[(position - self.first_position) as usize]
    }
}
