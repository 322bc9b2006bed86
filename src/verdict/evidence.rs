//! What a check may look at, and all that a lint or a report may.

use tracing::Level;

use crate::store::{
    FactCounts, Facts, Incomplete, LEVELS, Position, Store, Subject, SubjectId, UnseenCallsite, Window,
};

/// The steps that a scope or a registry sees, which is all that an answer depends on.
#[derive(Clone)]
pub(crate) struct View<'a> {
    pub(crate) store: &'a Store,
    pub(crate) whole: Window,
    pub(crate) incomplete: Option<Incomplete>,
}

impl<'a> View<'a> {
    /// All that a registry still holds.
    pub(crate) fn of_all(store: &'a Store) -> Self {
        Self { store, whole: store.start()..store.end(), incomplete: store.incomplete() }
    }

    /// What an assertion that counts from `start` sees.
    pub(super) fn window_from(&self, start: Position) -> Window {
        start.clamp(self.whole.start, self.whole.end)..self.whole.end
    }
}

#[derive(Clone)]
pub(crate) struct Evidence<'a> {
    pub(crate) store: &'a Store,
    /// What the assertion sees.
    pub(crate) window: Window,
    /// What its scope sees, which is more after `starting_now`.
    pub(crate) whole: Window,
    pub(crate) incomplete: Option<Incomplete>,
    /// Whether a registry has forgotten steps that the assertion saw.
    pub(crate) has_forgotten: bool,
    /// A registry has none.
    pub(crate) facts: Option<&'a Facts>,
    /// The start of `window`, for the facts.
    pub(crate) since: FactCounts,
    pub(crate) occasion: Occasion,
    /// Whether the panic that is under way has shown the trace already.
    pub(crate) is_trace_shown: bool,
}

/// Why an assertion is checked now.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Occasion {
    /// The test got as far as asking.
    Asked,
    Waited,
    /// Its scope was dropped, as it also is by an early return.
    Dropped,
    Panicking,
}

/// A moment in a scope.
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
            whole: view.whole.clone(),
            incomplete: view.incomplete,
            has_forgotten: false,
            facts,
            since: facts.map(|facts| facts.since).unwrap_or_default(),
            occasion,
            is_trace_shown: false,
        }
    }

    pub(crate) fn view(&self) -> View<'a> {
        View { store: self.store, whole: self.whole.clone(), incomplete: self.incomplete }
    }

    /// What an assertion that counts from `start` sees. A registry's report shows no more than that.
    pub(crate) fn starting_at(&self, start: Moment) -> Self {
        let window = self.view().window_from(start.position);
        let whole = if self.is_scope() { self.whole.clone() } else { window.clone() };
        Self { window, whole, since: start.fact_counts, ..*self }
    }

    pub(crate) fn is_scope(&self) -> bool {
        self.facts.is_some()
    }

    /// Those in the time of the window.
    pub(crate) fn unseen_callsites(&self) -> &'a [UnseenCallsite] {
        let all = self.facts.map_or(&[][..], |facts| &facts.unseen_callsites);
        &all[all.partition_point(|it| it.number < self.since.unseen_callsites)..]
    }

    /// Whether a newer subscriber was the default of the scope's own thread at some time in the window.
    pub(crate) fn was_displaced(&self) -> bool {
        self.facts.is_some_and(|facts| facts.until.displacements > self.since.displacements)
    }

    /// This one of [`LEVELS`], if the scope asked for its `log` records and could not get them all.
    pub(crate) fn missed_log_level(&self, index: usize) -> Option<Level> {
        let facts = self.facts?;
        let was_lowered = facts.until.log_lowerings[index] > self.since.log_lowerings[index];
        (was_lowered && LEVELS[index] <= facts.log_level?).then_some(LEVELS[index])
    }

    /// `subject` as it stands at the end of the window.
    pub(crate) fn subject(&self, subject: SubjectId) -> Subject<'a> {
        self.store.subject(subject, self.window.end)
    }

    /// Whether the store has a span of this name, in the window or not.
    pub(crate) fn knows_span(&self, name: &str) -> bool {
        self.span_names().contains(&name)
    }

    pub(crate) fn span_names(&self) -> Vec<&'static str> {
        let mut names = Vec::new();
        for site in self.store.callsites() {
            if site.metadata.is_span() {
                names.push(site.metadata.name());
            }
        }
        names
    }
}
