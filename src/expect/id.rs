//! The ids with which the steps of a sequence say that they mean one and the same span.

use std::sync::atomic::{AtomicU64, Ordering};

/// A placeholder that makes several steps of a sequence refer to the same span.
///
/// Create one with [`id`]. Attach it to a matcher with [`with_id`](super::SpanMatcher::with_id), or pass
/// `&id` where a step takes a span.
///
/// # Examples
///
/// ```
/// # use tracing_span_assertions::expect;
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::info_span!("job").in_scope(|| ());
///
/// let job: expect::Id = expect::id();
/// spans.sequence().entered(expect::span("job").with_id(&job)).closed(&job).assert();
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Id(u64);

/// Returns a new [`Id`], which makes several steps of a sequence refer to the same span.
///
/// Without an id, two steps that both say `"job"` may match two different spans. With one, the sequence holds
/// only if a single span fits every place where the id is used.
///
/// You can use an id in several sequences, and it may stand for a different span in each. Any other kind of
/// assertion panics if it is given an id.
///
/// # Examples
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
