//! The methods that every builder has, written once: `starting_now`, `because`, and those that end a builder.

/// Defines `starting_now`. It goes in an `impl` block of a builder with `fn declaration(&mut self)`.
macro_rules! starting_now {
    () => {
        /// Makes the assertion ignore everything that happened before this call.
        ///
        /// Without it, an assertion sees everything since the scope opened, wherever in the test you write
        /// it.
        ///
        /// A span that is already open does not count as created. Its later entries, exits and close do
        /// count, and [`all_closed`](crate::AssertionBuilder::all_closed) and
        /// [`each`](crate::AssertionBuilder::each) include it.
        ///
        /// On an [`AssertionRegistry`](crate::AssertionRegistry) this changes nothing, because assertions
        /// there always start at `finalize()`.
        ///
        /// # Examples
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
        /// Adds your own reason for the assertion, which the report shows if it fails.
        ///
        /// # Examples
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// spans.span("query").was_not_created().because("the answer is cached").mandatory();
        /// tracing::info_span!("query");
        ///
        /// let report = spans.verify().unwrap_err().to_string();
        /// assert!(report.contains("the answer is cached"));
        /// ```
        pub fn because(mut self, reason: impl Into<String>) -> Self {
            self.declaration().reason = Some(reason.into());
            self
        }

        /// Makes the scope check the assertion when the scope is dropped.
        ///
        /// You can call this before or after the code under test runs. You need not keep the
        /// [`Assertion`](crate::Assertion) that it returns. If the scope has already ended, the assertion is
        /// checked at once.
        ///
        /// # Panics
        ///
        /// Panics on an [`AssertionRegistry`](crate::AssertionRegistry), which has no end at which to check.
        /// Also panics if the scope has already ended and the assertion does not hold.
        ///
        /// # Examples
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// spans.span("charge").was_created().mandatory();
        /// tracing::info_span!("charge");
        /// drop(spans);
        /// ```
        ///
        /// Without the span, dropping the scope panics:
        ///
        /// ```should_panic
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// spans.span("charge").was_created().mandatory();
        /// drop(spans);
        /// ```
        #[track_caller]
        pub fn mandatory(mut self) -> $crate::Assertion {
            self.declaration().require_scope("mandatory()");
            self.finalize().into_mandatory()
        }

        /// Returns an [`Assertion`](crate::Assertion) that is checked only when you ask it.
        ///
        /// The scope does not check it at the end. For that, use [`mandatory`](Self::mandatory).
        ///
        /// # Panics
        ///
        /// On an [`AssertionRegistry`](crate::AssertionRegistry), panics if the assertion follows more than 8
        /// `follows_from` links in a row.
        ///
        /// # Examples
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

        /// Checks the assertion now, and panics if it does not hold.
        ///
        /// Call it after the code under test has run.
        ///
        /// # Panics
        ///
        /// Panics with a report if the assertion does not hold.
        ///
        /// Always panics on an [`AssertionRegistry`](crate::AssertionRegistry), where a new assertion has
        /// seen nothing yet. There, call [`finalize`](Self::finalize) before the code runs, and check the
        /// result afterwards.
        ///
        /// # Examples
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!("paid");
        /// spans.event("paid").was_emitted().assert();
        /// ```
        ///
        /// This fails, because the check comes before the event:
        ///
        /// ```should_panic
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// spans.event("paid").was_emitted().assert();
        /// tracing::info!("paid");
        /// ```
        #[track_caller]
        pub fn assert(mut self) {
            self.declaration().require_scope("assert()");
            self.finalize().assert();
        }

        /// Blocks this thread until the assertion holds.
        ///
        /// This is short for [`finalize`](Self::finalize) followed by
        /// [`Assertion::wait`](crate::Assertion::wait). In an async test, use
        /// [`wait_async`](Self::wait_async).
        ///
        /// # Panics
        ///
        /// Panics with a report if the assertion still does not hold when `timeout` has passed or the scope has ended.
        ///
        /// On an [`AssertionRegistry`](crate::AssertionRegistry), also panics if the assertion holds before
        /// anything has happened, as `was_not_emitted()` does. Such a wait would check nothing.
        ///
        /// # Examples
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

        /// Returns a future that completes when the assertion holds.
        ///
        /// It works on any executor, as [`Assertion::wait_async`](crate::Assertion::wait_async) does. If you
        /// forget to await it, the scope fails the test.
        ///
        /// # Panics
        ///
        /// The future panics with a report if the assertion still does not hold when `timeout` has passed or
        /// the scope has ended.
        ///
        /// On an [`AssertionRegistry`](crate::AssertionRegistry), the call panics if the assertion holds
        /// before anything has happened, as `was_not_emitted()` does. Such a wait would check nothing.
        ///
        /// # Examples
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
