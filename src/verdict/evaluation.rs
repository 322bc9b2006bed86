//! One declared assertion: keeps its check up to date, and contains the panics of its predicates.

use std::any::Any;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, Location, catch_unwind};
use std::sync::Mutex;

use super::check::Check;
use super::evidence::{Evidence, Moment, Occasion, View};
use super::report::{Failure, Finding, Forgotten, explain};
use crate::expect::Claim;
use crate::lock::lock;
use crate::store::{Renumbering, SpanIndex, StepReader, Store, Subject, WakeCondition, Window};

/// In steps.
const SHORT_TRACE: usize = 1000;

pub(crate) struct Evaluation {
    pub(crate) declared_at: &'static Location<'static>,
    reason: Option<String>,
    /// Only locked while the store is, so never contended.
    state: Mutex<EvaluationState>,
}

struct EvaluationState {
    check: Box<dyn Check>,
    start: Moment,
    /// `None` until a registry forgets steps that it saw.
    forgotten: Option<Forgotten>,
    /// How long its window was when the lints last read it.
    linted_steps: usize,
    /// The message of a predicate's panic.
    panic: Option<String>,
}

/// Each method takes all that the assertion's owner sees, and narrows that itself.
impl Evaluation {
    pub(crate) fn new(
        check: Box<dyn Check>,
        start: Moment,
        declared_at: &'static Location<'static>,
        reason: Option<String>,
    ) -> Self {
        let state = EvaluationState { check, start, forgotten: None, linted_steps: 0, panic: None };
        Self { declared_at, reason, state: Mutex::new(state) }
    }

    /// `None` if the trace has a gap, or a predicate panicked.
    pub(crate) fn answer(&self, view: &View<'_>) -> Option<bool> {
        lock(&self.state).answer(view)
    }

    /// Whether it says that something did not happen.
    pub(crate) fn is_an_absence(&self) -> bool {
        !lock(&self.state).check.claim().absences().is_empty()
    }

    /// Says why the last [`answer`](Self::answer) was not `Some(true)`.
    pub(crate) fn finding(&self, evidence: &Evidence<'_>, in_detail: bool) -> Finding {
        let state = lock(&self.state);
        let mut finding = Finding::new(self.declared_at, state.check.claim());
        if in_detail {
            if let Some(reason) = &self.reason {
                finding.add("because", reason);
            }
            state.explain(&state.narrow(evidence), &mut finding);
        }
        finding
    }

    /// A report of this assertion alone.
    pub(crate) fn failure(
        &self,
        headline: &str,
        warnings: &[impl Display],
        evidence: &Evidence<'_>,
    ) -> Failure {
        let findings = [self.finding(evidence, true)];
        Failure::new(headline, &findings, warnings, &lock(&self.state).narrow(evidence))
    }

    /// Shows `lint` the claim that has just held. `is_worth_reading` spares it repeated reads of a long trace.
    pub(crate) fn with_claim<R>(
        &self,
        evidence: &Evidence<'_>,
        lint: impl FnOnce(Claim<'_>, &Evidence<'_>, bool) -> R,
    ) -> R {
        let mut state = lock(&self.state);
        let evidence = state.narrow(evidence);
        let steps = evidence.window.len();
        let is_worth_reading =
            steps < SHORT_TRACE || steps >= 2 * state.linted_steps || evidence.occasion != Occasion::Asked;
        if is_worth_reading {
            state.linted_steps = steps;
        }
        lint(state.check.claim(), &evidence, is_worth_reading)
    }

    pub(crate) fn wake_condition(&self) -> WakeCondition {
        lock(&self.state).check.wake_condition()
    }
}

impl StepReader for Evaluation {
    fn catch_up(&self, store: &Store, needed: &mut Vec<SpanIndex>) {
        let (mut state, view) = (lock(&self.state), View::of_all(store));
        if state.answer(&view).is_some() {
            let evidence = state.narrow(&Evidence::new(&view, None, Occasion::Asked));
            state.guarded(&mut |state| {
                state.forgotten.get_or_insert_default().take_in(&state.check.outcome(), &evidence);
                state.check.settle(store, needed);
            });
        }
    }

    fn renumber(&self, store: &Store, renumbering: &Renumbering) {
        let mut state = lock(&self.state);
        state.start.position = store.start();
        state.forgotten.get_or_insert_default();
        if store.incomplete().is_none() {
            state.guarded(&mut |state| state.check.renumber(store, renumbering));
        }
    }
}

impl EvaluationState {
    fn narrow<'a>(&self, evidence: &Evidence<'a>) -> Evidence<'a> {
        Evidence { has_forgotten: self.forgotten.is_some(), ..evidence.starting_at(self.start) }
    }

    fn answer(&mut self, view: &View<'_>) -> Option<bool> {
        if self.panic.is_some() && self.forgotten.is_none() {
            self.panic = None;
            self.check.restart();
        }
        if view.incomplete.is_some() {
            return None;
        }
        let window = view.window_from(self.start.position);
        self.guarded(&mut |state| {
            let holds = state.check.advance(view.store, &window);
            state.span_without_duration(view.store, &window).is_none().then_some(holds)
        })?
    }

    /// A span whose duration the assertion asks about, though the clock ran back while it was open.
    fn span_without_duration<'a>(&self, store: &'a Store, window: &Window) -> Option<Subject<'a>> {
        // Of the spans that closed before the window, only a `follows_from` can lead to one.
        let start = if self.check.claim().follows_more_links_than(0) { 0 } else { window.start };
        let is_in_window = |&&span: &&SpanIndex| {
            store.span(span, start).is_open() && !store.span(span, window.end).is_open()
        };
        let spans = store.spans_with_negative_duration().iter().filter(is_in_window);
        spans.map(|&span| store.span(span, window.end)).find(|&span| self.check.claim().may_measure(span))
    }

    fn explain(&self, evidence: &Evidence<'_>, finding: &mut Finding) {
        if let Some(incomplete) = evidence.incomplete {
            finding.add_incomplete(incomplete, evidence);
        } else if let Some(message) = &self.panic {
            finding.add_panic(message);
        } else if let Some(span) = self.span_without_duration(evidence.store, &evidence.window) {
            finding.add_clock_ran_back(span);
        } else if let Err(panic) = catch_unwind(AssertUnwindSafe(|| {
            explain(
                &self.check.outcome(),
                self.forgotten.as_ref().unwrap_or(&Forgotten::default()),
                evidence,
                finding,
            )
        })) {
            // Looking for near misses shows a predicate values that the check itself never did.
            finding
                .add("hint", format_args!("its predicate panicked on a near miss: {}", message_of(&*panic)));
        }
    }

    fn guarded<R>(&mut self, run: &mut dyn FnMut(&mut Self) -> R) -> Option<R> {
        if self.panic.is_some() {
            return None;
        }
        let result = catch_unwind(AssertUnwindSafe(|| run(self)));
        result.map_err(|panic| self.panic = Some(message_of(&*panic).to_owned())).ok()
    }
}

fn message_of(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("(not a string)")
}
