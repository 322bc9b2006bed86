//! tokio, with runtimes whose every thread a scope can see. Needs the feature `tokio`, which is on by
//! default.
//!
//! Name this module in the `crate` option of tokio's own attribute:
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
//! All but [`runtime::Builder`] is tokio's own. The [guide](crate::guide::threads) has more.
//!
//! `SpanTrace` and OpenTelemetry find their layers through a span's dispatcher. For a span made on a
//! runtime's thread outside any other, that leads to the scope that is open now. So ask such a span only
//! while its own scope is open. They cannot find a global subscriber's layers from those threads.

#[doc(hidden)]
pub use ::tokio::*;

pub mod runtime {
    //! `tokio::runtime`, with a [`Builder`] that prepares the threads.

    #[doc(hidden)]
    pub use ::tokio::runtime::*;

    /// Gives tokio's own builder, prepared so that each thread of the runtime records into the scope
    /// that is open on the calling thread, now or later.
    ///
    /// The runtime must belong to that one test. Calling `on_thread_start` on the builder undoes the
    /// preparation.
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
        /// A builder for a runtime with worker threads.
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

        /// A builder for a runtime whose only other threads are those of `spawn_blocking`.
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
