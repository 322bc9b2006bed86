//! A test fixture that asserts on `tracing` spans and events.

mod check;
mod dispatch;
mod entry_points;
pub mod expect;
#[cfg(feature = "rstest")]
mod fixture;
mod layer;
mod options;
mod registry;
mod report;
mod scope;
pub mod trace;

pub mod assertion {
    //! The builders and their type states, for code that passes them around.
    //!
    //! ```
    //! use tracing_span_assertions::SpanAssertions;
    //! use tracing_span_assertions::assertion::{Assertion, AssertionBuilder, NoCriteria};
    //!
    //! fn ran_once(builder: AssertionBuilder<NoCriteria>) -> Assertion {
    //!     builder.was_created_exactly(1).was_closed_exactly(1).mandatory()
    //! }
    //!
    //! let spans = SpanAssertions::scope();
    //! ran_once(spans.span("job"));
    //! tracing::info_span!("job");
    //! ```

    pub use crate::check::{
        Assertion, AssertionBuilder, Constrained, EventBuilder, NoCriteria, NoMatcher, SequenceBuilder,
    };
    pub use crate::registry::AssertionRegistry;
}

pub use assertion::{Assertion, AssertionBuilder, AssertionRegistry};
#[cfg(feature = "rstest")]
pub use fixture::spans;
pub use layer::AssertionsLayer;
pub use options::ScopeOptions;
pub use report::Failure;
pub use scope::SpanAssertions;

/// Another name for [`AssertionsLayer`].
///
/// ```
/// # use tracing_span_assertions::{AssertionLayer, AssertionRegistry};
/// # use tracing_subscriber::layer::SubscriberExt;
/// let subscriber = tracing_subscriber::registry().with(AssertionLayer::new(&AssertionRegistry::default()));
/// ```
pub type AssertionLayer<S> = AssertionsLayer<S>;
