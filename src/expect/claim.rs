//! What one assertion says, of whichever kind it is.

use std::slice;

use super::conditions::{Conditions, Noun};
use super::criterion::Criterion;
use super::sequence::{ExpectedStep, Sequence};
use crate::store::Action;

#[derive(Clone, Copy)]
pub(crate) enum Claim<'a> {
    Count(&'a CountClaim),
    Sequence(&'a Sequence),
}

/// How often something happened to what matches.
#[derive(Clone)]
pub(crate) struct CountClaim {
    pub(crate) conditions: Conditions,
    pub(crate) criteria: Vec<Criterion>,
}

static ANYTHING: [Conditions; 2] = [Conditions::any(Noun::Event), Conditions::any(Noun::Span)];

impl<'a> Claim<'a> {
    /// The matchers of which it says that something did not happen, so that one more match could break it.
    pub(crate) fn absences(self) -> &'a [Conditions] {
        match self {
            Self::Count(claim) if claim.criteria.iter().any(|it| it.is_an_absence()) => {
                slice::from_ref(&claim.conditions)
            }
            Self::Sequence(sequence) if sequence.forbids_extra(Action::Entered) => &ANYTHING,
            Self::Sequence(sequence) if sequence.forbids_extra(Action::Emitted) => &ANYTHING[..1],
            Self::Count(_) | Self::Sequence(_) => &[],
        }
    }

    /// How many `follows_from` links away the farthest span that it asks about is.
    pub(crate) fn link_depth(self) -> usize {
        match self {
            Self::Count(claim) => claim.conditions.link_depth(),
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
