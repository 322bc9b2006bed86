//! Defines [`Trace`], which owns a copy of the store.
//!
//! Because it is a copy, users can keep it and query it while the scope goes on recording.

use std::fmt;

use super::drawing::Drawing;
use super::tree::Tree;
use super::views::{Event, Span, events_among, spans_among};
use crate::store::{Store, Window};

/// A copy of the spans and events that a scope had recorded when [`trace`](crate::SpanAssertions::trace) was
/// called.
///
/// `Display` and `Debug` draw the trace as a tree, which is the same on every run of a deterministic program.
/// The [guide](crate::guide::traces) gives the form of that text.
///
/// # Examples
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::info_span!("checkout", order = 7).in_scope(|| tracing::warn!("declined"));
///
/// assert_eq!(spans.trace().to_string(), "INFO checkout{order=7}\n└─ WARN \"declined\"");
/// ```
#[derive(Clone)]
pub struct Trace {
    store: Store,
    tree: Tree,
    pub(crate) has_clock: bool,
}

impl Trace {
    pub(crate) fn new(store: &Store, window: Window, has_clock: bool) -> Self {
        Self { store: store.clone(), tree: Tree::new(store, window), has_clock }
    }

    /// Returns the spans that were created in the scope, in order of creation.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
    /// assert!(spans.trace().spans().map(|span| span.name()).eq(["checkout", "charge"]));
    /// ```
    pub fn spans(&self) -> impl DoubleEndedIterator<Item = Span<'_>> {
        spans_among(&self.tree.subjects, &self.store, &self.tree)
    }

    /// Returns the events that were emitted in the scope, in order.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!("first");
    /// tracing::info!("second");
    /// assert!(spans.trace().events().filter_map(|event| event.message()).eq(["first", "second"]));
    /// ```
    pub fn events(&self) -> impl DoubleEndedIterator<Item = Event<'_>> {
        events_among(&self.tree.subjects, &self.store, &self.tree)
    }

    /// Returns the drawing that `Display` gives, with options that keep a snapshot the same from run to run.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!(ms = 17, "paid");
    /// assert_eq!(spans.trace().drawing().redact("ms").to_string(), r#"INFO "paid" ms=[redacted]"#);
    /// ```
    pub fn drawing(&self) -> Drawing<'_> {
        Drawing::new(&self.store, &self.tree)
    }

    /// Returns the outermost spans that were created in the scope, in order of creation.
    ///
    /// These are the [`spans`](Self::spans) that have no parent, or whose parent is older than the scope.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
    /// assert!(spans.trace().roots().map(|span| span.name()).eq(["checkout"]));
    /// ```
    pub fn roots(&self) -> impl DoubleEndedIterator<Item = Span<'_>> {
        self.spans()
            .filter(|span| span.subject.parent().is_none_or(|parent| self.tree.is_from_earlier(parent)))
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.drawing(), f)
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
