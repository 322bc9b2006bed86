//! Criteria: how often something must have happened to what matches.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{AddAssign, SubAssign};

use super::conditions::Noun;
use crate::store::{Action, StoredCallsite};
use crate::text::counted;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Criterion {
    Count(Action, Times),
    AllClosed,
    /// Something matched. The action is the one that brings a match about.
    AnyMatch(Action),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Times {
    Exactly(usize),
    AtLeast(usize),
    AtMost(usize),
}

/// Sums over the matching spans or events.
#[derive(Clone, Copy, Default)]
pub(crate) struct Counts([usize; 6]);

impl Counts {
    /// Where spans that were already open at the start are counted. The rest is by [`Action`].
    const CARRIED: usize = 5;

    pub(crate) fn one(action: Action) -> Self {
        let mut counts = Self::default();
        counts.add(action);
        counts
    }

    /// Of all its spans, or of all its events: a bridge's callsite can have both.
    pub(crate) fn of_site(site: &StoredCallsite, noun: Noun) -> Self {
        let of_spans = [Action::Created, Action::Entered, Action::Exited, Action::Closed];
        let mut counts = Self::default();
        for &action in if noun == Noun::Event { &[Action::Emitted][..] } else { &of_spans } {
            counts.0[action as usize] = site.count_of(action);
        }
        counts
    }

    pub(crate) fn carried() -> Self {
        let mut counts = Self::default();
        counts.0[Self::CARRIED] = 1;
        counts
    }

    pub(crate) fn add(&mut self, action: Action) {
        self.0[action as usize] += 1;
    }

    pub(crate) fn of(&self, action: Action) -> usize {
        self.0[action as usize]
    }

    /// Only right if the spans that were open at the start have been counted.
    pub(crate) fn subjects(&self) -> usize {
        self.of(Action::Created) + self.of(Action::Emitted) + self.0[Self::CARRIED]
    }
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, count)| *sum += count);
    }
}

impl SubAssign for Counts {
    fn sub_assign(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, count)| *sum -= count);
    }
}

impl Criterion {
    /// `Less` if too little happened, `Greater` if too much did.
    pub(crate) fn compare(self, counts: &Counts) -> Ordering {
        match self {
            Self::Count(action, Times::Exactly(times)) => counts.of(action).cmp(&times),
            Self::Count(action, Times::AtLeast(times)) => counts.of(action).cmp(&times).min(Ordering::Equal),
            Self::Count(action, Times::AtMost(times)) => counts.of(action).cmp(&times).max(Ordering::Equal),
            Self::AllClosed => counts.of(Action::Closed).cmp(&counts.subjects().max(1)),
            Self::AnyMatch(_) => counts.subjects().min(1).cmp(&1),
        }
    }

    pub(crate) fn holds(self, counts: &Counts) -> bool {
        self.compare(counts).is_eq()
    }

    /// Whether it also concerns the spans that were open at the start.
    pub(crate) fn counts_open_spans(self) -> bool {
        !matches!(self, Self::Count(..))
    }

    /// Whether it says that something did not happen.
    pub(crate) fn is_an_absence(self) -> bool {
        !matches!(self, Self::Count(_, Times::AtLeast(_) | Times::Exactly(1..)))
    }

    pub(crate) fn action(self) -> Action {
        match self {
            Self::Count(action, _) | Self::AnyMatch(action) => action,
            Self::AllClosed => Action::Closed,
        }
    }
}

impl fmt::Display for Criterion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = self.action().verb();
        match *self {
            Self::AllClosed => f.write_str("all closed"),
            Self::AnyMatch(_) => f.write_str("at least one match, for `each` to apply to"),
            Self::Count(_, Times::Exactly(0)) => write!(f, "not {verb}"),
            Self::Count(_, Times::Exactly(times)) => write!(f, "{verb} exactly {}", counted(times, "time")),
            Self::Count(_, Times::AtLeast(times)) => write!(f, "{verb} at least {}", counted(times, "time")),
            Self::Count(_, Times::AtMost(times)) => write!(f, "{verb} at most {}", counted(times, "time")),
        }
    }
}
