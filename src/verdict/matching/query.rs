//! The methods that search a [`Trace`] with a matcher. They are here and not with `Trace`, because the module `trace`
//! lies below the matchers.

use super::cached_matcher::CachedMatcher;
use crate::expect::{ID_OUTSIDE_SEQUENCE, IntoEventMatcher, IntoSpanMatcher, Matcher, NO_CLOCK};
use crate::fail::fail;
use crate::store::Subject;
use crate::trace::{Event, Span, Trace};

impl Trace {
    /// Returns the spans that match `matcher`, in the same order as [`spans`](Self::spans).
    ///
    /// `matcher` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts).
    ///
    /// # Panics
    ///
    /// Panics if `matcher` uses an [id](crate::expect::id). If it uses
    /// [`lasting`](crate::expect::SpanMatcher::lasting), panics if the scope has no
    /// [clock](crate::ScopeOptions::with_clock), or if the clock ran backwards during a span whose duration
    /// is needed.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
    /// assert_eq!(spans.trace().find_spans("charge").count(), 1);
    /// ```
    #[track_caller]
    pub fn find_spans<M: IntoSpanMatcher>(
        &self,
        matcher: M,
    ) -> impl DoubleEndedIterator<Item = Span<'_>> + use<'_, M> {
        let mut matches = self.test_for(matcher.into().0);
        self.spans().filter(move |span| matches(span.subject))
    }

    /// Returns the events that match `matcher`, in the same order as [`events`](Self::events).
    ///
    /// `matcher` is a whole message, a pattern or an
    /// [`EventMatcher`](crate::expect::EventMatcher#what-converts).
    ///
    /// # Panics
    ///
    /// Panics if `matcher` uses an [id](crate::expect::id). If it uses
    /// [`lasting`](crate::expect::SpanMatcher::lasting), panics if the scope has no
    /// [clock](crate::ScopeOptions::with_clock), or if the clock ran backwards during a span whose duration
    /// is needed.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::{SpanAssertions, expect};
    /// # let spans = SpanAssertions::scope();
    /// tracing::warn!("card declined");
    /// assert_eq!(spans.trace().find_events(expect::contains("declined")).count(), 1);
    /// ```
    #[track_caller]
    pub fn find_events<M: IntoEventMatcher>(
        &self,
        matcher: M,
    ) -> impl DoubleEndedIterator<Item = Event<'_>> + use<'_, M> {
        let mut matches = self.test_for(matcher.into().0);
        self.events().filter(move |event| matches(event.subject))
    }

    /// Turns `matcher` into a predicate, after refusing one whose answers could not be trusted.
    #[track_caller]
    fn test_for(&self, matcher: Matcher) -> impl FnMut(Subject<'_>) -> bool + use<> {
        if matcher.uses_clock() && !self.has_clock {
            fail(NO_CLOCK);
        }
        if matcher.uses_ids() {
            fail(ID_OUTSIDE_SEQUENCE);
        }
        for span in self.spans().filter(|span| matches!(span.subject.duration(), Some(Err(_)))) {
            if matcher.may_measure(span.subject) {
                // This fails, and says that the clock ran back.
                span.duration();
            }
        }
        let mut matcher = CachedMatcher::new(matcher);
        move |subject| matcher.matches(subject)
    }
}
