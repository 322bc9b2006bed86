//! Defines [`Span`] and [`Event`], through which users read a [`Trace`](super::Trace).
//!
//! Both only borrow from the trace, so they are `Copy`. They share a file because each leads to the other.

use std::fmt;
use std::time::Duration;

use tracing::Metadata;

use super::line_writer::label;
use super::tree::{SpanActivity, Tree};
use crate::fail::fail;
use crate::store::{ClockRanBack, MESSAGE, Store, Subject, SubjectId, Value};

/// A span in a [`Trace`](super::Trace), as it stood when the trace was taken.
///
/// # Examples
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::info_span!("charge").in_scope(|| tracing::info!("paid"));
/// let trace = spans.trace();
/// let charge = trace.spans().next().unwrap();
/// assert_eq!((charge.name(), charge.times_entered()), ("charge", 1));
/// ```
#[derive(Clone, Copy)]
pub struct Span<'a> {
    tree: &'a Tree,
    activity: &'a SpanActivity,
    pub(crate) subject: Subject<'a>,
}

impl<'a> Span<'a> {
    /// Returns `None` if `subject` is an event.
    pub(crate) fn new(tree: &'a Tree, subject: Subject<'a>) -> Option<Self> {
        Some(Self { tree, activity: tree.activity(subject.as_span()?), subject })
    }

    /// Returns the span's name.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("charge");
    /// let trace = spans.trace();
    /// assert_eq!(trace.spans().next().unwrap().name(), "charge");
    /// ```
    pub fn name(&self) -> &'static str {
        self.metadata().name()
    }

    /// Returns the span's metadata, which has its level, target, source line and declared fields.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!(target: "pay", "charge");
    /// let trace = spans.trace();
    /// assert_eq!(trace.spans().next().unwrap().metadata().target(), "pay");
    /// ```
    pub fn metadata(&self) -> &'static Metadata<'static> {
        self.subject.metadata()
    }

    /// Returns the latest value of the span's field `name`, or `None` if that has no value.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("charge", amount = 25).record("amount", 30);
    /// let trace = spans.trace();
    /// assert_eq!(trace.spans().next().unwrap().field("amount").unwrap().as_i64(), Some(30));
    /// ```
    pub fn field(&self, name: &str) -> Option<Value<'a>> {
        self.subject.value_of(name)
    }

    /// Returns the names and latest values of the span's fields, in order of declaration.
    ///
    /// A field that is still `Empty` is left out.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("charge", amount = 30, receipt = tracing::field::Empty);
    /// let trace = spans.trace();
    /// assert!(trace.spans().next().unwrap().fields().map(|(name, _)| name).eq(["amount"]));
    /// ```
    pub fn fields(&self) -> impl Iterator<Item = (&'static str, Value<'a>)> + use<'a> {
        self.subject.values()
    }

    /// Returns the span's parent, which may be a span of an outer scope.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
    /// let trace = spans.trace();
    /// assert_eq!(trace.spans().last().unwrap().parent().unwrap().name(), "checkout");
    /// ```
    pub fn parent(&self) -> Option<Span<'a>> {
        self.ancestors().next()
    }

    /// Returns the spans around this span, from its parent up to the root.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
    /// let trace = spans.trace();
    /// assert!(trace.spans().last().unwrap().ancestors().any(|span| span.name() == "checkout"));
    /// ```
    pub fn ancestors(&self) -> impl Iterator<Item = Span<'a>> + use<'a> {
        as_spans(self.tree, self.subject.ancestors())
    }

    /// Returns the spans whose parent is this span, in order of creation.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
    /// let trace = spans.trace();
    /// assert!(trace.spans().next().unwrap().children().map(|span| span.name()).eq(["charge"]));
    /// ```
    pub fn children(&self) -> impl DoubleEndedIterator<Item = Span<'a>> + use<'a> {
        spans_among(&self.activity.children, self.subject.store, self.tree)
    }

    /// Returns the events whose parent is this span, in order.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("charge").in_scope(|| tracing::info!("paid"));
    /// let trace = spans.trace();
    /// assert_eq!(trace.spans().next().unwrap().events().count(), 1);
    /// ```
    pub fn events(&self) -> impl DoubleEndedIterator<Item = Event<'a>> + use<'a> {
        events_among(&self.activity.children, self.subject.store, self.tree)
    }

    /// Returns the spans that this span follows from, in the order in which they were linked.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let enqueue = tracing::info_span!("enqueue");
    /// tracing::info_span!("job").follows_from(&enqueue);
    /// let trace = spans.trace();
    /// assert!(trace.spans().last().unwrap().follows_from().map(|span| span.name()).eq(["enqueue"]));
    /// ```
    pub fn follows_from(&self) -> impl Iterator<Item = Span<'a>> + use<'a> {
        as_spans(self.tree, self.subject.causes())
    }

    /// Returns the spans that follow from this span, in the order in which they were linked.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let order = tracing::info_span!("order");
    /// tracing::info_span!("mail").follows_from(&order);
    ///
    /// let trace = spans.trace();
    /// let order = trace.find_spans("order").next().unwrap();
    /// assert_eq!(order.followers().map(|span| span.name()).collect::<Vec<_>>(), ["mail"]);
    /// ```
    pub fn followers(&self) -> impl Iterator<Item = Span<'a>> + use<'a> {
        spans_among(self.tree.followers_of(self.subject), self.subject.store, self.tree)
    }

    /// Returns how often the span was entered.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let _entered = tracing::info_span!("charge").entered();
    /// let trace = spans.trace();
    /// assert_eq!(trace.spans().next().unwrap().times_entered(), 1);
    /// ```
    pub fn times_entered(&self) -> usize {
        self.activity.times_entered
    }

    /// Returns how often the span was exited.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let _entered = tracing::info_span!("charge").entered();
    /// let trace = spans.trace();
    /// assert_eq!(trace.spans().next().unwrap().times_exited(), 0);
    /// ```
    pub fn times_exited(&self) -> usize {
        self.activity.times_exited
    }

    /// Returns whether the span has closed.
    ///
    /// A span closes once its last handle has been dropped and its last child has closed.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// drop(tracing::info_span!("charge"));
    /// let trace = spans.trace();
    /// assert!(trace.spans().next().unwrap().is_closed());
    /// ```
    pub fn is_closed(&self) -> bool {
        !self.subject.is_open()
    }

    /// Returns when the span was created, or `None` if the scope has no [clock](crate::ScopeOptions::with_clock).
    ///
    /// Times count from the opening of the outermost scope, or from the first span or event if the clock puts
    /// that earlier.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::SpanAssertions;
    /// let spans = SpanAssertions::options().with_clock(std::time::Instant::now).scope();
    /// tracing::info_span!("charge");
    /// assert!(spans.trace().spans().next().unwrap().time().is_some());
    /// ```
    pub fn time(&self) -> Option<Duration> {
        self.subject.time()
    }

    /// Returns the time from the span's creation to its close.
    ///
    /// That is `None` while the span is open, and if the scope has no [clock](crate::ScopeOptions::with_clock).
    ///
    /// # Panics
    ///
    /// Panics if the clock gave the span's close an earlier time than its creation, since no duration would be true.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::SpanAssertions;
    /// let spans = SpanAssertions::options().with_clock(std::time::Instant::now).scope();
    /// let _open = tracing::info_span!("charge");
    /// assert_eq!(spans.trace().spans().next().unwrap().duration(), None);
    /// ```
    #[track_caller]
    pub fn duration(&self) -> Option<Duration> {
        match self.subject.duration()? {
            Ok(duration) => Some(duration),
            Err(ran_back) => fail(format!(
                "{self:?} has no duration: {ran_back} while it was open; {}",
                ClockRanBack::ADVICE.join(" ")
            )),
        }
    }
}

/// An event in a [`Trace`](super::Trace).
///
/// `Display` gives its [log line](crate::guide::logs), and `Debug` gives its line in the drawing.
///
/// # Examples
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::info_span!("charge").in_scope(|| tracing::info!("paid"));
/// let trace = spans.trace();
/// let paid = trace.events().next().unwrap();
/// assert_eq!(paid.message(), Some("paid"));
/// ```
#[derive(Clone, Copy)]
pub struct Event<'a> {
    tree: &'a Tree,
    pub(crate) subject: Subject<'a>,
}

impl<'a> Event<'a> {
    pub(crate) fn new(tree: &'a Tree, subject: Subject<'a>) -> Self {
        Self { tree, subject }
    }

    /// Returns the event's message, if it has one.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!("paid {}", 30);
    /// let trace = spans.trace();
    /// assert_eq!(trace.events().next().unwrap().message(), Some("paid 30"));
    /// ```
    pub fn message(&self) -> Option<&'a str> {
        self.field(MESSAGE)?.as_str()
    }

    /// Returns the event's metadata, which has its level, target, source line and declared fields.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::warn!("declined");
    /// let trace = spans.trace();
    /// assert_eq!(*trace.events().next().unwrap().metadata().level(), tracing::Level::WARN);
    /// ```
    pub fn metadata(&self) -> &'static Metadata<'static> {
        self.subject.metadata()
    }

    /// Returns the value of the event's field `name`, or `None` if that has no value.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::warn!(attempt = 2, "declined");
    /// let trace = spans.trace();
    /// assert_eq!(trace.events().next().unwrap().field("attempt").unwrap().as_u64(), Some(2));
    /// ```
    pub fn field(&self, name: &str) -> Option<Value<'a>> {
        self.subject.value_of(name)
    }

    /// Returns the names and values of the event's fields, in order of declaration.
    ///
    /// The message is among them as the field `message`. A field without a value is left out.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::warn!(attempt = 2, "declined");
    /// let trace = spans.trace();
    /// assert!(trace.events().next().unwrap().fields().map(|(name, _)| name).eq(["message", "attempt"]));
    /// ```
    pub fn fields(&self) -> impl Iterator<Item = (&'static str, Value<'a>)> + use<'a> {
        self.subject.values()
    }

    /// Returns when the event was emitted, or `None` if the scope has no [clock](crate::ScopeOptions::with_clock).
    ///
    /// Times count from the same moment as for [`Span::time`].
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::SpanAssertions;
    /// let spans = SpanAssertions::options().with_clock(std::time::Instant::now).scope();
    /// tracing::info!("paid");
    /// assert!(spans.trace().events().next().unwrap().time().is_some());
    /// ```
    pub fn time(&self) -> Option<Duration> {
        self.subject.time()
    }

    /// Returns the span that the event was emitted in, or the one that it named with `parent:`.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("charge").in_scope(|| tracing::info!("paid"));
    /// let trace = spans.trace();
    /// assert_eq!(trace.events().next().unwrap().parent().unwrap().name(), "charge");
    /// ```
    pub fn parent(&self) -> Option<Span<'a>> {
        self.ancestors().next()
    }

    /// Returns the spans around this event, from its parent up to the root.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("charge").in_scope(|| tracing::info!("paid"));
    /// let trace = spans.trace();
    /// assert!(trace.events().next().unwrap().ancestors().map(|span| span.name()).eq(["charge"]));
    /// ```
    pub fn ancestors(&self) -> impl Iterator<Item = Span<'a>> + use<'a> {
        as_spans(self.tree, self.subject.ancestors())
    }
}

/// Returns those of `ids` that are spans.
pub(super) fn spans_among<'a>(
    ids: &'a [SubjectId],
    store: &'a Store,
    tree: &'a Tree,
) -> impl DoubleEndedIterator<Item = Span<'a>> {
    ids.iter().filter_map(|&id| Span::new(tree, store.subject(id, tree.window.end)))
}

/// Returns those of `ids` that are events.
pub(super) fn events_among<'a>(
    ids: &'a [SubjectId],
    store: &'a Store,
    tree: &'a Tree,
) -> impl DoubleEndedIterator<Item = Event<'a>> {
    let events = ids.iter().filter(|id| matches!(id, SubjectId::Event(_)));
    events.map(|&id| Event { tree, subject: store.subject(id, tree.window.end) })
}

fn as_spans<'a>(
    tree: &'a Tree,
    subjects: impl Iterator<Item = Subject<'a>>,
) -> impl Iterator<Item = Span<'a>> {
    subjects.filter_map(|subject| Span::new(tree, subject))
}

impl fmt::Debug for Span<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", label(self.subject, usize::MAX))
    }
}

/// Formats the event's [log line](crate::guide::logs).
///
/// # Examples
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::warn!(target: "shop", attempt = 1, "declined");
/// assert_eq!(spans.trace().events().next().unwrap().to_string(), " WARN shop: declined attempt=1");
/// ```
impl fmt::Display for Event<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.subject.log_line())
    }
}

impl fmt::Debug for Event<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", label(self.subject, usize::MAX))
    }
}
