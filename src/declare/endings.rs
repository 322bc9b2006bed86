//! The methods that every builder has, written once: `starting_now`, `because`, and those that end a builder.

/// Defines `starting_now`. It goes in an `impl` block of a builder with `fn declaration(&mut self)`.
macro_rules! starting_now {
    () => {
        /// Ignores what happened before this call. A span that is already open still counts its later
        /// entries, exits and close, and `all_closed` and `each` take it in. A
        /// registry's assertions start at `finalize()` in any case.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::warn!("cache is cold");
        /// spans.any_event().starting_now().was_not_emitted().mandatory();
        /// ```
        pub fn starting_now(mut self) -> Self {
            self.declaration().start_now();
            self
        }
    };
}

/// Defines the endings. It goes in an `impl` block of a builder with `fn declaration(&mut self)` and
/// `fn into_parts(self) -> (Declaration, Expectation)`.
macro_rules! endings {
    () => {
        /// Gives a reason, for the report.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// spans.span("query").was_not_created().because("the answer is cached").mandatory();
        /// ```
        pub fn because(mut self, reason: impl Into<String>) -> Self {
            self.declaration().reason = Some(reason.into());
            self
        }

        /// Has the scope verify the assertion when it ends, whether or not the handle is kept. If the
        /// scope has ended already, it is checked now.
        ///
        /// # Panics
        ///
        /// On a registry, which never ends.
        ///
        /// ```should_panic
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// spans.span("charge").was_created().mandatory();
        /// drop(spans); // Panics: nothing was charged.
        /// ```
        #[track_caller]
        pub fn mandatory(mut self) -> $crate::Assertion {
            self.declaration().require_scope("mandatory()");
            self.finalize().into_mandatory()
        }

        /// Gives an assertion that is checked only when asked.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// let paid = spans.event("paid").was_emitted().finalize();
        /// assert!(!paid.try_assert());
        /// tracing::info!("paid");
        /// assert!(paid.try_assert());
        /// ```
        #[must_use = "this checks nothing until it is asked: use `mandatory()` to have the scope verify it"]
        #[track_caller]
        pub fn finalize(self) -> $crate::Assertion {
            let (declaration, expectation) = self.into_parts();
            declaration.finalize(expectation)
        }

        /// Checks now.
        ///
        /// # Panics
        ///
        /// With the report, if the assertion does not hold. Always on a registry, where it could have
        /// seen nothing yet.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!("paid");
        /// spans.event("paid").was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn assert(mut self) {
            self.declaration().require_scope("assert()");
            self.finalize().assert();
        }

        /// Blocks until the assertion holds, as [`Assertion::wait`](crate::Assertion::wait) does.
        ///
        /// # Panics
        ///
        /// With the report, at the timeout. On a registry, also if it holds before anything has happened.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// std::thread::spawn(spans.bind(|| tracing::info!("flushed")));
        /// spans.event("flushed").was_emitted().wait(std::time::Duration::from_secs(30));
        /// ```
        #[track_caller]
        pub fn wait(self, timeout: std::time::Duration) {
            let (mut declaration, expectation) = self.into_parts();
            if expectation.holds_from_the_start() {
                declaration.require_scope("wait()");
            }
            declaration.finalize(expectation).wait(timeout);
        }

        /// Waits on any executor, as [`Assertion::wait_async`](crate::Assertion::wait_async) does. If it is
        /// never awaited, it fails its scope.
        ///
        /// # Panics
        ///
        /// With the report, at the timeout. On a registry, also if it holds before anything has happened.
        ///
        /// ```
        /// # #[tokio::main(flavor = "current_thread")] async fn main() {
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tokio::spawn(async { tracing::info!("flushed") });
        /// spans.event("flushed").was_emitted().wait_async(std::time::Duration::from_secs(30)).await;
        /// # }
        /// ```
        #[must_use = "this checks nothing until it is awaited"]
        #[track_caller]
        pub fn wait_async(self, timeout: std::time::Duration) -> impl Future<Output = ()> + Send + use<> {
            let (mut declaration, expectation) = self.into_parts();
            if expectation.holds_from_the_start() {
                declaration.require_scope("wait_async()");
            }
            declaration.wait_async(expectation, timeout)
        }
    };
}

pub(super) use {endings, starting_now};
