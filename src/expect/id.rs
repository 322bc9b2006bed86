//! The ids with which the steps of a sequence say that they mean one and the same span.

use std::sync::atomic::{AtomicU64, Ordering};

/// Stands for one span throughout a sequence. See [`id`].
///
/// ```
/// # use tracing_span_assertions::expect;
/// let request: expect::Id = expect::id();
/// let matcher = expect::span("request").with_id(&request);
/// assert_eq!(matcher.to_string(), "span \"request\" with an id");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Id(u64);

/// A new id. It binds to the span of the first step that uses it, and later steps mean that span.
///
/// A sequence holds if there is any span that the id can stand for. Each sequence binds it anew.
///
/// ```
/// # use tracing_span_assertions::{SpanAssertions, expect};
/// # let spans = SpanAssertions::scope();
/// let (first, _second) = (tracing::info_span!("job", n = 1), tracing::info_span!("job", n = 2));
/// first.in_scope(|| tracing::info!("done"));
///
/// let job = expect::id();
/// let done = expect::event("done").with_parent(&job);
/// let created = |n| spans.sequence().created(expect::span("job").with_field("n", n).with_id(&job));
/// assert!(created(1).event(&done).finalize().try_assert());
/// assert!(!created(2).event(&done).finalize().try_assert());
/// ```
pub fn id() -> Id {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    Id(NEXT.fetch_add(1, Ordering::Relaxed))
}
