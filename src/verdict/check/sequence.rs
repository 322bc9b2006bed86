//! Follows every way in which a sequence could still come true, reading each step once.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use super::kind::Check;
use super::outcome::{Intruder, Outcome, Progress};
use crate::expect::{Claim, ExpectedStep, Sequence, Strictness};
use crate::store::{Action, Position, Renumbering, SpanIndex, Step, Store, Subject, WakeCondition, Window};
use crate::verdict::matching::{Bindings, StepJudge};

pub(crate) struct SequenceCheck {
    sequence: Sequence,
    judges: Vec<StepJudge>,
    /// The first step that has not been read. `None` before the first check.
    cursor: Option<Position>,
    /// The attempts that are alive, by how many steps they have matched.
    stages: BTreeMap<usize, Attempts>,
    best: Progress,
    uses_time: bool,
}

/// By the span that their next step must happen to or below, if an id has fixed that.
type Attempts = BTreeMap<Option<SpanIndex>, BTreeSet<Bindings>>;

impl SequenceCheck {
    pub(crate) fn new(sequence: Sequence) -> Self {
        let judges = sequence.steps.iter().map(StepJudge::new).collect();
        let mut tracker = Self {
            uses_time: sequence.steps.iter().any(ExpectedStep::uses_time),
            sequence,
            judges,
            cursor: None,
            stages: BTreeMap::new(),
            best: Progress::default(),
        };
        tracker.add(0, Bindings::default());
        tracker
    }

    fn holds(&self) -> bool {
        self.stages.contains_key(&self.sequence.steps.len())
    }

    fn is_decided(&self) -> bool {
        self.stages.is_empty() || self.sequence.strictness == Strictness::Loose && self.holds()
    }

    fn read_step(&mut self, store: &Store, step: Step) {
        if step.action.amends() || self.uses_time && step.action == Action::Closed {
            for (judge, expected) in self.judges.iter_mut().zip(&self.sequence.steps) {
                judge.revise(expected, store.subject_after(step));
            }
        }
        let mut advanced = Vec::new();
        for (&matched, attempts) in self.stages.range_mut(..self.judges.len()) {
            let (judge, rest) = (&mut self.judges[matched], &self.sequence.steps[matched..]);
            if judge.matches(&rest[0], store, step) {
                advanced.extend(
                    take_step(attempts, judge, rest, store, step).into_iter().map(|it| (matched + 1, it)),
                );
            }
        }
        self.stages.retain(|&matched, _| !self.sequence.forbids_extra(step.action, matched));
        let is_best_stopped = self.sequence.forbids_extra(step.action, self.best.matched);
        if is_best_stopped
            && self.best.intruder.is_none()
            && advanced.iter().all(|it| it.0 <= self.best.matched)
        {
            self.best.intruder = Some(Intruder::At(step));
        }
        if self.sequence.is_consecutive && self.stages.contains_key(&0) {
            // A later start may succeed where this one fails.
            self.add(0, Bindings::default());
        }
        for (matched, bindings) in advanced {
            if matched > self.best.matched {
                self.best = Progress {
                    matched,
                    since: step.position + 1,
                    bindings: bindings.clone(),
                    intruder: None,
                };
            }
            self.add(matched, bindings);
        }
    }

    fn add(&mut self, matched: usize, bindings: Bindings) {
        // An attempt that has no span to hold on to can do all that those behind it could, if it may wait.
        if bindings.is_empty() && !self.sequence.is_consecutive {
            self.stages = self.stages.split_off(&matched);
        }
        let next = self.sequence.steps.get(matched);
        let anchor = bindings.iter().find(|(id, _)| next.is_some_and(|next| next.subject.is_at_or_below(id)));
        let anchor = anchor.and_then(|&(_, span)| span);
        self.stages.entry(matched).or_default().entry(anchor).or_default().insert(bindings);
    }
}

/// The bindings with which `attempts` get past `step`. `rest` starts with the step that it matched.
fn take_step(
    attempts: &mut Attempts,
    judge: &mut StepJudge,
    rest: &[ExpectedStep],
    store: &Store,
    step: Step,
) -> Vec<Bindings> {
    let is_hopeless = |bindings: &Bindings| {
        let mut closed = bindings
            .iter()
            .filter(|(_, span)| !span.is_some_and(|it| store.span(it, step.position).is_open()));
        closed.any(|(id, _)| rest.iter().any(|later| later.needs_open(id)))
    };
    let subject = store.subject_after(step);
    let lineage = [subject].into_iter().chain(subject.ancestors().take(rest[0].subject.height_of_ids()));
    let mut advanced = Vec::new();
    for anchor in [None].into_iter().chain(lineage.filter_map(Subject::as_span).map(Some)) {
        let Some(candidates) = attempts.get_mut(&anchor) else { continue };
        candidates.retain(|bindings| {
            if is_hopeless(bindings) {
                return false;
            }
            let ways = judge.bind(&rest[0], store, step, bindings);
            // If the step binds nothing new, taking a later one instead could gain nothing.
            let may_wait = !ways.contains(bindings);
            advanced.extend(ways);
            may_wait
        });
    }
    for bindings in &mut advanced {
        bindings.retain(|id| rest[1..].iter().any(|later| later.mentions(id)));
    }
    advanced
}

impl Check for SequenceCheck {
    fn advance(&mut self, store: &Store, window: &Window) -> bool {
        for step in store.steps(self.cursor.unwrap_or(window.start)..window.end) {
            if self.is_decided() {
                break;
            }
            self.read_step(store, step);
        }
        self.cursor = Some(window.end);
        self.holds()
    }

    fn restart(&mut self) {
        *self = Self::new(mem::take(&mut self.sequence));
    }

    fn outcome(&self) -> Outcome<'_> {
        Outcome::Sequence(&self.sequence, &self.best)
    }

    /// A bound span can match only while it is open or is a cause of one that is, and those are kept.
    fn renumber(&mut self, store: &Store, renumbering: &Renumbering) {
        for (matched, attempts) in mem::take(&mut self.stages) {
            for bindings in attempts.values().flatten().map(|it| it.renumbered(renumbering)) {
                self.add(matched, bindings);
            }
        }
        self.judges = self.sequence.steps.iter().map(StepJudge::new).collect();
        self.cursor = Some(store.start());
        self.best.since = store.start();
        self.best.bindings = self.best.bindings.renumbered(renumbering);
        self.best.intruder = self.best.intruder.map(|_| Intruder::Forgotten);
    }

    fn wake_condition(&self) -> WakeCondition {
        let steps: Vec<_> =
            self.sequence.steps.iter().map(|step| (step.action, step.subject.clone())).collect();
        let uses_time = self.uses_time;
        Box::new(move |action, site| {
            uses_time && action == Action::Closed
                || steps.iter().any(|(it, subject)| *it == action && subject.admit_as_declared(site))
        })
    }

    fn claim(&self) -> Claim<'_> {
        Claim::Sequence(&self.sequence)
    }
}
