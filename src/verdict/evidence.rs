//! All that a check, a lint or a report may look at.

use std::ops::Range;

use crate::capture::surroundings::{Mark, Surroundings};
use crate::store::{Gap, MESSAGE, Position, Store, Subject, SubjectId, Window};

/// Comparing messages is slow, and those of one callsite are much alike.
pub(super) const MESSAGES_COMPARED_PER_SITE: usize = 20;

#[derive(Clone)]
pub(crate) struct Evidence<'a> {
    pub(crate) store: &'a Store,
    /// What the assertion sees.
    pub(crate) window: Window,
    /// What its scope sees, which is more after `starting_now`.
    pub(crate) whole: Window,
    pub(crate) gap: Option<Gap>,
    /// Whether a registry has forgotten steps that the assertion saw.
    pub(crate) has_forgotten: bool,
    /// `None` for a registry.
    pub(crate) surroundings: Option<&'a Surroundings>,
    /// The same time as `window`, for the surroundings.
    pub(crate) period: Range<Mark>,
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
    pub(crate) mark: Mark,
}

impl<'a> Evidence<'a> {
    /// All that a registry still holds.
    pub(crate) fn of_registry(store: &'a Store) -> Self {
        let whole = store.start()..store.end();
        Self {
            store,
            window: whole.clone(),
            whole,
            gap: store.gap(),
            has_forgotten: false,
            surroundings: None,
            period: Range::default(),
            occasion: Occasion::Asked,
            is_trace_shown: false,
        }
    }

    /// What an assertion that counts from `start` sees. A registry's report shows no more than that.
    pub(crate) fn starting_at(&self, start: Moment) -> Self {
        let window = start.position.clamp(self.whole.start, self.whole.end)..self.whole.end;
        let whole = if self.is_scope() { self.whole.clone() } else { window.clone() };
        Self { window, whole, period: start.mark..self.period.end, ..*self }
    }

    pub(crate) fn is_scope(&self) -> bool {
        self.surroundings.is_some()
    }

    /// `subject` as it stands at the end of the window.
    pub(crate) fn subject(&self, subject: SubjectId) -> Subject<'a> {
        self.store.subject(subject, self.window.end)
    }

    /// Whether the store has a span of this name, in the window or not.
    pub(crate) fn knows_span(&self, name: &str) -> bool {
        self.span_names().any(|known| known == name)
    }

    /// The latest few of each callsite.
    pub(crate) fn sample_messages(&self) -> impl Iterator<Item = &'a str> {
        let latest =
            |site| self.store.steps_at_site(site, self.whole.clone()).take(MESSAGES_COMPARED_PER_SITE);
        (0..self.store.sites().len())
            .flat_map(latest)
            .filter_map(|step| self.subject(step.subject).value_of(MESSAGE)?.as_str())
    }

    pub(crate) fn span_names(&self) -> impl Iterator<Item = &'static str> + use<'a> {
        self.store.sites().iter().filter(|site| site.metadata.is_span()).map(|site| site.metadata.name())
    }
}
