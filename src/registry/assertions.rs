//! The registry, on which assertions are declared.

use std::fmt;
use std::sync::Arc;

use crate::declare::{Owner, entry_points};

/// Declares assertions on whatever its [`AssertionsLayer`](crate::AssertionsLayer)s see, under a subscriber of your own.
///
/// Prefer [`SpanAssertions`](crate::SpanAssertions), which keeps parallel tests apart. This is for a
/// global subscriber, and for code written for `tracing-fluent-assertions` 0.3.
///
/// Its assertions count from `finalize()` on, and are checked only when asked. It forgets closed
/// spans and past events, so it can live in a `static`. The [guide](crate::guide::registry) has more.
///
/// ```
/// use tracing_span_assertions::{AssertionRegistry, AssertionsLayer};
/// use tracing_subscriber::layer::SubscriberExt;
///
/// let registry = AssertionRegistry::default();
/// let subscriber = tracing_subscriber::registry().with(AssertionsLayer::new(&registry));
/// tracing::subscriber::set_global_default(subscriber).unwrap();
///
/// let flushed = registry.span("flush").was_closed().finalize();
/// std::thread::spawn(|| drop(tracing::info_span!("flush"))).join().unwrap();
/// flushed.assert();
/// ```
#[derive(Clone)]
pub struct AssertionRegistry {
    pub(super) owner: Arc<Owner>,
}

impl AssertionRegistry {
    entry_points!(
        "# use tracing_span_assertions::{AssertionRegistry, AssertionsLayer};
# use tracing_subscriber::layer::SubscriberExt;
# let spans = AssertionRegistry::default();
# let _default = tracing::subscriber::set_default(tracing_subscriber::registry().with(AssertionsLayer::new(&spans)));"
    );
}

impl Default for AssertionRegistry {
    fn default() -> Self {
        Self { owner: Owner::for_registry() }
    }
}

impl fmt::Debug for AssertionRegistry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AssertionRegistry").finish_non_exhaustive()
    }
}
