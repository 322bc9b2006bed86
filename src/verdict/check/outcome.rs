//! What a check has found, as data for a report to word.

use super::tally::Flight;
use crate::expect::{Conditions, CountClaim, Counts, Sequence, Spelling};
use crate::store::{Position, Step, SubjectId};
use crate::verdict::matching::Bindings;

pub(crate) enum Outcome<'a> {
    Count { claim: &'a CountClaim, total: Counts, breaches: Vec<Breach<'a>> },
    Sequence(&'a Sequence, &'a Progress),
    Secret(&'a Leaks),
    Shape(Shape<'a>),
}

/// Of a claim with `per`, a peak or gaps.
pub(crate) struct Shape<'a> {
    pub(crate) claim: &'a CountClaim,
    /// Of its other criteria, if it has no `per`.
    pub(crate) sums: Option<Box<Outcome<'a>>>,
    /// How many spans match `per`.
    pub(crate) groups: usize,
    pub(crate) failed: usize,
    /// Those with a peak or gaps that lie between two others, and can fail only if one of those does.
    pub(crate) unjudged: usize,
    /// The first [`Shape::MOST_KEPT`] that failed.
    pub(crate) offenders: Vec<Offender>,
}

impl Shape<'_> {
    pub(crate) const MOST_KEPT: usize = 10;
}

/// A span that matches `per`, or without that the whole window, in which the criteria do not hold.
pub(crate) struct Offender {
    pub(crate) span: Option<SubjectId>,
    pub(crate) counts: Counts,
    pub(crate) breakers: usize,
    /// With where it was reached, as a flight counts. `None` for one that is judged only by its counts.
    pub(crate) peak: Option<(usize, Position)>,
    pub(crate) matches: Vec<(SubjectId, Flight)>,
}

/// The matches that break one `each`.
pub(crate) struct Breach<'a> {
    pub(crate) wanted: &'a Conditions,
    pub(crate) breakers: &'a Conditions,
    pub(crate) count: usize,
}

/// How far the best attempt at a sequence got.
#[derive(Clone, Default)]
pub(crate) struct Progress {
    pub(crate) matched: usize,
    /// The position after the last step that matched.
    pub(crate) since: Position,
    pub(crate) bindings: Bindings,
    /// The step that `only`, `only_events` or `consecutively` ruled out.
    pub(crate) intruder: Option<Intruder>,
}

#[derive(Clone, Copy)]
pub(crate) enum Intruder {
    At(Step),
    Forgotten,
}

#[derive(Default)]
pub(crate) struct Leaks {
    pub(crate) total: usize,
    /// Those of the first [`Leaks::MOST_KEPT`] that a registry has not forgotten.
    pub(crate) first: Vec<Leak>,
}

impl Leaks {
    pub(crate) const MOST_KEPT: usize = 5;
}

pub(crate) struct Leak {
    pub(crate) step: Step,
    /// Which of that step's values holds the secret.
    pub(crate) value: usize,
    pub(crate) spelling: Spelling,
    /// In the value's text.
    pub(crate) offset: usize,
}
