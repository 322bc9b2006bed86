//! What there is to look at when an assertion is judged.
//!
//! Whether an assertion holds depends only on a [`View`] of the recorded steps. A lint or a report gets [`Evidence`],
//! which adds the *facts* about the scope: what was noticed and left no step, such as code that ran on a thread which
//! it cannot see.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tracing::Level;

use crate::expect::Kind;
use crate::expect::similarity::Fingerprint;
use crate::store::{
    FactCounts, Facts, Incomplete, LEVELS, OtherSubscriber, Position, Store, Subject, SubjectId,
    UnseenCallsite, Window,
};

/// The steps that a scope or a registry sees.
#[derive(Clone)]
pub(crate) struct View<'a> {
    pub(crate) store: &'a Store,
    pub(crate) whole: Window,
    /// Why some steps are missing, if they are. No assertion has an answer then.
    pub(crate) incomplete: Option<Incomplete>,
}

impl<'a> View<'a> {
    /// The view of a registry, which is all that its store still holds.
    pub(crate) fn of_all(store: &'a Store) -> Self {
        Self { store, whole: store.start()..store.end(), incomplete: store.incomplete() }
    }

    /// The part of the view from `start` on.
    pub(super) fn window_from(&self, start: Position) -> Window {
        start.clamp(self.whole.start, self.whole.end)..self.whole.end
    }
}

#[derive(Clone)]
pub(crate) struct Evidence<'a> {
    pub(crate) store: &'a Store,
    /// The steps that the assertion sees.
    pub(crate) window: Window,
    /// The events that mark the window of an assertion with `after` or `before`.
    pub(crate) after: Option<Subject<'a>>,
    pub(crate) before: Option<Subject<'a>>,
    /// The steps that its scope sees, which are more if the assertion has `starting_now`, `after` or `before`.
    pub(crate) whole: Window,
    pub(crate) incomplete: Option<Incomplete>,
    /// Whether a registry has forgotten steps that the assertion saw.
    pub(crate) has_forgotten: bool,
    /// `None` for a registry, which gathers no facts.
    pub(crate) facts: Option<&'a Facts>,
    /// How many facts of each kind there were at the start of `window`. Only later ones concern the assertion.
    pub(crate) since: FactCounts,
    pub(crate) occasion: Occasion,
    /// Whether the report that caused the current panic has shown the trace, so that another report need not.
    pub(crate) is_trace_shown: bool,
    /// What the search for near misses has worked out about the samples. All copies share it, so that it serves every
    /// assertion.
    pub(crate) fingerprints: Rc<RefCell<FxHashMap<FingerprintKey, Fingerprints>>>,
    /// Whether [`sample`](Self::sample) may leave some out. It may not for a lint that is denied.
    pub(crate) may_sample: bool,
    /// The subscribers that the scope's thread has created since it last recorded anything. This is as of now, even
    /// where `facts` are older, since a later record clears the suspicion.
    pub(crate) other_subscribers: &'a [OtherSubscriber],
    /// The contracts of the scope. They are filled in only for the lints.
    #[cfg(feature = "contract")]
    pub(crate) contracts: &'a [std::sync::Arc<crate::contract::Contract>],
}

/// The index of a callsite, whether it may be sampled, and whether its events' whole lines count.
pub(crate) type FingerprintKey = (usize, bool, bool);

/// A window, and the fingerprint of each event in a callsite's sample of that.
pub(crate) type Fingerprints = (Window, Vec<(SubjectId, Fingerprint)>);

/// Why an assertion is checked now.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Occasion {
    /// The test called `assert`, `check` or `verify`.
    Asked,
    /// A wait for it has ended.
    Waited,
    /// A wait for it was dropped before it had ended, and its scope is ending.
    Abandoned,
    /// Its scope was dropped, perhaps because the test returned early.
    Dropped,
    /// Its scope was dropped while the test was panicking.
    Panicking,
}

/// A point in the life of a scope: how many steps, and how many facts, there were by then.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moment {
    pub(crate) position: Position,
    pub(crate) fact_counts: FactCounts,
}

impl<'a> Evidence<'a> {
    pub(crate) fn new(view: &View<'a>, facts: Option<&'a Facts>, occasion: Occasion) -> Self {
        Self {
            store: view.store,
            window: view.whole.clone(),
            after: None,
            before: None,
            whole: view.whole.clone(),
            incomplete: view.incomplete,
            has_forgotten: false,
            facts,
            since: facts.map(|facts| facts.since).unwrap_or_default(),
            occasion,
            is_trace_shown: false,
            fingerprints: Rc::default(),
            may_sample: true,
            other_subscribers: facts.map_or(&[], |facts| &facts.other_subscribers),
            #[cfg(feature = "contract")]
            contracts: &[],
        }
    }

    pub(crate) fn view(&self) -> View<'a> {
        View { store: self.store, whole: self.whole.clone(), incomplete: self.incomplete }
    }

    /// The evidence for an assertion that counts from `start`. On a registry, what came earlier belongs to other tests,
    /// so its report does not show that either.
    pub(crate) fn starting_at(&self, start: Moment) -> Self {
        let window = self.view().window_from(start.position);
        let whole = if self.is_scope() { self.whole.clone() } else { window.clone() };
        Self { window, whole, since: start.fact_counts, ..self.clone() }
    }

    /// The evidence for a `window` that lies between the events at these positions.
    pub(crate) fn between(&self, window: Window, after: Option<Position>, before: Option<Position>) -> Self {
        let event_at = |position| self.store.subject_after(self.store.step(position));
        Self { window, after: after.map(event_at), before: before.map(event_at), ..self.clone() }
    }

    pub(crate) fn is_scope(&self) -> bool {
        self.facts.is_some()
    }

    /// The callsites that were first reached on an unseen thread since the start of the window.
    pub(crate) fn unseen_callsites(&self) -> &'a [UnseenCallsite] {
        let all = self.facts.map_or(&[][..], |facts| &facts.unseen_callsites);
        &all[all.partition_point(|it| it.number < self.since.unseen_callsites)..]
    }

    /// Whether a newer subscriber was the default of the scope's own thread at some time in the window.
    pub(crate) fn was_displaced(&self) -> bool {
        self.facts.is_some_and(|facts| facts.until.displacements > self.since.displacements)
    }

    /// Whether the scope's thread created another subscriber in the window, and has recorded nothing since. That
    /// subscriber has then very likely had the records.
    pub(crate) fn fell_silent_after_another_subscriber(&self) -> bool {
        let numbers =
            self.since.other_subscribers..self.facts.map_or(0, |facts| facts.until.other_subscribers);
        self.other_subscribers.iter().any(|it| numbers.contains(&it.number) && it.may_be_a_thread_default())
    }

    /// The level with this index in [`LEVELS`], if the scope asked for its `log` records and they were switched off.
    pub(crate) fn missed_log_level(&self, index: usize) -> Option<Level> {
        let facts = self.facts?;
        let was_lowered = facts.until.log_lowerings[index] > self.since.log_lowerings[index];
        (was_lowered && LEVELS[index] <= facts.log_level?).then_some(LEVELS[index])
    }

    /// Gives `subject` as it stands at the end of the window.
    pub(crate) fn subject(&self, subject: SubjectId) -> Subject<'a> {
        self.store.subject(subject, self.window.end)
    }

    /// The names of the spans in the store, in the window or not.
    pub(crate) fn span_names(&self) -> Vec<&'static str> {
        let callsites = self.store.callsites().iter().map(|callsite| callsite.metadata);
        callsites.filter(|callsite| callsite.is_span()).map(|callsite| callsite.name()).collect()
    }

    /// The spans or events of one callsite that a lint reads, in order: of those that were open at the start of the
    /// window or began in it, the first and the last few hundred.
    ///
    /// Comparing texts word by word costs many times what recording them does, and what one callsite records is much
    /// alike. So reading it all would make a passing test slow, and seldom find more. Assertions never use this,
    /// and a lint that is denied gets them all.
    pub(crate) fn sample(&self, callsite: usize, kind: Kind) -> Vec<Subject<'a>> {
        let (store, action) = (self.store, kind.first_action());
        let count = store.callsites()[callsite].count_of(action);
        if count == 0 {
            return Vec::new();
        }
        // Every passing test comes here for its callsites, and a chain of adapters is slow in a debug build.
        let mut ids = Vec::with_capacity(count.min(self.window.len()));
        for step in store.steps_at_callsite(callsite, self.window.clone()) {
            if step.action == action {
                ids.push(step.subject);
            }
        }
        ids.reverse();
        if kind == Kind::Span {
            let open = store.spans_open_at(self.window.start).map(SubjectId::Span);
            ids = [open.filter(|&id| self.subject(id).callsite_index() == callsite).collect(), ids].concat();
        }

        let mut subjects = ids.iter().map(|&id| self.subject(id));
        if !self.may_sample {
            return subjects.collect();
        }
        let mut sample = one_end_of_a_sample(&mut subjects);
        let mut last = one_end_of_a_sample(&mut subjects.rev());
        last.reverse();
        sample.append(&mut last);
        sample
    }
}

/// A lint reads at most this many spans or events from each end of a callsite.
const SUBJECTS_AT_EACH_END: usize = 500;

/// It stops sooner once their values have this much text.
const BYTES_AT_EACH_END: usize = 16 << 10;

fn one_end_of_a_sample<'a>(subjects: &mut impl Iterator<Item = Subject<'a>>) -> Vec<Subject<'a>> {
    let (mut taken, mut bytes) = (Vec::new(), 0);
    while taken.len() < SUBJECTS_AT_EACH_END && bytes < BYTES_AT_EACH_END {
        let Some(subject) = subjects.next() else { break };
        bytes += subject.text_length();
        taken.push(subject);
    }
    taken
}
