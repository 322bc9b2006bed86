//! The readings of the user's clock for each span and event. Without a clock these tables stay empty.

use std::time::Duration;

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
    /// The first reading of all.
    first: Option<Time>,
    emitted: Vec<Time>,
    created: Vec<Time>,
    /// An open span has its time of creation here.
    closed: Vec<Time>,
    /// The spans that closed at an earlier time than they were created.
    pub(super) ran_back: Vec<SpanIndex>,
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

    pub(super) fn close_span(&mut self, span: SpanIndex, time: Time) {
        self.closed[span.get()] = time;
        if time.nanoseconds() < self.created[span.get()].nanoseconds() {
            self.ran_back.push(span);
        }
    }

    /// When `subject` was created or emitted. Times count from the opening of the scope, or from the first reading
    /// if that is earlier, so that the differences between them are exact under a paused clock.
    pub(super) fn start_of(&self, subject: SubjectId) -> Option<Duration> {
        let origin = Time::new(self.first?.nanoseconds().min(0), false);
        Some(self.reading(subject)?.since(origin).unwrap_or(Duration::ZERO))
    }

    /// How long a span that has closed was open.
    pub(super) fn duration_of(&self, span: SpanIndex) -> Option<Elapsed> {
        Some(self.closed.get(span.get())?.since(self.created[span.get()]))
    }

    /// The time between the creations or emissions of two subjects, of which `earlier` was stored first.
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

impl std::fmt::Display for ClockRanBack {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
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
