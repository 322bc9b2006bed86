//! Copies the values out of a span, an event or a `record` call.

use std::cell::Cell;
use std::error::Error;
use std::{fmt, iter};

use tracing::field::{Field, Visit};

use crate::store::{NewValues, ValueKind};

/// Ends a chain of error sources that loops, within the number of values a record can hold.
const MOST_VALUES_WITH_SOURCES: usize = 1 << 15;

/// A buffer that has held more than this is freed rather than reused.
const LARGEST_REUSED_BYTES: usize = 64 << 10;

thread_local! {
    /// Taken while in use, so a `Debug` impl that records on a span gets a buffer of its own.
    static SPARE: Cell<Option<Box<Visitor>>> = const { Cell::new(None) };
}

#[derive(Default)]
pub(super) struct Visitor(pub(super) NewValues);

impl Visitor {
    #[inline(always)]
    pub(super) fn spare() -> Box<Self> {
        match SPARE.try_with(Cell::take) {
            Ok(Some(spare)) => spare,
            _ => Box::default(),
        }
    }

    #[inline(always)]
    pub(super) fn values(&self) -> &NewValues {
        &self.0
    }

    #[inline(always)]
    pub(super) fn recycle(mut self: Box<Self>) {
        if self.0.bytes() <= LARGEST_REUSED_BYTES {
            self.0.clear();
            let _ = SPARE.try_with(|spare| spare.set(Some(self)));
        }
    }
}

impl Visit for Visitor {
    fn record_i64(&mut self, field: &Field, value: i64) {
        self.0.push_number(field, ValueKind::Signed, value as u64);
    }

    fn record_u64(&mut self, field: &Field, value: u64) {
        self.0.push_number(field, ValueKind::Unsigned, value);
    }

    fn record_i128(&mut self, field: &Field, value: i128) {
        self.0.push_formatted(field, ValueKind::SignedDigits, format_args!("{value}"));
    }

    fn record_u128(&mut self, field: &Field, value: u128) {
        self.0.push_formatted(field, ValueKind::UnsignedDigits, format_args!("{value}"));
    }

    fn record_f64(&mut self, field: &Field, value: f64) {
        self.0.push_number(field, ValueKind::Float, value.to_bits());
    }

    fn record_bool(&mut self, field: &Field, value: bool) {
        self.0.push_number(field, ValueKind::Bool, value.into());
    }

    fn record_str(&mut self, field: &Field, value: &str) {
        self.0.push_str(field, ValueKind::Str, value);
    }

    fn record_error(&mut self, field: &Field, error: &(dyn Error + 'static)) {
        self.0.push_formatted(field, ValueKind::Error, format_args!("{error}"));
        let room = MOST_VALUES_WITH_SOURCES.saturating_sub(self.0.len());
        for source in iter::successors(error.source(), |&source| source.source()).take(room) {
            self.0.push_formatted(field, ValueKind::Source, format_args!("{source}"));
        }
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.0.push_formatted(field, ValueKind::Text, format_args!("{value:?}"));
    }
}
