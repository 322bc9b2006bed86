//! A test fixture that asserts on `tracing` spans and events. Each test sees only its own, with no
//! global subscriber, and the guide says [on which threads](guide::threads).
//!
//! ```
//! use tracing::{Level, info, info_span};
//! use tracing_span_assertions::SpanAssertions;
//!
//! let spans = SpanAssertions::scope(); // Or take the rstest fixture `spans`.
//! spans.span("charge").with_field("amount", 30).was_closed_once().mandatory();
//! spans.any_event().at_or_above(Level::WARN).was_not_emitted().mandatory();
//!
//! info_span!("charge", amount = 30).in_scope(|| info!("paid"));
//! // `spans` drops here and verifies both.
//! ```
//!
//! [`SpanAssertions`] is the way in, and the [`guide`] is the manual.
//!
//! | feature | default | adds |
//! |---|---|---|
//! | `rstest` | on | The fixture `spans`. |
//! | `tokio` | on | The module `tokio`, with which a scope sees every thread of a runtime. |
//! | `log` | off | `ScopeOptions::with_log_records`. |

mod background;
mod capture;
mod declare;
mod describe;
pub mod expect;
mod fail;
pub mod guide;
mod lock;
mod registry;
mod scope;
mod settings;
mod store;
mod text;
pub mod trace;
mod verdict;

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

    pub use crate::declare::{
        Assertion, AssertionBuilder, Constrained, EventBuilder, NoCriteria, NoMatcher, SecretBuilder,
        SequenceBuilder,
    };
    pub use crate::registry::AssertionRegistry;
}

pub use assertion::{Assertion, AssertionBuilder, AssertionRegistry};
pub use registry::AssertionsLayer;
pub use scope::ScopeOptions;
pub use scope::SpanAssertions;
#[cfg(feature = "rstest")]
pub use scope::spans;
#[cfg(all(feature = "tokio", not(target_family = "wasm")))]
pub use scope::tokio;
pub use verdict::lint;
pub use verdict::lint::Lint;
pub use verdict::report::Failure;

pub mod prelude {
    //! All that the crate's root has but the module `tokio`, which in a glob would clash with tokio itself.
    //!
    //! ```test_harness
    //! use tracing_span_assertions::prelude::*;
    //!
    //! #[tokio::test]
    //! async fn payment_is_logged() {
    //!     let spans = SpanAssertions::scope();
    //!     tracing::info!("paid");
    //!     spans.event(expect::contains("paid")).was_emitted().assert();
    //! }
    //! ```

    #[cfg(feature = "rstest")]
    pub use crate::spans;
    pub use crate::{
        Assertion, AssertionBuilder, AssertionLayer, AssertionRegistry, AssertionsLayer, Failure, Lint,
        ScopeOptions, SpanAssertions, assertion, expect, guide, lint, own_process, trace,
    };
}

/// Another name for [`AssertionsLayer`].
///
/// ```
/// # use tracing_span_assertions::{AssertionLayer, AssertionRegistry};
/// # use tracing_subscriber::layer::SubscriberExt;
/// let subscriber = tracing_subscriber::registry().with(AssertionLayer::new(&AssertionRegistry::default()));
/// ```
pub type AssertionLayer<S> = AssertionsLayer<S>;

#[cfg(all(doctest, feature = "rstest", feature = "tokio"))]
#[doc = include_str!("../README.md")]
struct Readme;
