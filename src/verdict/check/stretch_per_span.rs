//! The check for an assertion with `per` and with `after` or `before`, in which each span has a stretch of its own.
//!
//! It finds the marking events inside each span, and adds up the matches between them. `families` says which spans
//! there are, and which need another look.

use rustc_hash::FxHashMap;

use super::families::{Families, Nest, Verdict};
use super::interface::{Check, FailedGroup, GroupedOutcome, Outcome};
use super::stretch::Stretch;
use super::tally::{Contribution, Tally};
use crate::expect::{CountExpectation, Counts, Matcher, Reads};
use crate::store::{Action, Position, SpanIndex, Step, Store, SubjectId, Window};
use crate::verdict::matching::CachedMatcher;

pub(super) struct StretchPerSpanCheck {
    families: Families<Judged>,
    judge: Judge,
}

/// What the matches in one span's stretch add up to.
struct Judged {
    span: SpanIndex,
    stretch: Stretch,
    matches: Vec<(SubjectId, Contribution)>,
    tally: Tally,
}

struct Judge {
    expectation: CountExpectation,
    matcher: CachedMatcher,
    violators: Vec<CachedMatcher>,
    after: Option<CachedMatcher>,
    before: Option<CachedMatcher>,
}

/// The positions of the marking events inside one span.
#[derive(Clone, Copy, Default)]
struct Marks {
    after: Option<Position>,
    before: Option<Position>,
}

impl StretchPerSpanCheck {
    pub(super) fn new(expectation: &CountExpectation, per: &Matcher) -> Self {
        let judge = Judge {
            matcher: CachedMatcher::new(expectation.matcher.clone()),
            violators: expectation.violators().map(CachedMatcher::new).collect(),
            after: expectation.after.clone().map(CachedMatcher::new),
            before: expectation.before.clone().map(CachedMatcher::new),
            expectation: expectation.clone(),
        };
        Self { families: Families::new(per, &expectation.matchers()), judge }
    }
}

/// Whether the criteria can hold for an inner span and an outer one, and fail for one between them. That takes a peak
/// which `if_any()` excuses in the inner span.
pub(super) fn needs_every_span_judged(expectation: &CountExpectation) -> bool {
    expectation.if_any && expectation.reads(Reads::Concurrency)
}

impl Judge {
    fn family(&mut self, nest: &Nest, store: &Store, window: &Window) -> Verdict<Judged> {
        let marks = self.find_marks(nest, store, window.end);
        let needs_after = self.after.is_some();
        let has_started = |group: usize| !needs_after || marks[group].after.is_some();
        let mut verdict = Verdict::on(nest.groups.len());
        for (index, group) in nest.groups.iter().enumerate().filter(|&(index, _)| has_started(index)) {
            let Marks { after, before } = marks[index];
            verdict.sums.started += 1;
            verdict.sums.marked += usize::from(self.before.is_none() || before.is_some());

            // Of two nested stretches with the same end, the outer one has all that the inner one has. So, as in
            // `groups`, one that lies between two others needs no look, and a deep nest takes linear time.
            let ends_alike = |&other: &usize| has_started(other) && marks[other].before == before;
            let lies_between = group.enclosing.iter().any(ends_alike) && group.inner.iter().any(ends_alike);
            if lies_between && !needs_every_span_judged(&self.expectation) || verdict.has_failed_enough() {
                verdict.sums.unchecked += 1;
                continue;
            }
            let start = after.unwrap_or(group.created_at) + 1;
            let window = start.max(window.start)..before.unwrap_or(window.end);
            let matches = self.matches_among(&nest.steps_within(index, window.end), store, &window);
            if !self.expectation.each_satisfies.is_empty() {
                verdict.matches.extend(matches.iter().map(|&(id, _)| (id, before.unwrap_or(Position::MAX))));
            }
            let mut tally = Tally::default();
            matches.iter().for_each(|(_, contribution)| tally.change(contribution, true, &self.expectation));
            if !tally.meets(&self.expectation, store) {
                let missing = (self.before.is_some() && before.is_none()).then_some("before");
                let stretch = Stretch { window, after, before, missing };
                verdict.add_failure(Judged { span: group.span, stretch, matches, tally });
            }
        }
        verdict
    }

    /// An event lies inside every group around it. If one of those has its mark already, all further out have too, so
    /// the climb can stop there.
    fn find_marks(&mut self, nest: &Nest, store: &Store, end: Position) -> Vec<Marks> {
        self.after.iter_mut().chain(&mut self.before).for_each(CachedMatcher::forget_answers);
        let (mut marks, needs_after) = (vec![Marks::default(); nest.groups.len()], self.after.is_some());
        for &(step, nearest) in &nest.events {
            let event = store.subject(step.subject, end);
            let outwards = || std::iter::successors(Some(nearest), |&group| nest.groups[group].enclosing);
            // `before` comes first, since one event cannot both start a stretch and end it.
            if self.before.as_mut().is_some_and(|before| before.matches(event)) {
                for group in outwards() {
                    match marks[group] {
                        Marks { before: Some(_), .. } => break,
                        Marks { after: None, .. } if needs_after => {}
                        _ => marks[group].before = Some(step.position),
                    }
                }
            }
            if self.after.as_mut().is_some_and(|after| after.matches(event)) {
                for group in outwards() {
                    let None = marks[group].after else { break };
                    marks[group].after = Some(step.position);
                }
            }
        }
        marks
    }

    /// Gives each match that was open at the start of `stretch` or began in it, with what it adds to a tally. `steps`
    /// also has the earlier steps, which show what was open or in flight at the start.
    fn matches_among(
        &mut self,
        steps: &[Step],
        store: &Store,
        stretch: &Window,
    ) -> Vec<(SubjectId, Contribution)> {
        self.matcher.forget_answers();
        self.violators.iter_mut().for_each(CachedMatcher::forget_answers);
        let (mut matches, mut places) = (Vec::<(_, Contribution)>::new(), FxHashMap::default());
        for &Step { position, action, subject: id } in steps {
            let (subject, counts) = (store.subject(id, stretch.end), stretch.contains(&position));
            if matches!(action, Action::Created | Action::Emitted) {
                if (counts || store.subject(id, stretch.start).is_open()) && self.matcher.matches(subject) {
                    places.insert(id, matches.len());
                    let contribution = Contribution {
                        counts: if counts { Counts::one(action) } else { Counts::one_open_span() },
                        is_a_violator: self.violators.iter_mut().any(|violators| violators.matches(subject)),
                        started_at: counts.then_some(position),
                        ..Contribution::default()
                    };
                    matches.push((id, contribution));
                }
            } else if let Some(&place) = places.get(&id) {
                let Contribution { counts: own, flight, .. } = &mut matches[place].1;
                if counts {
                    own.add(action);
                }
                match (action, flight.start) {
                    (Action::Entered, None) => flight.start = Some(if counts { position + 1 } else { 0 }),
                    (Action::Closed, Some(_)) => flight.end = Some(position + 1),
                    _ => {}
                }
            }
        }
        matches
    }
}

impl Check for StretchPerSpanCheck {
    fn advance(&mut self, store: &Store, window: &Window) -> bool {
        self.families.advance(store, window, &mut |nest| self.judge.family(nest, store, window));
        let sums = self.families.sums;
        sums.failed == 0 && (sums.marked > 0 || self.judge.expectation.if_any)
    }

    fn matches_in_stretches(&self) -> Option<Vec<(SubjectId, Position)>> {
        Some(self.families.verdicts().flat_map(|verdict| &verdict.matches).copied().collect())
    }

    fn outcome(&self) -> Outcome<'_> {
        let found = self.families.outcome();
        let has_stretches = self.judge.expectation.has_stretch_per_span();
        let first_failed =
            found.first_failed.into_iter().map(|Judged { span, stretch, matches, tally }| FailedGroup {
                span: Some(SubjectId::Span(*span)),
                counts: tally.counts,
                violators: tally.violators,
                matches: matches.clone(),
                stretch: has_stretches.then(|| stretch.clone()),
                tally: Some(tally),
            });
        let (expectation, first_failed) = (&self.judge.expectation, first_failed.collect());
        Outcome::Grouped(GroupedOutcome { expectation, counts: None, sums: found.sums, first_failed })
    }
}
