//! Gives the rest of the crate its way into the tables: [`Store`] for a whole trace, and [`Subject`] for one
//! span or event in it.
//!
//! The two share a file because each hands out the other.

use std::iter;
use std::ops::Range;
use std::time::Duration;

use tracing::Metadata;

use super::callsite::StoredCallsite;
use super::encoding::FieldIndex;
use super::late_changes::{Change, SpanPart};
use super::log_line::{self, LogField};
use super::new_step::{NewStep, NewValues};
use super::open_spans::OpenSpanLinks;
use super::step::{Action, NEVER, Position, Renumbering, SpanIndex, Step, SubjectId, Window};
use super::tables::{Incomplete, StoredSubject, Tables};
use super::times::Elapsed;
use super::value::Value;

/// Everything that a scope or a registry has recorded.
#[derive(Clone)]
pub(crate) struct Store {
    tables: Tables,
    open_span_links: OpenSpanLinks,
}

// A store lacks these traits only because a callsite's metadata refers to a trait object, which it never calls. They
// let a user take a `Trace` and its views into `catch_unwind`.
impl std::panic::UnwindSafe for Store {}
impl std::panic::RefUnwindSafe for Store {}

impl Store {
    pub(crate) fn new(memory_limit: usize) -> Self {
        Self { tables: Tables::new(memory_limit), open_span_links: OpenSpanLinks::default() }
    }

    /// Stores `step`, or becomes incomplete if that would pass the memory limit.
    ///
    /// Add nothing to a store that is incomplete, since the step may refer to a span that it lacks.
    // A release build removes from each inlined copy the arms for other kinds of step. A debug build would keep them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn add(&mut self, step: &NewStep, values: &NewValues) {
        self.tables.add(step, values);
    }

    /// Notes that the trace lacks something that happened. The first reason is the one that is kept.
    pub(crate) fn mark_incomplete(&mut self, reason: Incomplete) {
        self.tables.mark_incomplete(reason);
    }

    /// Drops all steps and events, and the spans that `renumbering` does not keep.
    pub(super) fn keep_only(&mut self, renumbering: &Renumbering) {
        self.tables.keep_only(renumbering);
        self.open_span_links = OpenSpanLinks::default();
    }

    /// Returns why the trace lacks something that happened, if it does.
    #[inline(always)]
    pub(crate) fn incomplete(&self) -> Option<Incomplete> {
        self.tables.incomplete
    }

    /// Returns the memory that the store would take if no text were shared. Forgetting copies each text that
    /// it keeps, so this is the most that the store can take afterwards.
    pub(crate) fn unshared_bytes(&self) -> usize {
        self.tables.unshared_bytes()
    }

    /// Returns the position of the oldest step that has not been forgotten.
    pub(crate) fn start(&self) -> Position {
        self.tables.steps.start()
    }

    /// Returns the position that the next step will take.
    pub(crate) fn end(&self) -> Position {
        self.tables.steps.end()
    }

    /// Returns the index that the next span will take.
    pub(crate) fn next_span(&self) -> SpanIndex {
        SpanIndex(self.tables.spans.len() as u32)
    }

    /// Returns the callsites in the order in which they were first recorded.
    pub(crate) fn callsites(&self) -> &[StoredCallsite] {
        &self.tables.callsites
    }

    pub(crate) fn step(&self, position: Position) -> Step {
        let (action, index) = self.tables.steps.get(position);
        let subject = match action {
            Action::Emitted => SubjectId::Event(index),
            Action::Recorded | Action::Linked => SubjectId::Span(self.tables.late_changes.get(index).span),
            _ => SubjectId::Span(SpanIndex(index)),
        };
        Step { position, action, subject }
    }

    pub(crate) fn steps(&self, window: Window) -> impl Iterator<Item = Step> {
        window.map(|position| self.step(position))
    }

    /// Returns the steps of one of [`callsites`](Self::callsites), the newest first and without late changes.
    pub(crate) fn steps_at_callsite(&self, callsite: usize, window: Window) -> impl Iterator<Item = Step> {
        // The callsite's list is read from its end, so for a short window far back it is quicker to read the window.
        let is_far_back = window.len() < (window.end..self.end()).len() / self.callsites().len();
        let mut listed = self.tables.callsites[callsite].positions(window.clone());
        let mut in_window = window.rev().map(|position| self.step(position)).filter(move |step| {
            !step.action.is_late_change() && self.subject_after(*step).callsite_index() == callsite
        });
        iter::from_fn(move || if is_far_back { in_window.next() } else { Some(self.step(listed.next()?)) })
    }

    /// Returns the steps in `window` of one callsite after another, for those that `is_wanted` accepts.
    pub(crate) fn steps_at_callsites<'a>(
        &'a self,
        is_wanted: &'a dyn Fn(&StoredCallsite) -> bool,
        window: &'a Window,
    ) -> impl Iterator<Item = Step> {
        let wanted = (0..self.callsites().len()).filter(|&index| is_wanted(&self.callsites()[index]));
        wanted.flat_map(|index| self.steps_at_callsite(index, window.clone()))
    }

    /// Returns a span or an event as it stood just before the step at `as_of`.
    pub(crate) fn subject(&self, id: SubjectId, as_of: Position) -> Subject<'_> {
        let stored = match id {
            SubjectId::Span(span) => &self.tables.spans[span.get()].subject,
            SubjectId::Event(event) => &self.tables.events[event as usize],
        };
        Subject { store: self, stored, id, as_of }
    }

    /// Returns a span as it stood just before the step at `as_of`.
    pub(crate) fn span(&self, span: SpanIndex, as_of: Position) -> Subject<'_> {
        self.subject(SubjectId::Span(span), as_of)
    }

    /// Returns the span or event of `step` as that step left it.
    pub(crate) fn subject_after(&self, step: Step) -> Subject<'_> {
        self.subject(step.subject, step.position + 1)
    }

    /// Whether `span` was created before the step at `position`.
    pub(crate) fn is_older(&self, span: SpanIndex, position: Position) -> bool {
        self.tables.spans[span.get()].created_at < position
    }

    /// Returns the spans that were created before `position` and had not closed by then, the oldest first.
    pub(crate) fn spans_open_at(&self, position: Position) -> impl Iterator<Item = SpanIndex> {
        let spans = &self.tables.spans;
        let older = spans.partition_point(|span| span.created_at < position) as u32;
        let life = |index: u32| (spans[index as usize].created_at, spans[index as usize].closed_at);
        if older == 0 { Vec::new() } else { self.open_span_links.open_at(position, older, life) }.into_iter()
    }

    /// Returns the spans that got a late value or a link in `window`, each once and the oldest first. If
    /// `closing_counts`, the spans that closed in `window` are among them too.
    pub(crate) fn changed_spans(&self, window: Window, closing_counts: bool) -> Vec<SpanIndex> {
        let mut spans: Vec<_> = self.tables.late_changes.in_window(&window).map(|late| late.span.0).collect();
        if closing_counts {
            spans.extend(window.filter_map(|position| match self.tables.steps.get(position) {
                (Action::Closed, span) => Some(span),
                _ => None,
            }));
        }
        spans.sort_unstable();
        spans.dedup();
        spans.into_iter().map(SpanIndex).collect()
    }

    /// Returns the spans whose time of closing is earlier than their time of creation.
    pub(crate) fn spans_with_negative_duration(&self) -> &[SpanIndex] {
        self.tables.times.spans_with_negative_duration()
    }
}

/// A span or an event, as it stood at one moment. Its parent and its causes are seen at the same moment.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub(crate) store: &'a Store,
    pub(crate) id: SubjectId,
    stored: &'a StoredSubject,
    /// The steps from this position on count as not having happened yet.
    as_of: Position,
}

/// A value that a field has or once had.
pub(crate) struct PastValue<'a> {
    pub(crate) name: &'static str,
    pub(crate) value: Value<'a>,
    /// Whether this is one of the sources of the field's error, and not the error itself.
    pub(crate) is_source: bool,
}

impl<'a> Subject<'a> {
    pub(crate) fn callsite(self) -> &'a StoredCallsite {
        &self.store.tables.callsites[self.stored.callsite as usize]
    }

    /// Returns the place of the subject's callsite in [`Store::callsites`].
    pub(crate) fn callsite_index(self) -> usize {
        self.stored.callsite as usize
    }

    pub(crate) fn metadata(self) -> &'static Metadata<'static> {
        self.callsite().metadata
    }

    /// Returns the index of a span, or `None` for an event.
    pub(crate) fn as_span(self) -> Option<SpanIndex> {
        match self.id {
            SubjectId::Span(span) => Some(span),
            SubjectId::Event(_) => None,
        }
    }

    /// Returns a span together with its index, or `None` for an event.
    pub(crate) fn indexed(self) -> Option<(SpanIndex, Self)> {
        Some((self.as_span()?, self))
    }

    /// Whether the subject is a span that has not closed, and so can still get values and links.
    pub(crate) fn is_open(self) -> bool {
        match self.id {
            SubjectId::Span(span) => self.store.tables.spans[span.get()].closed_at >= self.as_of,
            SubjectId::Event(_) => false,
        }
    }

    /// Returns when the subject was created or emitted, or `None` without a clock.
    pub(crate) fn time(self) -> Option<Duration> {
        self.store.tables.times.start_of(self.id)
    }

    /// Returns how long a span was open. That is `None` without a clock, and until the span has closed.
    pub(crate) fn duration(self) -> Option<Elapsed> {
        self.store.tables.times.duration_of(self.as_span().filter(|_| !self.is_open())?)
    }

    /// Returns the time from the creation or emission of `earlier` to the subject's, or `None` without a clock.
    pub(crate) fn time_since(self, earlier: Self) -> Option<Elapsed> {
        self.store.tables.times.between(earlier.id, self.id)
    }

    /// Whether the subject's macro was given `parent:`, in place of taking the current span.
    pub(crate) fn has_explicit_parent(self) -> bool {
        self.stored.has_explicit_parent
    }

    pub(crate) fn parent_index(self) -> Option<SpanIndex> {
        self.stored.parent()
    }

    pub(crate) fn parent(self) -> Option<Self> {
        Some(self.store.span(self.stored.parent()?, self.as_of))
    }

    /// Returns the spans around the subject, from its parent up to the root.
    pub(crate) fn ancestors(self) -> impl Iterator<Item = Self> {
        iter::successors(self.parent(), |span| span.parent())
    }

    /// Returns an event whose spans have the values that they had when it was emitted. A span stays as it is.
    pub(crate) fn when_emitted(self) -> Self {
        let SubjectId::Event(event) = self.id else { return self };
        Self { as_of: self.store.tables.late_changes.first_after_event(event).unwrap_or(NEVER), ..self }
    }

    /// Returns another span or event, as it stood at the same moment.
    pub(crate) fn other(self, id: SubjectId) -> Self {
        self.store.subject(id, self.as_of)
    }

    /// Returns the subject with all that has happened to it and to its spans since.
    pub(crate) fn at_present(self) -> Self {
        Self { as_of: NEVER, ..self }
    }

    /// Returns where an event's log line has got its value for the field `name`: from the event itself, or else from
    /// the nearest span that had one when the event was emitted.
    pub(crate) fn holder_of(self, name: &str) -> Option<Self> {
        iter::successors(Some(self.when_emitted()), |it| it.parent()).find(|it| it.value_of(name).is_some())
    }

    /// Returns the cause of each `follows_from`, in order. `None` stands for a span that the store lacks.
    pub(crate) fn links(self) -> impl Iterator<Item = Option<Self>> {
        self.changes_to(SpanPart::Links).iter().map(move |&index| self.cause_in(self.change(index)))
    }

    /// Returns the spans that the subject follows from, as far as the store has them.
    pub(crate) fn causes(self) -> impl Iterator<Item = Self> {
        self.links().flatten()
    }

    /// Returns the name and the latest value of each field that has one, in order of declaration.
    pub(crate) fn values(self) -> impl Iterator<Item = (&'static str, Value<'a>)> {
        self.values_where(|_| true)
    }

    /// Returns the latest value of each field called `name`. A callsite can declare a name more than once.
    pub(crate) fn values_of(self, name: &str) -> impl Iterator<Item = Value<'a>> {
        self.values_where(move |it| it == name).map(|(_, value)| value)
    }

    /// Returns those of the [`values`](Self::values) whose name `is_wanted` accepts.
    fn values_where(
        self,
        is_wanted: impl Fn(&str) -> bool,
    ) -> impl Iterator<Item = (&'static str, Value<'a>)> {
        // Drawings and conditions come here for every record, and a chain of adapters is slow in a debug build.
        let (mut names, mut next_field) = (self.callsite().field_names.as_slice(), 0);
        iter::from_fn(move || {
            while let [name, later @ ..] = names {
                let field = next_field;
                (names, next_field) = (later, field + 1);
                if let Some(index) = if is_wanted(name) { self.latest_index(field) } else { None } {
                    return Some((*name, self.store.tables.values.value(index)));
                }
            }
            None
        })
    }

    /// Returns the latest value of the first field called `name` that has one.
    pub(crate) fn value_of(self, name: &str) -> Option<Value<'a>> {
        self.values_of(name).next()
    }

    /// Returns the sources of the error that is the latest value of a field called `name`.
    pub(crate) fn sources_of(self, name: &str) -> impl Iterator<Item = Value<'a>> {
        let (names, values) = (&self.callsite().field_names, &self.store.tables.values);
        let fields = (0..names.len()).filter(move |&field| names[field] == name);
        let errors = fields.filter_map(move |field| self.latest_index(field as FieldIndex));
        let sources_after = |error| (error + 1..values.len()).take_while(|&it| values.is_error_source(it));
        errors.flat_map(sources_after).map(|index| values.value(index))
    }

    /// Returns every value that the subject has had, with those that were replaced and the sources of errors.
    pub(crate) fn history(self) -> Vec<PastValue<'a>> {
        let mut history = Vec::new();
        self.find_in_history(|past| {
            history.push(past);
            None::<()>
        });
        history
    }

    /// Shows `find` each value of the [`history`](Self::history) in turn, until it gives an answer.
    pub(crate) fn find_in_history<T>(self, mut find: impl FnMut(PastValue<'a>) -> Option<T>) -> Option<T> {
        let mut among = |indices: Range<usize>| {
            for index in indices {
                if let found @ Some(_) = find(self.past_value(index)) {
                    return found;
                }
            }
            None
        };
        match among(self.stored.values()) {
            None if self.stored.has_late_changes => {
                let mut changes = self.field_parts().flat_map(|part| self.changes_to(part));
                changes.find_map(|&change| among(self.change(change).values()))
            }
            found => found,
        }
    }

    /// Returns how many bytes of text the subject's latest values have.
    pub(crate) fn text_length(self) -> usize {
        if self.stored.has_late_changes {
            return self.values().filter_map(|(_, value)| value.as_str()).map(str::len).sum();
        }
        self.store.tables.values.text_length(self.stored.values())
    }

    /// Returns the values that `step`, which is one of the subject's own, gave it, with the sources of errors.
    pub(crate) fn values_from(self, step: Step) -> impl Iterator<Item = PastValue<'a>> {
        self.indices_from(step).map(move |index| self.past_value(index))
    }

    /// Shows `visit` how each of the [`values_from`](Self::values_from) `step` was recorded, with the place of its
    /// field in the callsite's `field_names`. This is much quicker than reading the values.
    #[cfg(feature = "contract")]
    pub(crate) fn visit_kinds_from(
        self,
        step: Step,
        mut visit: impl FnMut(usize, super::encoding::ValueKind),
    ) {
        let values = &self.store.tables.values;
        for index in self.indices_from(step) {
            visit(values.field(index).into(), values.kind(index));
        }
    }

    /// Returns where the values that `step` gave the subject are in the table of values.
    fn indices_from(self, step: Step) -> Range<usize> {
        match step.action {
            Action::Created | Action::Emitted => self.stored.values(),
            Action::Recorded => self.change_by(step).values(),
            _ => 0..0,
        }
    }

    /// Returns the field and the value that one of the subject's `Recorded` steps set.
    pub(crate) fn recorded_by(self, step: Step) -> Option<(&'static str, Value<'a>)> {
        let past = self.past_value(self.change_by(step).values().next()?);
        Some((past.name, past.value))
    }

    /// Returns the cause that one of the subject's `Linked` steps added, if the store has it.
    pub(crate) fn linked_by(self, step: Step) -> Option<Self> {
        self.cause_in(self.change_by(step))
    }

    /// Returns the log line of an event, in which its spans have the values that they had when it was emitted.
    /// A span has no log line, and gives an empty string.
    pub(crate) fn log_line(self) -> String {
        self.log_line_within(self.ancestors().collect())
    }

    /// Returns the log line that an event would have if only `spans` were around it, the innermost first.
    pub(crate) fn log_line_within(self, spans: Vec<Self>) -> String {
        let SubjectId::Event(event) = self.id else { return String::new() };
        let metadata = self.metadata();
        let spans = spans.iter().rev().map(|span| (span.metadata().name(), span.logged_fields_at(event)));
        log_line::event_line(
            *metadata.level(),
            spans,
            metadata.target(),
            self.log_fields(self.stored.values()),
        )
    }

    /// Returns what stands between a span's braces in the log line of the event with the number `event`.
    fn logged_fields_at(self, event: u32) -> String {
        let mut text = String::new();
        log_line::append_record(&mut text, self.log_fields(self.stored.values()));
        if self.stored.has_late_changes {
            // The event decides which changes show, whatever moment the span is seen at.
            let span = Self { as_of: NEVER, ..self };
            let is_earlier = |&index: &u32| self.store.tables.late_changes.get(index).earlier_events <= event;
            let mut changes = Vec::new();
            for part in self.field_parts().chain([SpanPart::Nothing]) {
                let of_part = span.changes_to(part);
                changes.extend_from_slice(&of_part[..of_part.partition_point(is_earlier)]);
            }
            changes.sort_unstable();
            for index in changes {
                log_line::append_record(&mut text, self.log_fields(self.change(index).values()));
            }
        }
        text
    }

    fn log_fields(self, indices: Range<usize>) -> impl Iterator<Item = LogField<'a>> {
        let (names, values) = (&self.callsite().field_names, &self.store.tables.values);
        indices.map(|index| LogField {
            name: names[usize::from(values.field(index))],
            kind: values.kind(index),
            value: values.value(index),
        })
    }

    fn past_value(self, index: usize) -> PastValue<'a> {
        let values = &self.store.tables.values;
        let name = self.callsite().field_names[usize::from(values.field(index))];
        PastValue { name, value: values.value(index), is_source: values.is_error_source(index) }
    }

    /// Returns where the latest value of `field` is in the table of values.
    fn latest_index(self, field: FieldIndex) -> Option<usize> {
        match *self.changes_to(SpanPart::Field(field)) {
            [.., latest] => Some(self.change(latest).values().start),
            [] => self.store.tables.values.find_field(field, self.stored.values()),
        }
    }

    fn field_parts(self) -> impl Iterator<Item = SpanPart> {
        (0..self.callsite().field_names.len() as FieldIndex).map(SpanPart::Field)
    }

    /// Returns the indices of the late changes that `part` of the subject has had so far, in order.
    fn changes_to(self, part: SpanPart) -> &'a [u32] {
        match self.id {
            SubjectId::Span(span) if self.stored.has_late_changes => {
                self.store.tables.late_changes.before(self.as_of, span, part)
            }
            _ => &[],
        }
    }

    fn change(self, index: u32) -> Change {
        self.store.tables.late_changes.get(index).change
    }

    /// Returns the change that a `Recorded` or `Linked` step made.
    fn change_by(self, step: Step) -> Change {
        let (_, index) = self.store.tables.steps.get(step.position);
        self.change(index)
    }

    fn cause_in(self, change: Change) -> Option<Self> {
        match change {
            Change::Link(Some(cause)) => Some(self.store.span(cause, self.as_of)),
            _ => None,
        }
    }
}
