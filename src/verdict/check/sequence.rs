//! The check for a sequence, which reads each step once and follows every way in which the sequence could come true.
//!
//! One such way is an *attempt*: how many of the listed steps it has found, and which span each id stands for. Without
//! ids there is just one attempt. With them there is one for each span that an id could mean, since only later steps
//! show which is the right one.

use std::collections::{BTreeMap, BTreeSet};
use std::{iter, mem};

use super::interface::{Check, Outcome, Progress, UnlistedStep};
use crate::expect::{ExpectedStep, Sequence, Strictness};
use crate::store::{Position, Renumbering, SpanIndex, Step, Store, Window};
use crate::verdict::matching::{Bindings, CachedStep};

pub(super) struct SequenceCheck {
    sequence: Sequence,
    /// One cache for each listed step.
    caches: Vec<CachedStep>,
    /// The first step that has not been read. `None` before the first check.
    cursor: Option<Position>,
    /// The attempts that can still succeed, by how many steps they have matched.
    stages: BTreeMap<usize, Attempts>,
    /// The attempt that got furthest, for a report.
    best: Progress,
}

/// Attempts that have matched equally many steps, filed under the span that their next step must happen to or below,
/// or under `None` if no id fixes that. So a step need not be shown to the attempts of unrelated spans.
type Attempts = BTreeMap<Option<SpanIndex>, BTreeSet<Bindings>>;

impl SequenceCheck {
    pub(super) fn new(sequence: Sequence) -> Self {
        let caches = caches_for(&sequence);
        let mut check =
            Self { sequence, caches, cursor: None, stages: BTreeMap::new(), best: Progress::default() };
        check.add(0, Bindings::default());
        check
    }

    /// Judges the sequence on just these `steps`. If it does not hold, this says how far it got.
    pub(super) fn read_only(mut self, steps: &[Step], store: &Store) -> Result<(), Progress> {
        let mut next = None;
        for &step in steps {
            if self.is_decided() {
                break;
            }
            // A step that was skipped may have changed a span.
            if next.replace(step.position + 1) != Some(step.position) {
                self.caches.iter_mut().for_each(CachedStep::forget_answers);
            }
            self.read_step(store, step);
        }
        if self.holds() { Ok(()) } else { Err(self.best) }
    }

    fn holds(&self) -> bool {
        self.stages.contains_key(&self.sequence.steps.len())
    }

    /// Whether no later step can change the answer.
    fn is_decided(&self) -> bool {
        self.stages.is_empty() || self.sequence.strictness == Strictness::Loose && self.holds()
    }

    fn read_step(&mut self, store: &Store, step: Step) {
        for cache in &mut self.caches {
            cache.catch_up(store, step);
        }
        let mut advanced = Vec::new();
        for (matched, attempts) in &mut self.stages {
            let Some(cache) = self.caches.get_mut(*matched) else { break };
            let rest = &self.sequence.steps[*matched..];
            if cache.matches(store, step) {
                for bindings in take_step(attempts, cache, rest, store, step) {
                    advanced.push((*matched + 1, bindings));
                }
            }
        }
        // Where the step is one too many, only the attempts that have just used it go on.
        if !self.sequence.allows_other_steps() {
            self.stages.retain(|&matched, _| !self.sequence.forbids_extra(step.action, matched));
        }
        let is_best_stopped = self.sequence.forbids_extra(step.action, self.best.matched);
        if is_best_stopped
            && self.best.unlisted.is_none()
            && advanced.iter().all(|it| it.0 <= self.best.matched)
        {
            self.best.unlisted = Some(UnlistedStep::At(step));
        }
        if self.sequence.is_consecutive && self.stages.contains_key(&0) {
            // An attempt that has not begun stays, because a later start may succeed where this one fails.
            self.add(0, Bindings::default());
        }
        for (matched, bindings) in advanced {
            if matched > self.best.matched {
                self.best = Progress {
                    matched,
                    since: step.position + 1,
                    bindings: bindings.clone(),
                    unlisted: None,
                };
            }
            self.add(matched, bindings);
        }
    }

    fn add(&mut self, matched: usize, bindings: Bindings) {
        // An attempt without bindings can match whatever one that is further behind could, so those are dropped. That
        // is not so for consecutive steps, where it may be ended by the next step while one behind it goes on.
        if bindings.is_empty() && !self.sequence.is_consecutive {
            self.stages.retain(|&other, _| other >= matched);
        }
        let next = self.sequence.steps.get(matched);
        let span = bindings.iter().find(|(id, _)| next.is_some_and(|next| next.matcher.is_at_or_below(id)));
        let span = span.and_then(|&(_, span)| span);
        self.stages.entry(matched).or_default().entry(span).or_default().insert(bindings);
    }
}

fn caches_for(sequence: &Sequence) -> Vec<CachedStep> {
    sequence.steps.iter().map(CachedStep::new).collect()
}

/// Shows `step` to the `attempts` that it concerns, and returns the bindings of those that get past it. `rest` are the
/// listed steps that those attempts have yet to match, and `step` matches the first of them, ids aside.
fn take_step(
    attempts: &mut Attempts,
    cache: &mut CachedStep,
    rest: &[ExpectedStep],
    store: &Store,
    step: Step,
) -> Vec<Bindings> {
    // An attempt cannot succeed once a span has closed that one of its later steps needs to be open.
    let is_hopeless = |bindings: &Bindings| {
        let mut closed = bindings
            .iter()
            .filter(|(_, span)| !span.is_some_and(|it| store.span(it, step.position).is_open()));
        closed.any(|(id, _)| rest.iter().any(|later| later.needs_open(id)))
    };
    let subject = store.subject_after(step);
    let ancestors = subject.ancestors().take(rest[0].matcher.height_of_ids());
    let related = iter::once(subject).chain(ancestors).filter_map(|it| it.as_span());
    let mut advanced = Vec::new();
    for span in iter::once(None).chain(related.map(Some)) {
        let Some(candidates) = attempts.get_mut(&span) else { continue };
        candidates.retain(|bindings| {
            if is_hopeless(bindings) {
                return false;
            }
            let mut ways = cache.bind(store, step, bindings);
            // The attempt also stays as it is, to try another span for the id. If the step has bound no new id, taking
            // a later step in its place could gain nothing.
            let may_wait = !ways.contains(bindings);
            advanced.append(&mut ways);
            may_wait
        });
    }
    // Ids that no later step uses are dropped, so that attempts which differ only in those become one.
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

    fn outcome(&self) -> Outcome<'_> {
        Outcome::Sequence(&self.sequence, &self.best)
    }

    /// An id may lose its span here. That is harmless, since the registry keeps every span that a later step can be
    /// about: the open ones, and their causes.
    fn renumber(&mut self, store: &Store, renumbering: &Renumbering) {
        for (matched, attempts) in &mem::take(&mut self.stages) {
            for bindings in attempts.values().flatten() {
                self.add(*matched, bindings.renumbered(renumbering));
            }
        }
        self.caches = caches_for(&self.sequence);
        self.cursor = Some(store.start());
        self.best.since = store.start();
        self.best.bindings = self.best.bindings.renumbered(renumbering);
        self.best.unlisted = self.best.unlisted.map(|_| UnlistedStep::Forgotten);
    }
}
