//! Reads the clock that the user gave to `with_clock`.
//!
//! The clock is the user's code, so it is read before the recorder's lock is taken. Two threads can therefore
//! store their readings in the opposite order to that in which they took them. Each reading notes whether that may
//! have happened, which tells such a race from a clock that really runs back.

use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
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
    lags_behind_tokio: AtomicBool,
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
        Self {
            origin: now(),
            now: AssertUnwindSafe(now),
            stored: AtomicUsize::new(0),
            lags_behind_tokio: AtomicBool::new(false),
        }
    }

    /// Whether a reading has missed time that had passed on tokio's paused clock, as one of the real time does.
    pub(crate) fn lags_behind_tokio(&self) -> bool {
        self.lags_behind_tokio.load(Ordering::Relaxed)
    }

    pub(super) fn read(&self) -> Reading<'_> {
        let stored_before = self.stored.load(Ordering::Acquire);
        let on_tokios_clock = tokio_now();
        let now = (self.now.0)();
        // tokio's clock was read first, so it can be ahead of the real time only if it is paused and has skipped.
        if matches!(on_tokios_clock, Some(tokio) if tokio > now && tokio > Instant::now()) {
            self.lags_behind_tokio.store(true, Ordering::Relaxed);
        }
        let nanoseconds = match now.checked_duration_since(self.origin) {
            Some(later) => later.as_nanos().try_into().unwrap_or(i64::MAX),
            None => -(self.origin - now).as_nanos().try_into().unwrap_or(i64::MAX),
        };
        Reading { clock: self, nanoseconds, stored_before }
    }
}

/// The time of the tokio runtime that the caller is in, if it is in one.
fn tokio_now() -> Option<Instant> {
    // Without this check, tokio would panic on a thread whose thread-locals are being destroyed.
    #[cfg(all(feature = "tokio", not(target_family = "wasm")))]
    if tokio::runtime::Handle::try_current().is_ok() {
        return Some(tokio::time::Instant::now().into_std());
    }
    None
}

impl Reading<'_> {
    /// Gives the time of a span's close. That is compared only with readings from within the span, with which it
    /// cannot race.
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
