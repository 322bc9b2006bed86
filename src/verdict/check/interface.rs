//! What the check for each kind of assertion must be able to do, and what it has found, as data for a report to put into
//! words.

use super::stretch::Stretch;
use super::tally::{Contribution, Tally};
use crate::expect::{
    CountExpectation, Counts, Matcher, ReportLines, Sequence, Spelling, Timeline, TraceRule,
};
use crate::store::{Position, Renumbering, SpanIndex, Step, Store, SubjectId, Window};
use crate::verdict::matching::Bindings;

pub(crate) enum Outcome<'a> {
    Count {
        expectation: &'a CountExpectation,
        total: Counts,
        violations: Vec<Violations<'a>>,
    },
    Grouped(GroupedOutcome<'a>),
    Sequence(&'a Sequence, &'a Progress),
    SequencePerSpan(&'a Sequence, PerSpan<'a, (SpanIndex, Progress)>),
    /// The outcome of the other criteria, and then for each closure of `each_satisfies` the matches that it rejects.
    EachSatisfies {
        others: Box<Outcome<'a>>,
        matches: usize,
        rejected: &'a [Rejected],
    },
    Secret(&'a Leaks),
    WholeTrace(&'a dyn TraceRule, &'a ReportLines),
}

/// The matches that do not match what was given to one `each`.
pub(crate) struct Violations<'a> {
    /// The matcher of the assertion.
    pub(crate) all: &'a Matcher,
    /// The matcher that `each` was given.
    pub(crate) wanted: &'a Matcher,
    /// A matcher for the violators.
    pub(crate) violators: &'a Matcher,
    pub(crate) count: usize,
}

/// The matches that one closure of `each_satisfies` does not accept.
pub(crate) struct Rejected {
    pub(crate) label: String,
    /// Each comes with the position as of which the closure saw it.
    pub(crate) matches: Vec<(SubjectId, Position)>,
}

/// What was found in the spans that match `per`, where `F` describes one that has failed.
pub(crate) struct PerSpan<'a, F> {
    pub(crate) sums: Sums,
    pub(crate) first_failed: Vec<&'a F>,
}

/// How many of the spans that match `per` there are of each kind.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sums {
    pub(crate) spans: usize,
    /// Those that have the event for `after`, and all if there is no `after`.
    pub(crate) started: usize,
    /// Those that have every marking event.
    pub(crate) marked: usize,
    pub(crate) failed: usize,
    /// Those that were passed over because others settle the verdict. If some have failed, these may have too.
    pub(crate) unchecked: usize,
}

/// The outcome of an assertion with `per`, a peak or gaps.
pub(crate) struct GroupedOutcome<'a> {
    pub(crate) expectation: &'a CountExpectation,
    /// The outcome of the counts, if there is no `per`.
    pub(crate) counts: Option<Box<Outcome<'a>>>,
    pub(crate) sums: Sums,
    pub(crate) first_failed: Vec<FailedGroup<'a>>,
}

impl GroupedOutcome<'_> {
    /// The length of `first_failed` at the most.
    pub(crate) const MOST_KEPT: usize = 10;
}

/// A span that matches `per`, or without `per` the whole window, in which the criteria do not hold.
pub(crate) struct FailedGroup<'a> {
    pub(crate) span: Option<SubjectId>,
    pub(crate) counts: Counts,
    /// How many of its matches violate an `each`.
    pub(crate) violators: usize,
    pub(crate) matches: Vec<(SubjectId, Contribution)>,
    /// The part of the span that counts, if the assertion has `after` or `before`.
    pub(crate) stretch: Option<Stretch>,
    /// `None` for a group between two others, of which only the counts are known.
    pub(super) tally: Option<&'a Tally>,
}

impl<'a> FailedGroup<'a> {
    /// Its matches in time, with the position at which their peak was first reached, if those are known.
    pub(crate) fn timeline(&self, store: &'a Store) -> Option<(impl Timeline<'a> + use<'a>, Position)> {
        self.tally.map(|tally| (tally.timeline(store), tally.in_flight.peak_at()))
    }
}

/// How far the best attempt at a sequence got.
#[derive(Clone, Default)]
pub(crate) struct Progress {
    /// How many of the listed steps it found.
    pub(crate) matched: usize,
    /// The position after the last of those.
    pub(crate) since: Position,
    pub(crate) bindings: Bindings,
    /// The step that ended the attempt, because `only`, `only_events` or `consecutively` rules it out.
    pub(crate) unlisted: Option<UnlistedStep>,
}

#[derive(Clone, Copy)]
pub(crate) enum UnlistedStep {
    At(Step),
    /// A registry has forgotten the step since.
    Forgotten,
}

/// The values in which a secret was found.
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
    /// The index of the value that holds the secret, among those of the step.
    pub(crate) value: usize,
    pub(crate) spelling: Spelling,
    /// The byte of the value's text at which the secret starts.
    pub(crate) offset: usize,
}

/// One assertion's check, with what it has read so far.
///
/// A registry now and then forgets its old steps and closed spans. It lets each check `advance`, asks it to
/// `prepare_to_forget`, shrinks the store, and then calls `renumber`. A check that registries refuse needs neither.
pub(crate) trait Check: Send {
    /// Reads the steps of `window` that are new since the last call, and says whether the assertion holds. The start
    /// of `window` must stay the same from call to call, and its end must not move back.
    fn advance(&mut self, store: &Store, window: &Window) -> bool;

    /// What the last [`advance`](Self::advance) found.
    fn outcome(&self) -> Outcome<'_>;

    /// The matches that the last [`advance`](Self::advance) saw, each with the position as of which it saw them. `None`
    /// if they are simply all that match in the window.
    fn matches_in_stretches(&self) -> Option<Vec<(SubjectId, Position)>> {
        None
    }

    /// Adds to `needed` the spans that the registry must keep, because the answer still depends on them.
    fn prepare_to_forget(&mut self, _store: &Store, _needed: &mut Vec<SpanIndex>) {}

    /// Moves over to the shrunken `store`, in which the spans have new indices.
    fn renumber(&mut self, _store: &Store, _renumbering: &Renumbering) {}
}
