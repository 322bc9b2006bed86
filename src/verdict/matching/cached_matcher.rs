//! A matcher together with its remembered answers, so that the two cannot be mixed up.

use super::bindings::Bindings;
use super::cache::{Answer, MatchCache, PartsMet};
use crate::expect::Matcher;
use crate::store::{Position, SpanIndex, Store, Subject, Window};

/// The subjects that it is shown must all be as they stood at one position. [`catch_up`](Self::catch_up) moves it on
/// to a later one.
pub(crate) struct CachedMatcher {
    matcher: Matcher,
    cache: MatchCache,
    /// Whether the matcher asks how long a span lasted. Each catching up needs to know, so it is worked out once.
    uses_clock: bool,
}

/// The answers that some steps may have changed.
#[derive(Default)]
pub(crate) struct Changes {
    /// The spans whose own answer may be another now, the oldest first.
    pub(crate) spans: Vec<SpanIndex>,
    /// This is set if a span has changed as another's parent, ancestor or cause. Every span from this one on, and
    /// every event in those, must then be asked about again.
    pub(crate) oldest_stale: Option<SpanIndex>,
}

impl CachedMatcher {
    pub(crate) fn new(matcher: Matcher) -> Self {
        Self { cache: MatchCache::new(&matcher), uses_clock: matcher.uses_clock(), matcher }
    }

    pub(crate) fn matcher(&self) -> &Matcher {
        &self.matcher
    }

    /// Whether `subject` is of the matcher's kind, and matches.
    pub(crate) fn matches(&mut self, subject: Subject<'_>) -> bool {
        self.matcher.kind.includes(subject) && self.answer(subject).holds
    }

    pub(crate) fn answer(&mut self, subject: Subject<'_>) -> Answer {
        self.cache.answer(&self.matcher, subject)
    }

    /// See [`MatchCache::parts_met_by`].
    pub(crate) fn parts_met_by(&mut self, event: Subject<'_>) -> Option<PartsMet> {
        self.cache.parts_met_by(&self.matcher, event)
    }

    /// See [`MatchCache::answer_under`].
    pub(crate) fn answer_under(&mut self, parts_met: &PartsMet, parent: Option<Subject<'_>>) -> Answer {
        self.cache.answer_under(&self.matcher, parts_met, parent)
    }

    /// Gives each way to extend `bindings` so that the matcher's ids fit `subject`, which matches otherwise.
    pub(crate) fn bind(&mut self, bindings: Bindings, subject: Subject<'_>) -> Vec<Bindings> {
        bindings.extended(&self.matcher, &mut self.cache, subject)
    }

    /// Forgets the answers that the steps in `unread` may have made false, and says which those are.
    pub(crate) fn catch_up(&mut self, store: &Store, unread: Window) -> Changes {
        let spans = store.changed_spans(unread.clone(), self.uses_clock);
        Changes { oldest_stale: self.revise(store, &spans, unread.end), spans }
    }

    /// Like [`catch_up`](Self::catch_up), for a caller with several matchers, which looks only once for the spans that
    /// have `changed` before `end`. It gives the [`oldest_stale`](Changes::oldest_stale) span.
    pub(crate) fn revise(
        &mut self,
        store: &Store,
        changed: &[SpanIndex],
        end: Position,
    ) -> Option<SpanIndex> {
        changed.iter().filter_map(|&span| self.cache.revise(&self.matcher, store.span(span, end))).min()
    }

    /// Forgets the answers about all spans, after which it may be shown subjects at any position.
    pub(crate) fn forget_answers(&mut self) {
        self.cache.forget_spans();
    }
}
