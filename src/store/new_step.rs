//! Describes a step and its values before the store has them.
//!
//! Formatting a value runs the user's code, which must not happen under the recorder's lock. So the values
//! are first copied into a [`NewValues`], and the store copies them from there.

use std::error::Error;
use std::fmt::{self, Write};
use std::iter;

use tracing::Metadata;
use tracing::field::{Field, Visit};

use super::encoding::{ValueKind, pack_range};
use super::step::{Action, SpanIndex};
use super::times::Time;
use crate::text::DisplayFn;

/// An error's chain of sources may loop, so it is cut once there are this many values. That leaves room for
/// the other fields within the `u16` that counts the values of a span or event.
const MOST_VALUES_WITH_SOURCES: usize = 1 << 15;

/// A step to add to the store. Each variant is the [`Action`] of the same name.
#[derive(Clone, Copy)]
pub(crate) enum NewStep {
    Created(NewSubject),
    Emitted(NewSubject),
    Entered(SpanIndex),
    Exited(SpanIndex),
    Closed(SpanIndex),
    Recorded(SpanIndex),
    /// The cause is `None` if it had closed, was filtered out or is another subscriber's.
    Linked {
        span: SpanIndex,
        cause: Option<SpanIndex>,
    },
}

/// A new span or event, apart from its values.
#[derive(Clone, Copy)]
pub(crate) struct NewSubject {
    pub(crate) metadata: &'static Metadata<'static>,
    pub(crate) parent: Option<SpanIndex>,
    /// Whether the macro was given `parent:`, in place of taking the current span.
    pub(crate) has_explicit_parent: bool,
}

impl NewStep {
    pub(crate) fn action(&self) -> Action {
        match self {
            Self::Created(_) => Action::Created,
            Self::Emitted(_) => Action::Emitted,
            Self::Entered(_) => Action::Entered,
            Self::Exited(_) => Action::Exited,
            Self::Closed(_) => Action::Closed,
            Self::Recorded(_) => Action::Recorded,
            Self::Linked { .. } => Action::Linked,
        }
    }

    /// Returns every span that the step refers to, so that the caller can renumber them.
    pub(crate) fn spans_mut(&mut self) -> impl Iterator<Item = &mut SpanIndex> {
        let (first, second) = match self {
            Self::Created(subject) | Self::Emitted(subject) => (subject.parent.as_mut(), None),
            Self::Entered(span) | Self::Exited(span) | Self::Closed(span) | Self::Recorded(span) => {
                (Some(span), None)
            }
            Self::Linked { span, cause } => (Some(span), cause.as_mut()),
        };
        first.into_iter().chain(second)
    }
}

/// The values that come with a step. Fill it by passing it to `tracing` as a [`Visit`].
#[derive(Clone, Default)]
pub(crate) struct NewValues {
    pub(super) list: Vec<NewValue>,
    /// The texts of all the values, end to end.
    pub(super) texts: String,
    /// When a span was created or closed or an event was emitted, if the scope has a clock.
    pub(crate) time: Option<Time>,
}

#[derive(Clone, Copy)]
pub(super) struct NewValue {
    pub(super) name: &'static str,
    /// The field's place in the `FieldSet` that it came with. For a bridge, that need not be its callsite's.
    pub(super) index: u32,
    pub(super) kind: ValueKind,
    pub(super) bits: u64,
}

impl NewValues {
    pub(crate) const NONE: &Self = &Self { list: Vec::new(), texts: String::new(), time: None };

    pub(crate) fn only_time(time: Time) -> Self {
        Self { time: Some(time), ..Self::default() }
    }

    /// Returns how much memory the values take, without spare capacity.
    #[inline(always)]
    pub(crate) fn bytes(&self) -> usize {
        self.list.len() * size_of::<NewValue>() + self.texts.len()
    }

    /// Whether `metadata` declares a field for every value.
    pub(crate) fn are_declared_by(&self, metadata: &Metadata<'_>) -> bool {
        self.list.iter().all(|value| metadata.fields().field(value.name).is_some())
    }

    pub(crate) fn clear(&mut self) {
        self.list.clear();
        self.texts.clear();
        self.time = None;
    }

    #[inline(always)]
    fn push(&mut self, field: &Field, kind: ValueKind, bits: u64) {
        self.list.push(NewValue { name: field.name(), index: field.index() as u32, kind, bits });
    }

    fn push_formatted(&mut self, field: &Field, kind: ValueKind, text: fmt::Arguments<'_>) {
        let start = self.texts.len();
        // A `Debug` or `Display` impl that fails half way has still written something worth keeping.
        if cfg!(debug_assertions) {
            // `format!` appends each piece with the standard library's optimised code. That is worth its allocation where
            // this crate's own copy of that code is not optimised.
            let formatted = format!("{}", DisplayFn(|f| f.write_fmt(text).or(Ok(()))));
            // A message is the first text of its event, and taking it as the buffer saves copying it.
            if start == 0 { self.texts = formatted } else { self.texts.push_str(&formatted) }
        } else {
            let _ = self.texts.write_fmt(text);
        }
        self.push_text_from(start, field, kind);
    }

    /// Adds a value whose text is all that `texts` has from `start` on.
    fn push_text_from(&mut self, start: usize, field: &Field, kind: ValueKind) {
        self.push(field, kind, pack_range(start, self.texts.len() - start));
    }
}

impl Visit for NewValues {
    fn record_i64(&mut self, field: &Field, value: i64) {
        self.push(field, ValueKind::I64, value as u64);
    }

    fn record_u64(&mut self, field: &Field, value: u64) {
        self.push(field, ValueKind::U64, value);
    }

    fn record_i128(&mut self, field: &Field, value: i128) {
        self.push_formatted(field, ValueKind::I128, format_args!("{value}"));
    }

    fn record_u128(&mut self, field: &Field, value: u128) {
        self.push_formatted(field, ValueKind::U128, format_args!("{value}"));
    }

    fn record_f64(&mut self, field: &Field, value: f64) {
        self.push(field, ValueKind::F64, value.to_bits());
    }

    fn record_bool(&mut self, field: &Field, value: bool) {
        self.push(field, ValueKind::Bool, value.into());
    }

    fn record_str(&mut self, field: &Field, value: &str) {
        let start = self.texts.len();
        self.texts.push_str(value);
        self.push_text_from(start, field, ValueKind::Str);
    }

    fn record_bytes(&mut self, field: &Field, value: &[u8]) {
        // A closure is a `Visit` too, and gets the bytes as `tracing` writes them for every other subscriber.
        let mut push = |field: &Field, hex: &dyn fmt::Debug| {
            self.push_formatted(field, ValueKind::Bytes, format_args!("{hex:?}"))
        };
        push.record_bytes(field, value);
    }

    fn record_error(&mut self, field: &Field, error: &(dyn Error + 'static)) {
        self.push_formatted(field, ValueKind::Error, format_args!("{error}"));
        let room = MOST_VALUES_WITH_SOURCES.saturating_sub(self.list.len());
        for source in iter::successors(error.source(), |&source| source.source()).take(room) {
            self.push_formatted(field, ValueKind::ErrorSource, format_args!("{source}"));
        }
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.push_formatted(field, ValueKind::Formatted, format_args!("{value:?}"));
    }
}
