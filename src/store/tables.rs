//! Puts each new step into the tables that hold a trace, and keeps those within the memory limit.
//!
//! This code runs for every span and event, mostly in debug builds, where even the smallest function is a
//! real call. That is why much of it is `#[inline(always)]` and uses no iterators.

use std::mem;
use std::ops::Range;

use tracing::Metadata;

use super::callsite::{CallsiteNumbers, StoredCallsite};
use super::encoding::{FieldIndex, ValueKind, unpack_range};
use super::growth::Growth;
use super::late_changes::{Change, LateChange, LateChanges};
use super::new_step::{NewStep, NewSubject, NewValue, NewValues};
use super::step::{Action, NEVER, Position, Renumbering, SpanIndex};
use super::step_table::StepTable;
use super::times::{Time, Times};
use super::value_table::ValueTable;

/// Under this limit every offset fits a `u32`, and every index fits the table of steps.
const LARGEST_MEMORY_LIMIT: usize = 2 << 30;

#[derive(Clone)]
pub(super) struct Tables {
    pub(super) callsites: Vec<StoredCallsite>,
    callsite_numbers: CallsiteNumbers,
    pub(super) spans: Vec<StoredSpan>,
    pub(super) events: Vec<StoredSubject>,
    pub(super) values: ValueTable,
    pub(super) times: Times,
    pub(super) steps: StepTable,
    pub(super) late_changes: LateChanges,
    /// An estimate of the memory in use. It depends only on what was recorded and not on the allocator, so a
    /// test reaches the limit on every run or on none.
    bytes: usize,
    /// How much text was shared with an earlier value, and so is missing from `bytes`.
    shared_bytes: usize,
    memory_limit: usize,
    growth: Growth,
    pub(super) incomplete: Option<Incomplete>,
}

/// The reason why a trace lacks something that happened.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Incomplete {
    /// The trace reached the memory limit, which is this many bytes.
    MemoryLimit(usize),
    /// The scope could not become its thread's default subscriber.
    NotInstalled,
    /// An older `DefaultGuard` was dropped, and put the subscriber before its own in the scope's place.
    Displaced,
}

/// What is stored for an event, and for a span as it was created.
#[derive(Clone, Copy)]
pub(super) struct StoredSubject {
    pub(super) callsite: u32,
    /// This is a span's index or `NO_PARENT`, because an `Option` would add a quarter to the struct's size.
    parent: u32,
    first_value: u32,
    value_count: u16,
    pub(super) has_explicit_parent: bool,
    /// Most spans never change, and this flag spares their readers a search of the late changes.
    pub(super) has_late_changes: bool,
}

const NO_PARENT: u32 = u32::MAX;

impl StoredSubject {
    fn new(
        callsite: u32,
        parent: Option<SpanIndex>,
        has_explicit_parent: bool,
        values: Range<usize>,
    ) -> Self {
        Self {
            callsite,
            parent: if let Some(SpanIndex(parent)) = parent { parent } else { NO_PARENT },
            first_value: values.start as u32,
            value_count: (values.end - values.start) as u16,
            has_explicit_parent,
            has_late_changes: false,
        }
    }

    pub(super) fn parent(&self) -> Option<SpanIndex> {
        if self.parent == NO_PARENT { None } else { Some(SpanIndex(self.parent)) }
    }

    /// Returns where the values that it was created or emitted with are in the table of values.
    pub(super) fn values(&self) -> Range<usize> {
        let first = self.first_value as usize;
        first..first + self.value_count as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct StoredSpan {
    pub(super) subject: StoredSubject,
    pub(super) created_at: Position,
    /// This is `NEVER` while the span is open.
    pub(super) closed_at: Position,
}

impl Tables {
    pub(super) fn new(memory_limit: usize) -> Self {
        let memory_limit = memory_limit.min(LARGEST_MEMORY_LIMIT);
        Self {
            callsites: Vec::new(),
            callsite_numbers: CallsiteNumbers::default(),
            spans: Vec::new(),
            events: Vec::new(),
            values: ValueTable::default(),
            times: Times::default(),
            steps: StepTable::starting_at(0),
            late_changes: LateChanges::default(),
            bytes: size_of::<Self>(),
            shared_bytes: 0,
            memory_limit,
            growth: Growth::under(memory_limit),
            incomplete: None,
        }
    }

    pub(super) fn unshared_bytes(&self) -> usize {
        self.bytes + self.shared_bytes
    }

    #[inline(always)]
    pub(super) fn add(&mut self, step: &NewStep, values: &NewValues) {
        // Only the texts can be large, so the rest of a step may take the store a little past its limit.
        if self.bytes + values.texts.len() > self.memory_limit {
            return self.mark_incomplete(Incomplete::MemoryLimit(self.memory_limit));
        }
        if let Some(time) = values.time {
            self.add_time(step, time);
        }
        match *step {
            NewStep::Created(ref new) => {
                let (subject, index) = (self.store_subject(new, values), self.spans.len() as u32);
                self.push_span(StoredSpan { subject, created_at: self.steps.end(), closed_at: NEVER });
                self.push_callsite_step(subject.callsite, Action::Created, index);
            }
            NewStep::Emitted(ref new) => {
                let (subject, index) = (self.store_subject(new, values), self.events.len() as u32);
                self.growth.push(&mut self.events, subject);
                self.bytes += size_of::<StoredSubject>();
                self.push_callsite_step(subject.callsite, Action::Emitted, index);
            }
            NewStep::Entered(span) => self.push_span_step(span, Action::Entered),
            NewStep::Exited(span) => self.push_span_step(span, Action::Exited),
            NewStep::Closed(span) => {
                self.spans[span.get()].closed_at = self.steps.end();
                self.push_span_step(span, Action::Closed);
            }
            NewStep::Recorded(span) => self.add_late_values(span, values),
            NewStep::Linked { span, cause } => {
                let index = self.push_late_change(span, self.steps.end(), Change::Link(cause));
                self.push_step(Action::Linked, index);
            }
        }
    }

    /// Notes that the trace lacks something. The first reason is the one that is kept.
    #[cold]
    pub(super) fn mark_incomplete(&mut self, reason: Incomplete) {
        self.incomplete.get_or_insert(reason);
    }

    /// Rebuilds the tables with only the callsites and the spans that `renumbering` keeps.
    pub(super) fn keep_only(&mut self, renumbering: &Renumbering) {
        let old = mem::replace(self, Self::new(self.memory_limit));
        (self.callsites, self.callsite_numbers) = (old.callsites, old.callsite_numbers);
        self.callsites.iter_mut().for_each(StoredCallsite::forget_steps);

        // Positions start afresh: every kept span is created, and closed if it has closed, at position 0.
        let kept_spans =
            old.spans.iter().zip(0..).filter(|(_, old)| renumbering.get(SpanIndex(*old)).is_some());
        for (&StoredSpan { subject, closed_at, .. }, _) in kept_spans {
            let parent = subject.parent().and_then(|parent| renumbering.get(parent));
            let values = self.copy_values(&old.values, subject.values());
            self.push_span(StoredSpan {
                subject: StoredSubject::new(subject.callsite, parent, subject.has_explicit_parent, values),
                created_at: 0,
                closed_at: if closed_at == NEVER { NEVER } else { 0 },
            });
        }
        // The late changes take one position each, which keeps them in order.
        let mut position = 0;
        for late in old.late_changes.all() {
            let Some(span) = renumbering.get(late.span) else { continue };
            let change = match late.change {
                Change::Value { field, .. } => {
                    Change::value(field, self.copy_values(&old.values, late.change.values()))
                }
                Change::Link(cause) => Change::Link(cause.and_then(|cause| renumbering.get(cause))),
                Change::NoValue => Change::NoValue,
            };
            self.push_late_change(span, position, change);
            position += 1;
        }
        // Everything that was kept must lie before the first new step.
        self.steps = StepTable::starting_at(position + 1);
    }

    fn copy_values(&mut self, old: &ValueTable, indices: Range<usize>) -> Range<usize> {
        let first = self.values.len();
        self.bytes += self.values.copy_from(old, indices, self.growth);
        first..self.values.len()
    }

    #[inline(always)]
    fn add_time(&mut self, step: &NewStep, time: Time) {
        let (parent, time) = match *step {
            NewStep::Emitted(ref event) => {
                self.bytes += self.times.add_event(time, self.growth);
                // An event that names its parent does not keep that open, so it may race with the close.
                (if event.has_explicit_parent { None } else { event.parent }, time)
            }
            NewStep::Created(ref span) => {
                self.bytes += self.times.add_span(time, self.growth);
                (span.parent, time)
            }
            NewStep::Closed(span) => {
                (self.spans[span.get()].subject.parent(), self.times.close_span(span, time))
            }
            _ => return,
        };
        match parent {
            Some(parent) if self.spans[parent.get()].closed_at == NEVER => {
                self.times.note_within(parent, time)
            }
            _ => {}
        }
    }

    /// Stores the callsite and the values of a new span or event, and returns what refers to them.
    #[inline(always)]
    fn store_subject(&mut self, new: &NewSubject, values: &NewValues) -> StoredSubject {
        let callsite = self.callsite_numbers.number_of(new.metadata);
        if callsite as usize == self.callsites.len() {
            self.push_callsite(new.metadata);
        }
        StoredSubject::new(callsite, new.parent, new.has_explicit_parent, self.store_values(callsite, values))
    }

    #[cold]
    fn push_callsite(&mut self, metadata: &'static Metadata<'static>) {
        self.callsites.push(StoredCallsite::new(metadata));
        // A callsite also takes an address and a number in `callsite_numbers`, and a list of field names.
        self.bytes += size_of::<(StoredCallsite, usize, u32)>() + metadata.fields().len() * size_of::<&str>();
    }

    /// Stores the values of one call of `Span::record`, and makes a step of each.
    fn add_late_values(&mut self, span: SpanIndex, values: &NewValues) {
        let mut rest = self.store_values(self.spans[span.get()].subject.callsite, values);
        if rest.is_empty() {
            self.push_late_change(span, self.steps.end(), Change::NoValue);
        }
        while let Some(first) = rest.next() {
            // The sources of an error belong to the same step as the error.
            rest.start += rest.clone().take_while(|&index| self.values.is_error_source(index)).count();
            let change = Change::value(self.values.field(first), first..rest.start);
            let index = self.push_late_change(span, self.steps.end(), change);
            self.push_step(Action::Recorded, index);
        }
    }

    /// Appends `new` to the table of values, and returns where they are there.
    ///
    /// A callsite mostly repeats its message, so each text is compared with the value that had the same place
    /// the last time. If they are equal, the text is shared.
    #[inline(always)]
    fn store_values(&mut self, callsite: u32, new: &NewValues) -> Range<usize> {
        let Self { callsites, values, growth, .. } = self;
        let (callsite, first) = (&mut callsites[callsite as usize], values.len());
        let Range { start: mut previous, end: end_of_previous } = callsite.latest_values;
        self.bytes += values.reserve(new.list.len(), *growth);
        let mut rest = new.list.as_slice();
        while let [value, later @ ..] = rest {
            let field = if callsite.has_field_at(value.index as usize, value.name) {
                value.index as FieldIndex
            } else if let Some(field) = undeclared_field(callsite, value, values, first) {
                field
            } else {
                self.incomplete = Some(Incomplete::MemoryLimit(self.memory_limit));
                break;
            };
            if value.kind.is_text() {
                let range = unpack_range(value.bits);
                let bytes = &new.texts.as_bytes()[range.start..range.end];
                if previous < end_of_previous && values.push_repeat(previous, field, value.kind, bytes) {
                    self.shared_bytes += bytes.len();
                } else {
                    callsite.note_text(bytes);
                    self.bytes += values.push_text(field, value.kind, &new.texts[range], *growth);
                }
            } else {
                self.bytes += values.push_number(field, value.kind, value.bits, *growth);
            }
            (rest, previous) = (later, previous + 1);
        }
        callsite.latest_values = first..values.len();
        first..values.len()
    }

    /// Returns the index of the change.
    fn push_late_change(&mut self, span: SpanIndex, position: Position, change: Change) -> u32 {
        self.spans[span.get()].subject.has_late_changes = true;
        self.bytes += LateChanges::BYTES_PER_CHANGE;
        self.late_changes.push(LateChange {
            span,
            position,
            earlier_events: self.events.len() as u32,
            change,
        })
    }

    fn push_span(&mut self, span: StoredSpan) {
        self.growth.push(&mut self.spans, span);
        self.bytes += size_of::<StoredSpan>();
    }

    #[inline(always)]
    fn push_span_step(&mut self, span: SpanIndex, action: Action) {
        self.push_callsite_step(self.spans[span.get()].subject.callsite, action, span.0);
    }

    /// Appends a step that its callsite lists too, which is any but a late change.
    #[inline(always)]
    fn push_callsite_step(&mut self, callsite: u32, action: Action, index: u32) {
        self.bytes += self.callsites[callsite as usize].add_step(self.steps.end(), action);
        self.push_step(action, index);
    }

    #[inline(always)]
    fn push_step(&mut self, action: Action, index: u32) {
        self.steps.push(action, index, self.growth);
        self.bytes += StepTable::BYTES_PER_STEP;
    }
}

/// Chooses the field for a value that is not where its callsite declares it, as from a bridge. The values
/// that came before it in the same call are those of `values` from `first` on.
#[cold]
fn undeclared_field(
    callsite: &mut StoredCallsite,
    value: &NewValue,
    values: &ValueTable,
    first: usize,
) -> Option<FieldIndex> {
    if value.kind == ValueKind::ErrorSource {
        return Some(values.field(values.len() - 1));
    }
    let is_taken = |field| (first..values.len()).any(|index| usize::from(values.field(index)) == field);
    callsite.find_or_add_field(value.name, is_taken)
}
