//! Reads the clock that the user gave to `with_clock`.
//!
//! The clock is the user's code, so it is read before the recorder's lock is taken. Two threads can therefore
//! store their readings in the opposite order to that in which they took them. Each reading notes whether that may
//! have happened, which tells such a race from a clock that really runs back.

use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use crate::store::Time;

/// The function that the user gave to `with_clock`.
pub(crate) type Now = Box<dyn Fn() -> Instant + Send + Sync>;

pub(crate) struct Clock {
    now: AssertUnwindSafe<Now>,
    /// The clock's time when the scope opened. Readings count from it.
    origin: Instant,
    /// How many readings have been stored.
    stored: AtomicUsize,
}

/// A reading that has been taken and not stored yet.
pub(super) struct Reading<'a> {
    clock: &'a Clock,
    nanoseconds: i64,
    /// How many readings had been stored when this one was taken.
    stored_before: usize,
}

impl Clock {
    pub(crate) fn starting_now(now: Now) -> Self {
        Self { origin: now(), now: AssertUnwindSafe(now), stored: AtomicUsize::new(0) }
    }

    pub(super) fn read(&self) -> Reading<'_> {
        let stored_before = self.stored.load(Ordering::Acquire);
        let now = (self.now.0)();
        let nanoseconds = match now.checked_duration_since(self.origin) {
            Some(later) => later.as_nanos().try_into().unwrap_or(i64::MAX),
            None => -(self.origin - now).as_nanos().try_into().unwrap_or(i64::MAX),
        };
        Reading { clock: self, nanoseconds, stored_before }
    }
}

impl Reading<'_> {
    /// Gives the time of a span's close. That is compared only with the span's creation, which no race can follow.
    pub(super) fn into_closing_time(self) -> Time {
        Time::new(self.nanoseconds, false)
    }

    /// Gives the time of a new span or event. The caller must hold the recorder's lock, which decides the order
    /// of the steps.
    pub(super) fn into_time(self) -> Time {
        let was_overtaken = self.clock.stored.fetch_add(1, Ordering::AcqRel) != self.stored_before;
        Time::new(self.nanoseconds, was_overtaken)
    }
}
