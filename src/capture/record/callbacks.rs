//! Turns a layer's callbacks, which name spans by id, into steps.
//!
//! Values are formatted first, so that users' code runs outside every lock.

use tracing::span::{Attributes, Record};
use tracing::{Event, Metadata};

use super::intake::{Intake, Retention};
use super::log_records;
use super::open_spans::{OpenSpan, SpanKey};
use super::recorder::Recorder;
use super::visitor::Visitor;
use crate::lock::lock;
use crate::store::{NewStep, NewValues, Origin, SpanIndex};

impl Recorder {
    #[inline(always)]
    pub(crate) fn create(&self, key: SpanKey, attributes: &Attributes<'_>, parent: Option<SpanKey>) {
        let mut visitor = Visitor::spare();
        let reading = if let Some(clock) = &self.clock { Some(clock.read()) } else { None };
        attributes.record(&mut *visitor);
        let (metadata, explicit) = (attributes.metadata(), !attributes.is_contextual());
        let mut intake = lock(&self.intake);
        if let Some(reading) = reading {
            visitor.0.time = Some(reading.into_time());
        }
        let origin = Origin { metadata, parent: intake.nearest_stored(parent), explicit };
        if intake.is_stopped {
            return intake.open.insert(key, OpenSpan { metadata, nearest: None, is_accepted: true });
        }
        let index = intake.next_span;
        intake.open.insert(key, OpenSpan { metadata, nearest: Some(index), is_accepted: true });
        intake.next_span = index.next();
        self.write(intake, NewStep::Created(origin), visitor.values(), metadata);
        visitor.recycle();
    }

    /// For a span that a filter rejected. Its children go to its parent.
    pub(crate) fn skip(&self, key: SpanKey, attributes: &Attributes<'_>, parent: Option<SpanKey>) {
        let mut intake = lock(&self.intake);
        let nearest = intake.nearest_stored(parent);
        intake.open.insert(key, OpenSpan { metadata: attributes.metadata(), nearest, is_accepted: false });
    }

    #[inline(always)]
    pub(crate) fn emit(&self, event: &Event<'_>, parent: Option<SpanKey>) {
        let mut visitor = Visitor::spare();
        let reading = if let Some(clock) = &self.clock { Some(clock.read()) } else { None };
        let metadata = log_records::visit(event, &mut *visitor);
        let intake = lock(&self.intake);
        if let Some(reading) = reading {
            visitor.0.time = Some(reading.into_time());
        }
        let origin =
            Origin { metadata, parent: intake.nearest_stored(parent), explicit: !event.is_contextual() };
        self.write(intake, NewStep::Emitted(origin), visitor.values(), metadata);
        visitor.recycle();
    }

    #[inline(always)]
    pub(crate) fn enter(&self, key: SpanKey) {
        self.write_for(key, NewValues::NONE, NewStep::Entered);
    }

    #[inline(always)]
    pub(crate) fn exit(&self, key: SpanKey) {
        self.write_for(key, NewValues::NONE, NewStep::Exited);
    }

    pub(crate) fn record(&self, key: SpanKey, values: &Record<'_>) {
        let mut visitor = Visitor::spare();
        values.record(&mut *visitor);
        self.write_for(key, visitor.values(), NewStep::Recorded);
        visitor.recycle();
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
    fn write_for(&self, key: SpanKey, values: &NewValues, step: impl FnOnce(SpanIndex) -> NewStep) {
        let intake = lock(&self.intake);
        if let Some(OpenSpan { metadata, nearest: Some(span), is_accepted: true }) =
            intake.open.get(key).copied()
        {
            self.write(intake, step(span), values, metadata);
        }
    }
}
