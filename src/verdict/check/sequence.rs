//! Follows every way in which a sequence could still come true, reading each step once.

use std::mem;

use super::kind::Check;
use super::outcome::{Intruder, Outcome, Progress};
use crate::expect::{Claim, ExpectedStep, Sequence, Strictness};
use crate::store::{Action, Position, Renumbering, SpanIndex, Step, Store, WakeCondition, Window};
use crate::verdict::matching::{Bindings, StepJudge};

pub(crate) struct SequenceCheck {
    sequence: Sequence,
    judges: Vec<StepJudge>,
    /// The first step that has not been read. `None` before the first check.
    cursor: Option<Position>,
    /// The attempts that are alive, in order of how many steps they have matched.
    stages: Vec<(usize, Attempts)>,
    best: Progress,
    uses_time: bool,
}

/// By the span that their next step must happen to or below, if an id has fixed that. Both lists are sorted.
type Attempts = Vec<(Option<SpanIndex>, Vec<Bindings>)>;

impl SequenceCheck {
    pub(crate) fn new(sequence: Sequence) -> Self {
        let judges = judges_for(&sequence);
        let mut tracker = Self {
            uses_time: sequence.steps.iter().any(ExpectedStep::uses_time),
            sequence,
            judges,
            cursor: None,
            stages: Vec::new(),
            best: Progress::default(),
        };
        tracker.add(0, Bindings::default());
        tracker
    }

    fn holds(&self) -> bool {
        self.stages.last().is_some_and(|(matched, _)| *matched == self.sequence.steps.len())
    }

    fn is_decided(&self) -> bool {
        self.stages.is_empty() || self.sequence.strictness == Strictness::Loose && self.holds()
    }

    fn read_step(&mut self, store: &Store, step: Step) {
        if step.action.is_late_change() || self.uses_time && step.action == Action::Closed {
            for (judge, expected) in self.judges.iter_mut().zip(&self.sequence.steps) {
                judge.revise(expected, store.subject_after(step));
            }
        }
        let mut advanced = Vec::new();
        for (matched, attempts) in &mut self.stages {
            let Some(judge) = self.judges.get_mut(*matched) else { break };
            let rest = &self.sequence.steps[*matched..];
            if judge.matches(&rest[0], store, step) {
                for bindings in take_step(attempts, judge, rest, store, step) {
                    advanced.push((*matched + 1, bindings));
                }
            }
        }
        self.stages.retain(|(matched, _)| !self.sequence.forbids_extra(step.action, *matched));
        let is_best_stopped = self.sequence.forbids_extra(step.action, self.best.matched);
        if is_best_stopped
            && self.best.intruder.is_none()
            && advanced.iter().all(|it| it.0 <= self.best.matched)
        {
            self.best.intruder = Some(Intruder::At(step));
        }
        if self.sequence.is_consecutive && matches!(self.stages[..], [(0, _), ..]) {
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
            while self.stages.first().is_some_and(|(behind, _)| *behind < matched) {
                self.stages.remove(0);
            }
        }
        let next = self.sequence.steps.get(matched);
        let anchor = bindings.iter().find(|(id, _)| next.is_some_and(|next| next.subject.is_at_or_below(id)));
        let anchor = anchor.and_then(|&(_, span)| span);
        let candidates = list_under(anchor, list_under(matched, &mut self.stages));
        if let Err(place) = candidates.binary_search(&bindings) {
            candidates.insert(place, bindings);
        }
    }
}

fn judges_for(sequence: &Sequence) -> Vec<StepJudge> {
    let mut judges = Vec::new();
    for step in &sequence.steps {
        judges.push(StepJudge::new(step));
    }
    judges
}

/// Added if `sorted` has none.
fn list_under<K: Copy + Ord, T>(key: K, sorted: &mut Vec<(K, Vec<T>)>) -> &mut Vec<T> {
    let place = sorted.partition_point(|(earlier, _)| *earlier < key);
    if sorted.get(place).is_none_or(|(found, _)| *found != key) {
        sorted.insert(place, (key, Vec::new()));
    }
    &mut sorted[place].1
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
    let (mut anchors, mut advanced) = (vec![None], Vec::new());
    if let Some(span) = subject.as_span() {
        anchors.push(Some(span));
    }
    for ancestor in subject.ancestors().take(rest[0].subject.height_of_ids()) {
        anchors.push(ancestor.as_span());
    }
    for anchor in &anchors {
        let Ok(place) = attempts.binary_search_by(|(it, _)| it.cmp(anchor)) else { continue };
        attempts[place].1.retain(|bindings| {
            if is_hopeless(bindings) {
                return false;
            }
            let mut ways = judge.bind(&rest[0], store, step, bindings);
            // If the step binds nothing new, taking a later one instead could gain nothing.
            let may_wait = !ways.contains(bindings);
            advanced.append(&mut ways);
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
        for (matched, attempts) in &mem::take(&mut self.stages) {
            for (_, candidates) in attempts {
                for bindings in candidates {
                    self.add(*matched, bindings.renumbered(renumbering));
                }
            }
        }
        self.judges = judges_for(&self.sequence);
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
