//! Turns a layer's callbacks, which name spans by id, into steps.
//!
//! Values are formatted first, so that users' code runs outside every lock.

use tracing::span::{Attributes, Record};
use tracing::{Event, Metadata};

use super::clock::Reading;
use super::intake::{Intake, Retention};
use super::log_records;
use super::open_spans::{OpenSpan, SpanKey};
use super::recorder::Recorder;
use super::spare_values;
use crate::lock::lock;
use crate::store::{NewStep, NewSubject, NewValues, SpanIndex};

impl Recorder {
    #[inline(always)]
    pub(crate) fn create(&self, key: SpanKey, attributes: &Attributes<'_>, parent: Option<SpanKey>) {
        let mut values = spare_values::take();
        let reading = self.read_clock();
        attributes.record(&mut *values);
        let (metadata, has_explicit_parent) = (attributes.metadata(), !attributes.is_contextual());
        let mut intake = lock(&self.intake);
        if let Some(reading) = reading {
            values.time = Some(reading.into_time());
        }
        let span = NewSubject { metadata, parent: intake.nearest_stored(parent), has_explicit_parent };
        if intake.is_stopped {
            return intake.open.insert(key, OpenSpan { metadata, nearest: None, is_accepted: true });
        }
        let index = intake.next_span;
        intake.open.insert(key, OpenSpan { metadata, nearest: Some(index), is_accepted: true });
        intake.next_span = index.next();
        self.write(intake, NewStep::Created(span), &values, metadata);
        spare_values::give_back(values);
    }

    /// For a span that a filter rejected. Its children go to its parent.
    pub(crate) fn skip(&self, key: SpanKey, attributes: &Attributes<'_>, parent: Option<SpanKey>) {
        let mut intake = lock(&self.intake);
        let nearest = intake.nearest_stored(parent);
        intake.open.insert(key, OpenSpan { metadata: attributes.metadata(), nearest, is_accepted: false });
    }

    #[inline(always)]
    pub(crate) fn emit(&self, event: &Event<'_>, parent: Option<SpanKey>) {
        let mut values = spare_values::take();
        let reading = self.read_clock();
        let metadata = log_records::visit(event, &mut *values);
        let intake = lock(&self.intake);
        if let Some(reading) = reading {
            values.time = Some(reading.into_time());
        }
        let span = NewSubject {
            metadata,
            parent: intake.nearest_stored(parent),
            has_explicit_parent: !event.is_contextual(),
        };
        self.write(intake, NewStep::Emitted(span), &values, metadata);
        spare_values::give_back(values);
    }

    #[inline(always)]
    pub(crate) fn enter(&self, key: SpanKey) {
        self.write_for(key, NewValues::NONE, NewStep::Entered);
    }

    #[inline(always)]
    pub(crate) fn exit(&self, key: SpanKey) {
        self.write_for(key, NewValues::NONE, NewStep::Exited);
    }

    pub(crate) fn record(&self, key: SpanKey, record: &Record<'_>) {
        let mut values = spare_values::take();
        record.record(&mut *values);
        self.write_for(key, &values, NewStep::Recorded);
        spare_values::give_back(values);
    }

    pub(crate) fn link(&self, key: SpanKey, cause: SpanKey) {
        let intake = lock(&self.intake);
        let cause = intake.open.get(cause).and_then(|it| it.index());
        if let Some(OpenSpan { metadata, nearest: Some(span), is_accepted: true }) =
            intake.open.get(key).copied()
        {
            self.write(intake, NewStep::Linked { span, cause }, NewValues::NONE, metadata);
        }
    }

    #[inline(always)]
    pub(crate) fn close(&self, key: SpanKey) {
        let timed;
        let values = match &self.clock {
            Some(clock) => {
                timed = NewValues::only_time(clock.read().into_closing_time());
                &timed
            }
            None => NewValues::NONE,
        };
        let mut intake = lock(&self.intake);
        let Some(span) = intake.open.remove(key) else { return };
        if let Intake { retention: Retention::All(closed), is_stopped: false, .. } = &mut *intake {
            closed.add(key, span.metadata);
        }
        if let Some(index) = span.index() {
            self.write(intake, NewStep::Closed(index), values, span.metadata);
        }
    }

    pub(crate) fn change_id(&self, old: SpanKey, new: SpanKey) {
        lock(&self.intake).open.add_key(old, new);
    }

    /// Answers also for a span that was skipped, and after recording has stopped.
    pub(crate) fn open_span(&self, key: SpanKey) -> Option<OpenSpan> {
        lock(&self.intake).open.get(key).copied()
    }

    #[inline(always)]
    pub(crate) fn is_open(&self, key: SpanKey) -> bool {
        lock(&self.intake).open.get(key).is_some()
    }

    /// The callsite of the last span that closed with this key. A registry does not keep that.
    pub(crate) fn closed_span(&self, key: SpanKey) -> Option<&'static Metadata<'static>> {
        match &mut lock(&self.intake).retention {
            Retention::All(closed) => closed.get(key),
            Retention::Forgetful { .. } => None,
        }
    }

    pub(crate) fn for_each_open(&self, visit: &dyn Fn(SpanKey)) {
        lock(&self.intake).open.for_each(&mut |key, _| visit(key));
    }

    #[inline(always)]
    #[expect(clippy::manual_map, reason = "`as_ref` and `map` are real calls in a debug build")]
    fn read_clock(&self) -> Option<Reading<'_>> {
        if let Some(clock) = &self.clock { Some(clock.read()) } else { None }
    }

    #[inline(always)]
    fn write_for(&self, key: SpanKey, values: &NewValues, step: impl FnOnce(SpanIndex) -> NewStep) {
        let intake = lock(&self.intake);
        if let Some(OpenSpan { metadata, nearest: Some(span), is_accepted: true }) =
            intake.open.get(key).copied()
        {
            self.write(intake, step(span), values, metadata);
        }
    }
}
