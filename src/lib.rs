//! Test the spans and events that your code records with [`tracing`].
//!
//! A test opens a *scope*, of type [`SpanAssertions`], which records until it is dropped. Each test sees only its
//! own spans and events, also when tests run in parallel, and there is no subscriber to set up.
//!
//! # Examples
//!
//! ```
//! use tracing::{Level, info, info_span};
//! use tracing_span_assertions::prelude::*;
//!
//! let spans = SpanAssertions::scope(); // With rstest, take the argument `spans: SpanAssertions` instead.
//! spans.span("charge").with_field("amount", 30).was_closed_once().mandatory();
//! spans.any_event().at_or_above(Level::WARN).was_not_emitted().mandatory();
//!
//! info_span!("charge", amount = 30).in_scope(|| info!("paid"));
//! // `spans` is dropped here, and checks both assertions.
//! ```
//!
//! An assertion says which spans or events it is about (`span("charge")`), adds any conditions (`with_field`),
//! says what must be true of them (`was_closed_once`), and ends with when to check that (`mandatory`). If it
//! fails, the report shows what came closest, and everything that the scope recorded.
//!
//! A scope records the thread that opened it. For [other threads](guide::threads), a test needs one more line.
//!
//! # Where to look
//!
//! | to | read |
//! |---|---|
//! | Write a first test | [Getting started](guide::getting_started) |
//! | Catch every change to your telemetry | [The contract](guide::contract) |
//! | Copy an example | [Recipes](guide::recipes) |
//! | Find a condition, a pattern or a way to count | [Matching and counting](guide::matching) |
//! | Find out why a test does not do what you expect | [Troubleshooting](guide::troubleshooting) |
//! | Move from `tracing-test` or a similar crate | [Migrating](guide::migrating) |
//! | See all the pages | The [`guide`] |
//!
//! # Features
//!
//! | feature | default | what it adds |
//! |---|---|---|
//! | `rstest` | on | The rstest fixture `spans`. |
//! | `tokio` | on | The module `tokio`, which lets a scope record every thread of a runtime. |
//! | `contract` | off | `SpanAssertions::contract`, which checks all telemetry against one generated file. |
//! | `log` | off | `ScopeOptions::with_log_records`, which lets a scope record the `log` crate. |

// docs.rs builds with a nightly compiler and sets `docsrs`. Each item there then shows the feature that it needs.
#![cfg_attr(docsrs, feature(doc_cfg))]

mod background;
mod capture;
#[cfg(feature = "contract")]
mod contract;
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
    //! The types that build and check an assertion.
    //!
    //! Their pages list every method that an assertion can use: [`AssertionBuilder`] for spans, [`EventBuilder`]
    //! for events, [`SequenceBuilder`] for order and [`SecretBuilder`] for secrets. You need to import them only to
    //! write a helper function that takes or returns one.
    //!
    //! A builder's type parameter is [`NoMatcher`], [`NoCriteria`] or [`Constrained`]. It tracks what the builder
    //! has been told so far, so that an assertion which could never fail does not compile.
    //!
    //! # Examples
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

    #[cfg(feature = "contract")]
    pub use crate::declare::ContractAssertionBuilder;
    pub use crate::declare::{
        Assertion, AssertionBuilder, Constrained, EventBuilder, NoCriteria, NoMatcher, SecretBuilder,
        SequenceBuilder, TraceAssertionBuilder,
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
    //! Everything that a test needs, for `use tracing_span_assertions::prelude::*`.
    //!
    //! Most tests use [`SpanAssertions`], the rstest fixture `spans`, the module [`expect`], the macro
    //! [`own_process!`] and [`Lint`]. The prelude also has everything else at the crate's root, except the module
    //! `tokio`, which would make `#[tokio::test]` ambiguous. It has nothing of `tracing` or rstest, so import
    //! `Level` and `rstest` from those crates.
    //!
    //! # Examples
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
/// # Examples
///
/// ```
/// # use tracing_span_assertions::{AssertionLayer, AssertionRegistry};
/// # use tracing_subscriber::layer::SubscriberExt;
/// let subscriber = tracing_subscriber::registry().with(AssertionLayer::new(&AssertionRegistry::default()));
/// ```
pub type AssertionLayer<S> = AssertionsLayer<S>;

#[cfg(all(doctest, feature = "contract", feature = "rstest", feature = "tokio"))]
#[doc = include_str!("../README.md")]
struct Readme;
