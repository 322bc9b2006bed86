//! A stand-in for tokio whose runtimes let a scope see all of their threads.
//!
//! Name this module in the `crate` option of tokio's own attribute. All but [`runtime::Builder`] is tokio's
//! own. The module needs the feature `tokio`, which is on by default. The [guide](crate::guide::threads) has
//! more.
//!
//! # Examples
//!
//! ```test_harness
//! use tracing_span_assertions::SpanAssertions;
//!
//! #[tokio::test(crate = "tracing_span_assertions::tokio", flavor = "multi_thread")]
//! async fn every_thread_is_seen() {
//!     let spans = SpanAssertions::scope();
//!     spans.event("flushed").was_emitted_exactly(2).mandatory();
//!
//!     tokio::spawn(async { tracing::info!("flushed") }).await.unwrap();
//!     tokio::task::spawn_blocking(|| tracing::info!("flushed")).await.unwrap();
//! }
//! ```
//!
//! # Rare limits
//!
//! `SpanTrace` and OpenTelemetry find their layers through a span's dispatcher. If a span was created on a
//! runtime's thread outside any other span, its dispatcher leads to whichever scope is open now. So ask such
//! a span only while its own scope is open. From those threads, the two cannot find a global subscriber's
//! layers.

#[doc(hidden)]
pub use ::tokio::*;

pub mod runtime {
    //! A stand-in for `tokio::runtime`, with a [`Builder`] that prepares the threads.
    //!
    //! # Examples
    //!
    //! ```
    //! use tracing_span_assertions::{SpanAssertions, tokio};
    //!
    //! let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    //! let spans = SpanAssertions::scope();
    //!
    //! runtime.block_on(runtime.spawn_blocking(|| tracing::info!("compressed"))).unwrap();
    //! spans.event("compressed").was_emitted().assert();
    //! ```

    #[doc(hidden)]
    pub use ::tokio::runtime::*;

    /// Creates tokio's own builders, prepared so that a scope sees the threads of their runtimes.
    ///
    /// Each thread of such a runtime records into the scope that is open on the calling thread, now or later.
    ///
    /// The runtime must belong to that one test. Calling `on_thread_start` on the builder undoes the
    /// preparation.
    ///
    /// # Examples
    ///
    /// ```
    /// use tracing_span_assertions::SpanAssertions;
    /// use tracing_span_assertions::tokio::runtime::Builder;
    ///
    /// let runtime = Builder::new_multi_thread().build().unwrap();
    /// let spans = SpanAssertions::scope();
    ///
    /// runtime.block_on(runtime.spawn(async { tracing::info!("flushed") })).unwrap();
    /// spans.event("flushed").was_emitted().assert();
    /// ```
    #[derive(Debug)]
    #[non_exhaustive]
    pub struct Builder;

    impl Builder {
        /// Returns a builder for a runtime with worker threads.
        ///
        /// # Examples
        ///
        /// ```
        /// # use tracing_span_assertions::tokio::runtime::Builder;
        /// let runtime = Builder::new_multi_thread().worker_threads(2).build().unwrap();
        /// assert_eq!(runtime.metrics().num_workers(), 2);
        /// ```
        #[must_use]
        pub fn new_multi_thread() -> ::tokio::runtime::Builder {
            prepared(::tokio::runtime::Builder::new_multi_thread())
        }

        /// Returns a builder for a runtime whose only other threads are those of `spawn_blocking`.
        ///
        /// # Examples
        ///
        /// ```
        /// # use tracing_span_assertions::tokio::runtime::Builder;
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// let runtime = Builder::new_current_thread().build().unwrap();
        /// runtime.block_on(runtime.spawn_blocking(|| tracing::info!("flushed"))).unwrap();
        /// spans.event("flushed").was_emitted().assert();
        /// ```
        #[must_use]
        pub fn new_current_thread() -> ::tokio::runtime::Builder {
            prepared(::tokio::runtime::Builder::new_current_thread())
        }
    }

    fn prepared(mut builder: ::tokio::runtime::Builder) -> ::tokio::runtime::Builder {
        builder.on_thread_start(crate::capture::subscriber::runtime_relay::runtime_hook());
        builder
    }
}
