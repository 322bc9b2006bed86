//! Defines [`AssertionRegistry`], on which assertions are declared.
//!
//! Its methods come from the macro that also gives a scope its own, so the two cannot drift apart.

use std::fmt;
use std::sync::Arc;

use crate::declare::{Owner, entry_points};

/// A place to declare assertions on the spans and events of a subscriber of your own.
///
/// Add an [`AssertionsLayer`](crate::AssertionsLayer) to the subscriber, and the registry sees what that layer
/// sees. Use it with a global subscriber, or for code that was written for `tracing-fluent-assertions` 0.3.
/// Otherwise prefer [`SpanAssertions`](crate::SpanAssertions), which keeps parallel tests apart.
///
/// An assertion on a registry counts from its `finalize()` on, and is checked only when you ask. The registry
/// forgets closed spans and past events, so it can live in a `static`. The [guide](crate::guide::registry) has
/// more.
///
/// # Examples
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
