//! Keeps the readings of the user's clock for each span and event, and works out the times between them.
//!
//! The readings have tables of their own, so that a scope without a clock pays nothing for them.

use std::time::Duration;
use std::{fmt, mem};

use super::growth::Growth;
use super::step::{SpanIndex, SubjectId};

/// One reading of the clock, in eight bytes: signed nanoseconds since the scope opened, and a flag in the lowest bit.
///
/// A reading can be negative with a good clock: tokio's paused clock stands at the moment when its runtime was
/// built, which may be before the scope opened.
#[derive(Clone, Copy)]
pub(crate) struct Time(i64);

/// The clock gave a later step an earlier time, by this much, so nobody knows how long lay between the two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ClockRanBack(pub(crate) Duration);

impl fmt::Display for ClockRanBack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the clock ran back by {:?}", self.0)
    }
}

impl ClockRanBack {
    /// The likely cause and the remedy, for every message that reports this.
    pub(crate) const ADVICE: [&str; 2] = [
        "tokio's clock differs between runtimes, between turmoil's hosts, and on threads outside a paused runtime;",
        "give `with_clock` one clock for all of them, such as a fixed `Instant` plus `turmoil::sim_elapsed()`",
    ];
}

/// The time from one step to a later one.
pub(crate) type Elapsed = Result<Duration, ClockRanBack>;

impl Time {
    /// `was_overtaken` says that another thread stored a reading between the taking of this one and its storing.
    pub(crate) fn new(nanoseconds: i64, was_overtaken: bool) -> Self {
        Self(nanoseconds.clamp(i64::MIN >> 1, i64::MAX >> 1) << 1 | i64::from(was_overtaken))
    }

    fn nanoseconds(self) -> i64 {
        self.0 >> 1
    }

    fn was_overtaken(self) -> bool {
        self.0 & 1 == 1
    }

    fn since(self, earlier: Self) -> Elapsed {
        let distance = Duration::from_nanos(self.nanoseconds().abs_diff(earlier.nanoseconds()));
        if self.nanoseconds() >= earlier.nanoseconds() { Ok(distance) } else { Err(ClockRanBack(distance)) }
    }
}

#[derive(Clone, Default)]
pub(super) struct Times {
    /// The first reading of all. Times count from it if it lies before the opening of the scope.
    first: Option<Time>,
    emitted: Vec<Time>,
    created: Vec<Time>,
    /// An open span has the latest reading from within it here, which at first is that of its creation.
    closed: Vec<Time>,
    /// The spans that closed at an earlier time than they were created, or than something happened within them.
    ran_back: Vec<SpanIndex>,
}

impl Times {
    /// Adds the time of the next event, and returns how many bytes that took.
    pub(super) fn add_event(&mut self, time: Time, growth: Growth) -> usize {
        self.first.get_or_insert(time);
        growth.push(&mut self.emitted, time);
        size_of::<Time>()
    }

    /// Adds the time of creation of the next span, and returns how many bytes that took.
    pub(super) fn add_span(&mut self, time: Time, growth: Growth) -> usize {
        self.first.get_or_insert(time);
        growth.push(&mut self.created, time);
        growth.push(&mut self.closed, time);
        2 * size_of::<Time>()
    }

    /// Notes that something happened at `time` within a span that is still open.
    pub(super) fn note_within(&mut self, span: SpanIndex, time: Time) {
        let latest = &mut self.closed[span.get()];
        if time.nanoseconds() > latest.nanoseconds() {
            *latest = time;
        }
    }

    /// Adds the time of a span's close. Returns the latest reading from within the span, that one included.
    pub(super) fn close_span(&mut self, span: SpanIndex, time: Time) -> Time {
        let latest = mem::replace(&mut self.closed[span.get()], time);
        let advance = time.nanoseconds() - latest.nanoseconds();
        if advance >= 0 {
            return time;
        }
        // Storing a close that lies so much before the creation makes `duration_of` report how far the clock ran back.
        self.closed[span.get()] =
            Time::new(self.created[span.get()].nanoseconds().saturating_add(advance), false);
        self.ran_back.push(span);
        latest
    }

    pub(super) fn spans_with_negative_duration(&self) -> &[SpanIndex] {
        &self.ran_back
    }

    /// Returns when `subject` was created or emitted. Times count from the opening of the scope, or from the
    /// first reading if that is earlier, so that the differences between them are exact under a paused clock.
    pub(super) fn start_of(&self, subject: SubjectId) -> Option<Duration> {
        let origin = Time::new(self.first?.nanoseconds().min(0), false);
        Some(self.reading(subject)?.since(origin).unwrap_or(Duration::ZERO))
    }

    /// Returns how long a span that has closed was open.
    pub(super) fn duration_of(&self, span: SpanIndex) -> Option<Elapsed> {
        Some(self.closed.get(span.get())?.since(self.created[span.get()]))
    }

    /// Returns the time between the creations or emissions of two subjects, of which `earlier` was stored first.
    pub(super) fn between(&self, earlier: SubjectId, later: SubjectId) -> Option<Elapsed> {
        let later = self.reading(later)?;
        Some(match later.since(self.reading(earlier)?) {
            // Two threads may read a good clock in one order and reach the store in the other.
            Err(ClockRanBack(distance)) if later.was_overtaken() => Ok(distance),
            elapsed => elapsed,
        })
    }

    fn reading(&self, subject: SubjectId) -> Option<Time> {
        match subject {
            SubjectId::Span(span) => self.created.get(span.get()).copied(),
            SubjectId::Event(event) => self.emitted.get(event as usize).copied(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NANOSECOND: Duration = Duration::from_nanos(1);

    fn events_at(readings: &[(i64, bool)]) -> Times {
        let mut times = Times::default();
        for &(nanoseconds, was_overtaken) in readings {
            times.add_event(Time::new(nanoseconds, was_overtaken), Growth::under(1024));
        }
        times
    }

    #[test]
    fn packing_keeps_the_sign_and_the_flag_and_saturates() {
        for (given, kept) in [(0, 0), (-1, -1), (7, 7), (i64::MAX, i64::MAX / 2), (i64::MIN, i64::MIN / 2)] {
            for flag in [false, true] {
                let time = Time::new(given, flag);
                assert_eq!((time.nanoseconds(), time.was_overtaken()), (kept, flag));
            }
        }
    }

    #[test]
    fn times_count_from_a_first_reading_that_is_before_the_scope() {
        let second_event = SubjectId::Event(1);
        assert_eq!(events_at(&[(-5, false), (3, false)]).start_of(second_event), Some(8 * NANOSECOND));
        assert_eq!(events_at(&[(1, false), (3, false)]).start_of(second_event), Some(3 * NANOSECOND));
    }

    #[test]
    fn an_earlier_reading_means_that_the_clock_ran_back_unless_threads_raced() {
        let gap =
            |raced| events_at(&[(5, false), (4, raced)]).between(SubjectId::Event(0), SubjectId::Event(1));
        assert_eq!(gap(false), Some(Err(ClockRanBack(NANOSECOND))));
        assert_eq!(gap(true), Some(Ok(NANOSECOND)));
    }
}
