//! Read-only views of the spans and events in a [`Trace`](super::Trace).

use std::fmt;
use std::time::Duration;

use tracing::Metadata;

use super::outline::{Branch, Outline};
use super::pen::label;
use crate::fail::fail;
use crate::store::{ClockRanBack, MESSAGE, Store, Subject, SubjectId, Value};

/// A span in a [`Trace`](super::Trace).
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
    outline: &'a Outline,
    branch: &'a Branch,
    pub(crate) subject: Subject<'a>,
}

impl<'a> Span<'a> {
    fn new(outline: &'a Outline, subject: Subject<'a>) -> Option<Self> {
        Some(Self { outline, branch: outline.branch(subject.as_span()?), subject })
    }

    /// Its name.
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

    /// Its level, target, source line and declared fields.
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

    /// The latest value of a field, if it has one.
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

    /// The name and latest value of each field that has one, in order of declaration.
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

    /// Its parent, which may be a span of an outer scope.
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

    /// Its parent, that span's parent, and so on up to the root.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
    /// let trace = spans.trace();
    /// assert!(trace.spans().last().unwrap().ancestors().any(|span| span.name() == "checkout"));
    /// ```
    pub fn ancestors(&self) -> impl Iterator<Item = Span<'a>> + use<'a> {
        spans(self.outline, self.subject.ancestors())
    }

    /// The spans whose parent it is, in order of creation.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
    /// let trace = spans.trace();
    /// assert!(trace.spans().next().unwrap().children().map(|span| span.name()).eq(["charge"]));
    /// ```
    pub fn children(&self) -> impl DoubleEndedIterator<Item = Span<'a>> + use<'a> {
        spans_among(&self.branch.children, self.subject.store, self.outline)
    }

    /// The events whose parent it is, in order.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("charge").in_scope(|| tracing::info!("paid"));
    /// let trace = spans.trace();
    /// assert_eq!(trace.spans().next().unwrap().events().count(), 1);
    /// ```
    pub fn events(&self) -> impl DoubleEndedIterator<Item = Event<'a>> + use<'a> {
        events_among(&self.branch.children, self.subject.store, self.outline)
    }

    /// The spans it follows from, in the order they were linked.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let enqueue = tracing::info_span!("enqueue");
    /// tracing::info_span!("job").follows_from(&enqueue);
    /// let trace = spans.trace();
    /// assert!(trace.spans().last().unwrap().follows_from().map(|span| span.name()).eq(["enqueue"]));
    /// ```
    pub fn follows_from(&self) -> impl Iterator<Item = Span<'a>> + use<'a> {
        spans(self.outline, self.subject.causes())
    }

    /// How often it was entered.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let _entered = tracing::info_span!("charge").entered();
    /// let trace = spans.trace();
    /// assert_eq!(trace.spans().next().unwrap().times_entered(), 1);
    /// ```
    pub fn times_entered(&self) -> usize {
        self.branch.entered
    }

    /// How often it was exited.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let _entered = tracing::info_span!("charge").entered();
    /// let trace = spans.trace();
    /// assert_eq!(trace.spans().next().unwrap().times_exited(), 0);
    /// ```
    pub fn times_exited(&self) -> usize {
        self.branch.exited
    }

    /// Whether its last handle and its last child are gone.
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

    /// When it was created, from the opening of the outermost scope. `None` without a clock.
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

    /// From its creation to its close. `None` without a clock, and while it is open.
    ///
    /// # Panics
    ///
    /// If the clock gave its close an earlier time than its creation, since no duration would be true.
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
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::info_span!("charge").in_scope(|| tracing::info!("paid"));
/// let trace = spans.trace();
/// let paid = trace.events().next().unwrap();
/// assert_eq!(paid.message(), Some("paid"));
/// ```
#[derive(Clone, Copy)]
pub struct Event<'a> {
    outline: &'a Outline,
    pub(crate) subject: Subject<'a>,
}

impl<'a> Event<'a> {
    /// Its message, if it has one.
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

    /// Its level, target, source line and declared fields.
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

    /// The value of a field, if it has one.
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

    /// The name and value of each field that has one. The message is the field `message`.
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

    /// When it was emitted, from the opening of the outermost scope. `None` without a clock.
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

    /// The span it was emitted in.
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

    /// Its parent, that span's parent, and so on up to the root.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("charge").in_scope(|| tracing::info!("paid"));
    /// let trace = spans.trace();
    /// assert!(trace.events().next().unwrap().ancestors().map(|span| span.name()).eq(["charge"]));
    /// ```
    pub fn ancestors(&self) -> impl Iterator<Item = Span<'a>> + use<'a> {
        spans(self.outline, self.subject.ancestors())
    }
}

pub(super) fn spans_among<'a>(
    ids: &'a [SubjectId],
    store: &'a Store,
    outline: &'a Outline,
) -> impl DoubleEndedIterator<Item = Span<'a>> {
    ids.iter().filter_map(|&id| Span::new(outline, store.subject(id, outline.window.end)))
}

pub(super) fn events_among<'a>(
    ids: &'a [SubjectId],
    store: &'a Store,
    outline: &'a Outline,
) -> impl DoubleEndedIterator<Item = Event<'a>> {
    let events = ids.iter().filter(|id| matches!(id, SubjectId::Event(_)));
    events.map(|&id| Event { outline, subject: store.subject(id, outline.window.end) })
}

fn spans<'a>(
    outline: &'a Outline,
    subjects: impl Iterator<Item = Subject<'a>>,
) -> impl Iterator<Item = Span<'a>> {
    subjects.filter_map(|subject| Span::new(outline, subject))
}

impl fmt::Debug for Span<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", label(self.subject, usize::MAX))
    }
}

/// Its [line](crate::guide::logs).
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::warn!(target: "shop", attempt = 1, "declined");
/// assert_eq!(spans.trace().events().next().unwrap().to_string(), " WARN shop: declined attempt=1");
/// ```
impl fmt::Display for Event<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.subject.line())
    }
}

impl fmt::Debug for Event<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", label(self.subject, usize::MAX))
    }
}
