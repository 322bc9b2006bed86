//! What one assertion says, of whichever kind it is.

use std::{fmt, slice};

use super::conditions::{Conditions, Noun};
use super::criterion::{Counts, Criterion};
use super::sequence::{ExpectedStep, Sequence};
use crate::store::Action;

#[derive(Clone, Copy)]
pub(crate) enum Claim<'a> {
    Count(&'a CountClaim),
    Sequence(&'a Sequence),
    SecretWasNotRecorded,
}

/// How often something happened to what matches.
#[derive(Clone)]
pub(crate) struct CountClaim {
    pub(crate) conditions: Conditions,
    pub(crate) criteria: Vec<Criterion>,
    /// Every match must match each of these too.
    pub(crate) each: Vec<Conditions>,
}

impl CountClaim {
    /// It holds until it is given a criterion.
    pub(crate) fn new(conditions: Conditions) -> Self {
        Self { conditions, criteria: Vec::new(), each: Vec::new() }
    }

    pub(crate) fn with(mut self, criterion: Criterion) -> Self {
        self.criteria.push(criterion);
        self
    }
}

static ANYTHING: [Conditions; 2] = [Conditions::any(Noun::Event), Conditions::any(Noun::Span)];

impl<'a> Claim<'a> {
    /// The matchers of which it says that something did not happen, so that one more match could break it.
    pub(crate) fn absences(self) -> &'a [Conditions] {
        match self {
            Self::Count(claim) if claim.criteria.iter().any(|it| it.is_an_absence()) => {
                slice::from_ref(&claim.conditions)
            }
            Self::Sequence(sequence) if sequence.forbids_extra(Action::Entered, 1) => &ANYTHING,
            Self::Sequence(sequence) if sequence.forbids_extra(Action::Emitted, 1) => &ANYTHING[..1],
            Self::SecretWasNotRecorded => &ANYTHING,
            Self::Count(_) | Self::Sequence(_) => &[],
        }
    }

    /// Whether it holds where nothing at all has happened.
    pub(crate) fn holds_from_the_start(self) -> bool {
        match self {
            Self::Count(claim) => claim.criteria.iter().all(|it| it.holds(&Counts::default())),
            Self::Sequence(_) => false,
            Self::SecretWasNotRecorded => true,
        }
    }

    /// How many `follows_from` links away the farthest span that it asks about is.
    pub(crate) fn link_depth(self) -> usize {
        match self {
            Self::Count(claim) => {
                claim.each.iter().map(Conditions::link_depth).fold(claim.conditions.link_depth(), usize::max)
            }
            Self::SecretWasNotRecorded => 0,
            Self::Sequence(sequence) => sequence
                .steps
                .iter()
                .flat_map(ExpectedStep::matchers)
                .map(Conditions::link_depth)
                .max()
                .unwrap_or(0),
        }
    }
}

/// Its title in a report.
impl fmt::Display for Claim<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(claim) => claim.conditions.fmt(f),
            Self::Sequence(sequence) => sequence.fmt(f),
            Self::SecretWasNotRecorded => f.write_str("the secret"),
        }
    }
}
