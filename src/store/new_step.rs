//! A step and its values, on their way into the store.

use std::fmt::{self, Write};
use std::ops::Range;

use tracing::Metadata;
use tracing::field::Field;

use super::step::{Action, SpanIndex};
use super::times::Time;

#[derive(Clone, Copy)]
pub(crate) enum NewStep {
    Created(Origin),
    Emitted(Origin),
    Entered(SpanIndex),
    Exited(SpanIndex),
    Closed(SpanIndex),
    Recorded(SpanIndex),
    Linked { span: SpanIndex, cause: Option<SpanIndex> },
}

/// What a new span or event says about itself, apart from its values.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub(crate) metadata: &'static Metadata<'static>,
    pub(crate) parent: Option<SpanIndex>,
    /// Whether `parent:` was given.
    pub(crate) explicit: bool,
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

    pub(crate) fn for_each_span(&mut self, change: &dyn Fn(&mut SpanIndex)) {
        let (first, second) = match self {
            Self::Created(origin) | Self::Emitted(origin) => (origin.parent.as_mut(), None),
            Self::Entered(span) | Self::Exited(span) | Self::Closed(span) | Self::Recorded(span) => {
                (Some(span), None)
            }
            Self::Linked { span, cause } => (Some(span), cause.as_mut()),
        };
        first.map(change);
        second.map(change);
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ValueKind {
    Signed,
    Unsigned,
    Float,
    Bool,
    /// A 128-bit integer, kept as its digits.
    SignedDigits,
    UnsignedDigits,
    Str,
    Text,
    Error,
    /// A source of the error in the same slot.
    Source,
}

impl ValueKind {
    pub(super) fn is_text(self) -> bool {
        !matches!(self, Self::Signed | Self::Unsigned | Self::Float | Self::Bool)
    }
}

#[derive(Clone, Default)]
pub(crate) struct NewValues {
    pub(super) list: Vec<NewValue>,
    pub(super) text: String,
    /// Of a creation, an emission or a close, under a clock.
    pub(crate) time: Option<Time>,
}

#[derive(Clone, Copy)]
pub(super) struct NewValue {
    pub(super) name: &'static str,
    /// Its place in the `FieldSet` that it came with, which need not be its callsite's.
    pub(super) index: u32,
    pub(super) kind: ValueKind,
    /// A number, or the start and the length of its text.
    pub(super) bits: u64,
}

/// Text of 4 GiB or more passes every memory limit, and is never unpacked.
pub(super) fn pack(start: usize, length: usize) -> u64 {
    start as u64 | (length as u64) << 32
}

pub(super) fn unpack(bits: u64) -> Range<usize> {
    let start = bits as u32 as usize;
    start..start + (bits >> 32) as usize
}

impl NewValues {
    pub(crate) const NONE: &Self = &Self { list: Vec::new(), text: String::new(), time: None };

    pub(crate) fn only_time(time: Time) -> Self {
        Self { time: Some(time), ..Self::default() }
    }

    #[inline(always)]
    pub(crate) fn push_number(&mut self, field: &Field, kind: ValueKind, bits: u64) {
        self.list.push(NewValue { name: field.name(), index: field.index() as u32, kind, bits });
    }

    #[inline(always)]
    pub(crate) fn push_str(&mut self, field: &Field, kind: ValueKind, text: &str) {
        let start = self.text.len();
        self.text.push_str(text);
        self.push_text_from(start, field, kind);
    }

    #[inline(always)]
    pub(crate) fn push_formatted(&mut self, field: &Field, kind: ValueKind, text: fmt::Arguments<'_>) {
        let start = self.text.len();
        // An impl that gives up half way has still said something worth keeping.
        let _ = self.text.write_fmt(text);
        self.push_text_from(start, field, kind);
    }

    fn push_text_from(&mut self, start: usize, field: &Field, kind: ValueKind) {
        self.push_number(field, kind, pack(start, self.text.len() - start));
    }

    pub(crate) fn len(&self) -> usize {
        self.list.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.list.len() * size_of::<NewValue>() + self.text.len()
    }

    pub(crate) fn are_declared_by(&self, metadata: &Metadata<'_>) -> bool {
        self.list.iter().all(|value| metadata.fields().field(value.name).is_some())
    }

    pub(crate) fn clear(&mut self) {
        self.list.clear();
        self.text.clear();
        self.time = None;
    }
}
