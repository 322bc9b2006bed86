//! What one assertion says, of whichever kind it is.

use std::time::Duration;
use std::{fmt, slice};

use super::conditions::{Conditions, Noun};
use super::criterion::{Counts, Criterion};
use super::interval::Interval;
use super::sequence::Sequence;
use crate::store::{Action, Subject};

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
    /// The most matches that were in flight at once must be in each of these.
    pub(crate) peaks: Vec<Interval<usize>>,
    /// The times between the births of the matches must be in each of these lists, in turn.
    pub(crate) gaps: Vec<Vec<Interval<Duration>>>,
    /// The spans to each of which all the rest applies.
    pub(crate) per: Option<Conditions>,
}

impl CountClaim {
    /// It holds until it is given a criterion.
    pub(crate) fn new(conditions: Conditions) -> Self {
        Self {
            conditions,
            criteria: Vec::new(),
            each: Vec::new(),
            peaks: Vec::new(),
            gaps: Vec::new(),
            per: None,
        }
    }

    /// Whether it says more than sums can tell.
    pub(crate) fn is_about_shape(&self) -> bool {
        self.per.is_some() || !self.peaks.is_empty() || !self.gaps.is_empty()
    }

    pub(crate) fn uses_time(&self) -> bool {
        self.conditions.uses_time()
            || self.each.iter().any(Conditions::uses_time)
            || self.per.as_ref().is_some_and(Conditions::uses_time)
    }

    /// Whether its criteria ask for no match at all.
    pub(crate) fn needs_no_match(&self) -> bool {
        self.peaks.is_empty()
            && self.gaps.is_empty()
            && self.criteria.iter().all(|it| it.holds(&Counts::default()))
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
            Self::Count(claim)
                if claim.criteria.iter().any(|it| it.is_an_absence())
                    || claim.peaks.iter().any(|it| it.has_upper_bound()) =>
            {
                slice::from_ref(&claim.conditions)
            }
            Self::Sequence(sequence) if sequence.forbids_extra(Action::Entered, 1) => &ANYTHING,
            Self::Sequence(sequence) if sequence.forbids_extra(Action::Emitted, 1) => &ANYTHING[..1],
            Self::SecretWasNotRecorded => &ANYTHING,
            Self::Count(_) | Self::Sequence(_) => &[],
        }
    }

    /// Whether checking it may ask how long `span` lasted.
    pub(crate) fn may_measure(self, span: Subject<'_>) -> bool {
        match self {
            Self::Count(claim) => {
                claim.conditions.may_measure(span)
                    || claim.per.iter().any(|per| per.may_measure(span))
                    || claim.each.iter().any(|wanted| claim.conditions.except(wanted).may_measure(span))
            }
            Self::Sequence(sequence) => {
                sequence.steps.iter().flat_map(|it| it.matchers()).any(|it| it.may_measure(span))
            }
            Self::SecretWasNotRecorded => false,
        }
    }

    /// Whether it holds where nothing at all has happened.
    pub(crate) fn holds_from_the_start(self) -> bool {
        match self {
            Self::Count(claim) => claim.per.is_none() && claim.needs_no_match(),
            Self::Sequence(_) => false,
            Self::SecretWasNotRecorded => true,
        }
    }

    /// Whether it asks about a span that is more than `most` `follows_from` links away.
    pub(crate) fn follows_more_links_than(self, most: usize) -> bool {
        let is_too_deep = |it: &Conditions| it.link_depth() > most;
        match self {
            Self::Count(claim) => is_too_deep(&claim.conditions) || claim.each.iter().any(is_too_deep),
            Self::Sequence(sequence) => sequence.steps.iter().any(|step| step.matchers().any(is_too_deep)),
            Self::SecretWasNotRecorded => false,
        }
    }
}

/// Its title in a report.
impl fmt::Display for Claim<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(CountClaim { conditions, per: Some(per), .. }) => {
                write!(f, "{} per {}", conditions.nested(), per.nested())
            }
            Self::Count(claim) => claim.conditions.fmt(f),
            Self::Sequence(sequence) => sequence.fmt(f),
            Self::SecretWasNotRecorded => f.write_str("the secret"),
        }
    }
}
