//! One declared assertion with its check, which it keeps up to date.
//!
//! An assertion holds, does not hold, or has no answer. It has none if the trace is incomplete, if a user's predicate
//! panics, or if the clock ran back during a span that it measures. Whoever asks must treat that as a failure.

use std::any::Any;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, Location, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use super::check::{Check, Stretch, StretchSearch, new_check, wake_condition};
use super::evidence::{Evidence, Moment, Occasion, View};
use super::lint::PassedAssertion;
use super::report::{
    Failure, Finding, Forgotten, describe_stretch, explain, explain_missing_event, wrong_clock,
};
use crate::expect::{Expectation, Matcher};
use crate::lock::lock;
use crate::store::{Facts, Renumbering, SpanIndex, StepReader, Store, Subject, WakeCondition, Window};

/// Each method takes all that the assertion's scope or registry sees, and narrows that to the assertion's own window.
pub(crate) struct Evaluation {
    pub(crate) declared_at: &'static Location<'static>,
    /// This tells assertions apart, and orders them as they were declared.
    pub(crate) number: usize,
    expectation: Arc<Expectation>,
    /// The text that was given to `because`.
    reason: Option<String>,
    /// This is locked only while the store is being read, so nobody ever waits for it.
    state: Mutex<State>,
}

struct State {
    check: Box<dyn Check>,
    search: StretchSearch,
    /// The part of the trace between the events for `after` and `before`, as of the last check. `None` before the first.
    stretch: Option<Stretch>,
    /// The moment from which the assertion counts.
    start: Moment,
    /// `None` until an `AssertionRegistry` drops old steps that the assertion has read.
    forgotten: Option<Forgotten>,
    /// The message with which a predicate panicked in the last check.
    panic: Option<String>,
}

impl Evaluation {
    pub(crate) fn new(
        expectation: Expectation,
        start: Moment,
        declared_at: &'static Location<'static>,
        reason: Option<String>,
    ) -> Self {
        static DECLARED: AtomicUsize = AtomicUsize::new(0);
        let number = DECLARED.fetch_add(1, Ordering::Relaxed);
        let state = State::new(&expectation, start);
        Self { declared_at, number, expectation: Arc::new(expectation), reason, state: Mutex::new(state) }
    }

    /// Reads what is new, and says whether the assertion holds. `None` if there is no answer.
    pub(crate) fn answer(&self, view: &View<'_>) -> Option<bool> {
        let mut state = lock(&self.state);
        // A panic leaves the check half updated, so it starts again, unless a registry has forgotten what it read.
        if state.panic.is_some() && state.forgotten.is_none() {
            *state = State::new(&self.expectation, state.start);
        }
        if view.incomplete.is_some() {
            return None;
        }
        let window = view.window_from(state.start.position);
        state.catching_panics(&mut |state| {
            let holds = state.advance(&self.expectation, view.store, &window);
            self.span_without_duration(state, view.store, &window).is_none().then_some(holds)
        })?
    }

    /// Whether the lints should look at it once it has held.
    pub(crate) fn concerns_the_lints(&self) -> bool {
        self.expectation.may_hold_without_a_match() || self.expectation.has_a_time_limit()
    }

    /// Gives what the lints need to look at the assertion, which has just held. If the lints will run later, `facts`
    /// is a copy of what the scope now knows besides its trace.
    pub(crate) fn as_held(
        &self,
        view: &View<'_>,
        occasion: Occasion,
        facts: Option<Facts>,
    ) -> PassedAssertion {
        let state = lock(&self.state);
        PassedAssertion {
            expectation: self.expectation.clone(),
            declared_at: self.declared_at,
            window: match &state.stretch {
                Some(Stretch { missing: Some("after"), window, .. }) => window.end..window.end,
                Some(stretch) => stretch.window.clone(),
                None => view.whole.clone(),
            },
            since: state.start.fact_counts,
            occasion,
            facts,
        }
    }

    /// Says why the last [`answer`](Self::answer) was not `Some(true)`. Without `in_detail` it gives only the heading.
    pub(crate) fn finding(&self, evidence: &Evidence<'_>, in_detail: bool) -> Finding {
        let mut finding = Finding::new(self.declared_at, &self.expectation);
        if in_detail {
            if let Some(reason) = &self.reason {
                finding.add("because", reason);
            }
            let state = lock(&self.state);
            self.explain(&state, &state.narrow(evidence), &mut finding);
        }
        finding
    }

    /// Makes a report of this assertion alone.
    pub(crate) fn failure(
        &self,
        headline: &str,
        warnings: &[impl Display],
        evidence: &Evidence<'_>,
    ) -> Failure {
        let findings = [self.finding(evidence, true)];
        Failure::new(headline, &findings, warnings, &lock(&self.state).narrow(evidence))
    }

    pub(crate) fn wake_condition(&self) -> WakeCondition {
        wake_condition(&self.expectation)
    }

    fn explain(&self, state: &State, evidence: &Evidence<'_>, finding: &mut Finding) {
        if let Some(why) = evidence.incomplete {
            return finding.add_incomplete(why, evidence);
        }
        if let Some(message) = &state.panic {
            return finding.add("found", format_args!("no answer: its predicate panicked: {message}"));
        }
        let nothing_forgotten = Forgotten::default();
        let forgotten = state.forgotten.as_ref().unwrap_or(&nothing_forgotten);
        let window = evidence.view().window_from(state.start.position);
        let missing = state
            .stretch
            .as_ref()
            .and_then(|stretch| stretch.missing)
            .zip(self.expectation.as_count().filter(|count| !count.if_any));
        describe_stretch(evidence, finding);
        let explained = catch_unwind(AssertUnwindSafe(|| {
            match (self.span_without_duration(state, evidence.store, &window), missing) {
                (Some(span), _) => finding.add_clock_ran_back(span),
                (_, Some((method, count))) => explain_missing_event(count, method, evidence, finding),
                _ => explain(&state.check.outcome(), forgotten, evidence, finding),
            }
        }));
        if self.expectation.is_about_time() {
            wrong_clock(evidence, finding);
        }
        // The search for what came closest shows a predicate values that the check itself never did.
        if let Err(panic) = explained {
            finding
                .add("hint", format_args!("its predicate panicked on a near miss: {}", message_of(&*panic)));
        }
    }

    /// The part of `window` in which the assertion asks about durations. That is its stretch, unless the search for
    /// the marking events asks about them too.
    fn measured(&self, state: &State, window: &Window) -> Window {
        let count = self.expectation.as_count();
        match &state.stretch {
            Some(stretch) if !count.is_some_and(|it| it.marking_events().any(Matcher::uses_clock)) => {
                stretch.window.clone()
            }
            _ => window.clone(),
        }
    }

    /// Finds a span whose duration the assertion asks about, though the clock ran back while it was open.
    fn span_without_duration<'a>(
        &self,
        state: &State,
        store: &'a Store,
        window: &Window,
    ) -> Option<Subject<'a>> {
        store.spans_with_negative_duration().iter().find_map(|&index| {
            let window = self.measured(state, window);
            // Of the spans that closed before the window, only a `follows_from` can lead to one.
            let is_in_reach = store.span(index, window.start).is_open() || self.expectation.link_depth() > 0;
            let span = store.span(index, window.end);
            (is_in_reach && !span.is_open() && self.expectation.may_measure(span)).then_some(span)
        })
    }
}

/// A registry calls these as it forgets its old steps.
impl StepReader for Evaluation {
    fn catch_up(&self, store: &Store, needed: &mut Vec<SpanIndex>) {
        let view = View::of_all(store);
        if self.answer(&view).is_some() {
            let mut state = lock(&self.state);
            let evidence = state.narrow(&Evidence::new(&view, None, Occasion::Asked));
            state.catching_panics(&mut |state| {
                state.forgotten.get_or_insert_default().add(&state.check.outcome(), &evidence);
                state.check.prepare_to_forget(store, needed);
            });
        }
    }

    fn renumber(&self, store: &Store, renumbering: &Renumbering) {
        let mut state = lock(&self.state);
        state.start.position = store.start();
        state.forgotten.get_or_insert_default();
        if store.incomplete().is_none() {
            state.catching_panics(&mut |state| state.check.renumber(store, renumbering));
        }
    }
}

impl State {
    fn new(expectation: &Expectation, start: Moment) -> Self {
        let (check, search) = (new_check(expectation), StretchSearch::new(expectation));
        Self { check, search, stretch: None, start, forgotten: None, panic: None }
    }

    /// Finds the stretch within `window`, has the check read that, and says whether the assertion holds.
    fn advance(&mut self, expectation: &Expectation, store: &Store, window: &Window) -> bool {
        let stretch = self.search.find(store, window);
        // A check can only read on, so it starts again if one of the events that mark the stretch has moved.
        if self
            .stretch
            .as_ref()
            .is_some_and(|last| (last.after, last.before) != (stretch.after, stretch.before))
        {
            self.check = new_check(expectation);
        }
        let stretch = self.stretch.insert(stretch);
        match stretch.missing {
            Some(_) if !expectation.has_if_any() => false,
            // Nothing lies after an event that never came, and everything lies before it.
            Some("after") => true,
            _ => self.check.advance(store, &stretch.window),
        }
    }

    /// Narrows the evidence of the scope or registry to that of this assertion.
    fn narrow<'a>(&self, evidence: &Evidence<'a>) -> Evidence<'a> {
        let evidence =
            Evidence { has_forgotten: self.forgotten.is_some(), ..evidence.starting_at(self.start) };
        match self.stretch.as_ref().filter(|it| it.after.or(it.before).is_some()) {
            Some(stretch) => evidence.between(stretch.window.clone(), stretch.after, stretch.before),
            None => evidence,
        }
    }

    /// Runs `work`, which may call a user's predicate. `None` if that panics now, or has before.
    fn catching_panics<R>(&mut self, work: &mut dyn FnMut(&mut Self) -> R) -> Option<R> {
        if self.panic.is_some() {
            return None;
        }
        let result = catch_unwind(AssertUnwindSafe(|| work(self)));
        result.map_err(|panic| self.panic = Some(message_of(&*panic).to_owned())).ok()
    }
}

fn message_of(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("(not a string)")
}
