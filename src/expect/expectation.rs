//! What one assertion says, as data: a builder makes it, a check tests it, and the lints and reports read it.

use std::borrow::Cow;
use std::sync::Arc;
use std::{fmt, slice};

use super::ancestry::Relation;
use super::condition::ValueCondition;
use super::criterion::{Counts, Criterion};
use super::kind::Kind;
use super::matcher::{Clause, Matcher};
use super::secret::Secret;
use super::sequence::Sequence;
use super::timing::{Reads, TimingCriterion};
use super::trace_rule::TraceRule;
use crate::store::{Action, Subject};
use crate::trace::Tree;

pub(crate) enum Expectation {
    Count(Arc<CountExpectation>),
    Sequence(Sequence),
    SecretWasNotRecorded(Secret),
    WholeTrace(Arc<dyn TraceRule>),
}

/// What must have happened to the spans or events that match.
#[derive(Clone)]
pub(crate) struct CountExpectation {
    pub(crate) matcher: Matcher,
    pub(crate) criteria: Vec<Criterion>,
    pub(crate) timing: Vec<TimingCriterion>,
    /// Every match must also match each of these.
    pub(crate) each: Vec<Matcher>,
    /// Every match must also pass each of these closures.
    pub(crate) each_satisfies: Vec<LabelledClosure>,
    /// Whether `if_any()` was called, so that it also holds without a match, a span for `per` or a marking event.
    pub(crate) if_any: bool,
    /// Whether it only says that no event matches, and nobody will ask how many do.
    pub(crate) stops_at_first_match: bool,
    /// If given, the criteria apply to the matches within each span that this matches.
    pub(crate) per: Option<Matcher>,
    /// If given, only what happens after the first event that this matches counts. This and `before` are the *marking
    /// events*, and what lies between them is the *stretch*. With `per`, each span has a stretch of its own.
    pub(crate) after: Option<Matcher>,
    /// If given, only what happens before the first such event counts. With `after`, it is the first after that one.
    pub(crate) before: Option<Matcher>,
    /// The conditions on values that were written after a marking event, and so may have been meant for that.
    pub(crate) written_after_marker: Vec<Arc<dyn ValueCondition>>,
}

/// What was given to `each_satisfies`.
#[derive(Clone)]
pub(crate) struct LabelledClosure {
    pub(crate) label: String,
    pub(crate) accepts: Arc<Accepts>,
}

/// This is given a match, and the tree in which that finds its children and its followers.
type Accepts = dyn Fn(&Tree, Subject<'_>) -> bool + Send + Sync;

// A panic in the closure is caught and reported, and nothing of ours is left half changed by it.
impl std::panic::RefUnwindSafe for LabelledClosure {}
impl std::panic::UnwindSafe for LabelledClosure {}

impl CountExpectation {
    /// Starts an expectation that has no criteria yet.
    pub(crate) fn new(matcher: Matcher) -> Self {
        Self {
            matcher,
            criteria: Vec::new(),
            timing: Vec::new(),
            each: Vec::new(),
            each_satisfies: Vec::new(),
            if_any: false,
            stops_at_first_match: false,
            per: None,
            after: None,
            before: None,
            written_after_marker: Vec::new(),
        }
    }

    /// Narrows `matcher` to what lies inside a span of `per`, if the assertion has that.
    pub(crate) fn within_per<'m>(&self, matcher: &'m Matcher) -> Cow<'m, Matcher> {
        match &self.per {
            Some(per) => Cow::Owned(matcher.with(Clause::Relative(Relation::Ancestor, per.clone()))),
            None => Cow::Borrowed(matcher),
        }
    }

    /// For each matcher given to `each`, one for the matches that do not match it.
    pub(crate) fn violators(&self) -> impl Iterator<Item = Matcher> {
        self.each.iter().map(|wanted| self.matcher.except(wanted))
    }

    /// The criteria that `counts` do not meet.
    pub(crate) fn unmet_by(&self, counts: &Counts) -> impl Iterator<Item = Criterion> {
        let is_excused = self.if_any && counts.matches() == 0;
        self.criteria
            .iter()
            .copied()
            .filter(move |it| !(it.holds(counts) || is_excused && it.needs_a_match()))
    }

    /// The timing criteria that apply to matches with these `counts`.
    pub(crate) fn timing_for(&self, counts: &Counts) -> impl Iterator<Item = &TimingCriterion> {
        let is_excused = self.if_any && counts.matches() == 0;
        self.timing.iter().filter(move |it| !(is_excused && it.reads() == Reads::Concurrency))
    }

    /// Whether `if_any()` would make a difference to it.
    pub(crate) fn needs_something_to_apply_to(&self) -> bool {
        self.per.is_some()
            || self.reads(Reads::Concurrency)
            || self.criteria.iter().any(|it| it.needs_a_match())
    }

    /// Whether each span of `per` has a stretch of its own.
    pub(crate) fn has_stretch_per_span(&self) -> bool {
        self.per.is_some() && self.marking_events().next().is_some()
    }

    /// Whether one of its timing criteria reads this half of the timeline.
    pub(crate) fn reads(&self, half: Reads) -> bool {
        self.timing.iter().any(|criterion| criterion.reads() == half)
    }

    /// The matchers of the events that mark the stretch.
    pub(crate) fn marking_events(&self) -> impl Iterator<Item = &Matcher> {
        self.after.iter().chain(&self.before)
    }

    pub(crate) fn uses_clock(&self) -> bool {
        self.matchers().into_iter().any(Matcher::uses_clock)
    }

    /// Whether its criteria hold when nothing matches.
    pub(crate) fn needs_no_match(&self) -> bool {
        self.timing.is_empty() && self.criteria.iter().all(|criterion| criterion.holds(&Counts::default()))
    }

    fn is_an_absence(&self) -> bool {
        self.criteria.iter().any(|it| it.is_an_absence())
            || self.timing.iter().any(TimingCriterion::is_an_absence)
    }

    pub(crate) fn matchers(&self) -> Vec<&Matcher> {
        let mut matchers = vec![&self.matcher];
        matchers.extend(&self.each);
        matchers.extend(&self.per);
        matchers.extend(self.marking_events());
        matchers
    }
}

impl Expectation {
    /// The matchers of which it says that something did not happen, so that one more match could make it fail.
    pub(crate) fn absences(&self) -> &[Matcher] {
        static EVENTS_AND_SPANS: [Matcher; 2] = [Matcher::any(Kind::Event), Matcher::any(Kind::Span)];
        match self {
            Self::Count(count) if count.is_an_absence() => slice::from_ref(&count.matcher),
            Self::Sequence(sequence) if sequence.forbids_extra(Action::Entered, 1) => &EVENTS_AND_SPANS,
            Self::Sequence(sequence) if sequence.forbids_extra(Action::Emitted, 1) => &EVENTS_AND_SPANS[..1],
            Self::SecretWasNotRecorded(_) | Self::WholeTrace(_) => &EVENTS_AND_SPANS,
            Self::Count(_) | Self::Sequence(_) => &[],
        }
    }

    pub(crate) fn has_if_any(&self) -> bool {
        match self {
            Self::Count(count) => count.if_any,
            Self::Sequence(sequence) => sequence.if_any,
            Self::SecretWasNotRecorded(_) | Self::WholeTrace(_) => false,
        }
    }

    /// Whether it could hold because the scope saw nothing, or because a matcher is wrong.
    pub(crate) fn may_hold_without_a_match(&self) -> bool {
        !self.absences().is_empty() || self.has_if_any()
    }

    /// Whether it has an upper bound on a duration or a gap, which holds on a clock that misses some of the time.
    pub(crate) fn has_a_time_limit(&self) -> bool {
        let limits_a_gap = |criterion: &TimingCriterion| match criterion {
            TimingCriterion::Gaps(ranges) => ranges.iter().any(|range| range.has_upper_bound()),
            _ => false,
        };
        self.as_count().is_some_and(|count| count.timing.iter().any(limits_a_gap))
            || self.matchers().into_iter().any(|matcher| matcher.has_a_time_limit(false))
    }

    /// Whether no step could ever make it hold where it did not before, apart from its marking event or its first span.
    pub(crate) fn only_rules_something_out(&self) -> bool {
        match self {
            Self::Count(count) => {
                let rules_out = |criterion: &Criterion| match criterion {
                    Criterion::Count(..) => criterion.holds(&Counts::default()),
                    Criterion::AnyMatch(_) => count.if_any,
                    Criterion::AllClosed => false,
                };
                count.timing.is_empty() && count.criteria.iter().all(rules_out)
            }
            Self::SecretWasNotRecorded(_) => true,
            Self::Sequence(_) | Self::WholeTrace(_) => false,
        }
    }

    pub(crate) fn as_count(&self) -> Option<&CountExpectation> {
        if let Self::Count(count) = self { Some(count) } else { None }
    }

    /// Whether it holds before anything has happened.
    pub(crate) fn holds_from_the_start(&self) -> bool {
        match self {
            Self::Count(count) => {
                count.per.is_none()
                    && count.unmet_by(&Counts::default()).next().is_none()
                    && count.timing.is_empty()
            }
            Self::Sequence(_) | Self::WholeTrace(_) => false,
            Self::SecretWasNotRecorded(_) => true,
        }
    }

    /// Whether it asks about a duration or a gap.
    pub(crate) fn is_about_time(&self) -> bool {
        self.matchers().into_iter().any(Matcher::uses_clock)
            || self.as_count().is_some_and(|it| it.reads(Reads::Starts))
    }

    /// Whether checking it may ask how long this particular span lasted.
    pub(crate) fn may_measure(&self, span: Subject<'_>) -> bool {
        match self {
            // The matcher of an `each` is applied only to the matches, so it is asked together with theirs.
            Self::Count(count) => {
                count.matcher.may_measure(span)
                    || count.per.iter().chain(count.marking_events()).any(|matcher| matcher.may_measure(span))
                    || count.violators().any(|matcher| matcher.may_measure(span))
            }
            _ => self.matchers().iter().any(|matcher| matcher.may_measure(span)),
        }
    }

    /// How many `follows_from` links away the farthest span that it asks about is.
    pub(crate) fn link_depth(&self) -> usize {
        self.matchers().into_iter().map(Matcher::link_depth).max().unwrap_or(0)
    }

    /// Every matcher that it was given.
    pub(crate) fn matchers(&self) -> Vec<&Matcher> {
        match self {
            Self::Count(count) => count.matchers(),
            Self::Sequence(sequence) => sequence.matchers(),
            Self::SecretWasNotRecorded(_) | Self::WholeTrace(_) => Vec::new(),
        }
    }
}

/// Gives its title in a report.
impl fmt::Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => {
                let narrowing = [("per", &count.per), ("after", &count.after), ("before", &count.before)];
                if narrowing.iter().all(|(_, matcher)| matcher.is_none()) {
                    return count.matcher.fmt(f);
                }
                count.matcher.nested().fmt(f)?;
                for (word, matcher) in narrowing {
                    if let Some(matcher) = matcher {
                        write!(f, " {word} {}", matcher.nested())?;
                    }
                }
                Ok(())
            }
            Self::Sequence(sequence) => sequence.fmt(f),
            Self::SecretWasNotRecorded(_) => f.write_str("the secret"),
            Self::WholeTrace(rule) => rule.fmt(f),
        }
    }
}
