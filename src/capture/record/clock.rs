//! Reads the clock that the user gave to `with_clock`.
//!
//! The clock is the user's code, so it is read before the recorder's lock is taken. Two threads can therefore
//! store their readings in the opposite order to that in which they took them. Each reading notes whether that may
//! have happened, which tells such a race from a clock that really runs back.

use std::collections::BTreeMap;
use std::panic::AssertUnwindSafe;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Instant;

use crate::capture::runtime::{runtime_id, tokio_now};
use crate::lock::lock;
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
    /// For each tokio runtime, by its id, the clocks as they stood at the end of the last reading in it.
    last_readings: Mutex<BTreeMap<String, Clocks>>,
}

/// The time by three clocks.
#[derive(Clone, Copy)]
struct Clocks {
    users: Instant,
    tokios: Instant,
    real: Instant,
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
            last_readings: Mutex::default(),
        }
    }

    /// Whether a reading has missed time that had passed on tokio's paused clock, as one of the real time does.
    pub(crate) fn lags_behind_tokio(&self) -> bool {
        self.lags_behind_tokio.load(Ordering::Relaxed)
    }

    pub(super) fn read(&self) -> Reading<'_> {
        let stored_before = self.stored.load(Ordering::Acquire);
        let now = match tokio_now() {
            Some(tokios) => self.read_beside(tokios),
            None => (self.now.0)(),
        };
        let nanoseconds = match now.checked_duration_since(self.origin) {
            Some(later) => later.as_nanos().try_into().unwrap_or(i64::MAX),
            None => -(self.origin - now).as_nanos().try_into().unwrap_or(i64::MAX),
        };
        Reading { clock: self, nanoseconds, stored_before }
    }

    /// Reads the user's clock, and notes it if tokio's, which has just given `tokios`, has skipped time that the user's
    /// has not.
    ///
    /// tokio's clock is read first here and last at the end. So from one reading to the next it can have moved further
    /// than the other two only if it is paused and has skipped.
    fn read_beside(&self, tokios: Instant) -> Instant {
        let (real_before, users, real) = (Instant::now(), (self.now.0)(), Instant::now());
        let at_end = Clocks { users, real, tokios: tokio_now().unwrap_or(tokios) };
        let last = lock(&self.last_readings).insert(runtime_id().unwrap_or_default(), at_end);
        let has_skipped = match last {
            Some(last) => tokios - last.tokios > (users - last.users).max(real - last.real),
            // The first reading in a runtime may end a span that began outside it. There is no movement to compare yet, so
            // only the real clock is blamed: a simulation's own may start earlier than tokio's and still miss nothing.
            None => (real_before..=real).contains(&users) && tokios > real,
        };
        self.lags_behind_tokio.fetch_or(has_skipped, Ordering::Relaxed);
        users
    }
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
