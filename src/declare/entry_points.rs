//! The methods that start a builder, written once for the scope and the registry.

/// Defines them. It goes in an `impl` block of a type with a field `owner: Arc<Owner>`. `$open` is the code that binds
/// `spans` in the examples.
macro_rules! entry_points {
    ($open:literal) => {
        /// Starts an assertion on the spans that match. A string is a span's name.
        ///
        /// ```
        #[doc = $open]
        /// let charged = spans.span("charge").was_created().finalize();
        /// tracing::info_span!("charge");
        /// charged.assert();
        /// ```
        #[track_caller]
        pub fn span(
            &self,
            matcher: impl $crate::expect::IntoSpanMatcher,
        ) -> $crate::AssertionBuilder<$crate::assertion::NoCriteria> {
            $crate::AssertionBuilder::new(&self.owner, matcher.into_matcher().0)
        }

        /// Starts an assertion on every span, until conditions are added.
        ///
        /// ```
        #[doc = $open]
        /// let no_leak = spans.any_span().all_closed().finalize();
        /// drop(tracing::info_span!("charge"));
        /// no_leak.assert();
        /// ```
        #[track_caller]
        pub fn any_span(&self) -> $crate::AssertionBuilder<$crate::assertion::NoCriteria> {
            self.span($crate::expect::any_span())
        }

        /// Starts an assertion on spans, which takes no criterion before it has a condition.
        ///
        /// ```
        #[doc = $open]
        /// let queried = spans.build().with_target("db").was_created().finalize();
        /// tracing::info_span!(target: "db", "query");
        /// queried.assert();
        /// ```
        #[track_caller]
        pub fn build(&self) -> $crate::AssertionBuilder<$crate::assertion::NoMatcher> {
            $crate::AssertionBuilder::new(&self.owner, $crate::expect::any_span().0)
        }

        /// Starts an assertion on the events that match. A string is an event's exact message.
        ///
        /// ```
        #[doc = $open]
        /// let paid = spans.event("paid").was_emitted().finalize();
        /// tracing::info!("paid");
        /// paid.assert();
        /// ```
        #[track_caller]
        pub fn event(
            &self,
            matcher: impl $crate::expect::IntoEventMatcher,
        ) -> $crate::assertion::EventBuilder<$crate::assertion::NoCriteria> {
            $crate::assertion::EventBuilder::new(&self.owner, matcher.into_matcher().0)
        }

        /// Starts an assertion on every event, until conditions are added.
        ///
        /// ```
        #[doc = $open]
        /// let quiet = spans.any_event().at_or_above(tracing::Level::WARN).was_not_emitted().finalize();
        /// tracing::info!("paid");
        /// quiet.assert();
        /// ```
        #[track_caller]
        pub fn any_event(&self) -> $crate::assertion::EventBuilder<$crate::assertion::NoCriteria> {
            self.event($crate::expect::any_event())
        }

        /// Starts an assertion that a string, bytes or an integer was not recorded.
        ///
        /// It searches the messages and fields of spans and events, overwritten values, and the sources
        /// of errors. The [guide](crate::guide::matching#secrets) lists the spellings that it knows.
        ///
        /// # Panics
        ///
        /// If `value` is empty.
        ///
        /// ```
        #[doc = $open]
        /// let is_safe = spans.secret("hunter2").was_not_recorded().finalize();
        /// tracing::info!(user = "ann", "logged in");
        /// is_safe.assert();
        /// ```
        #[track_caller]
        pub fn secret(
            &self,
            value: impl $crate::expect::IntoSecret,
        ) -> $crate::assertion::SecretBuilder<$crate::assertion::NoCriteria> {
            $crate::assertion::SecretBuilder::new(&self.owner, value.to_secret())
        }

        /// Starts an assertion that steps happen in order.
        ///
        /// ```
        #[doc = $open]
        /// let in_order = spans.sequence().event("reserved").event("paid").finalize();
        /// tracing::info!("reserved");
        /// tracing::info!("paid");
        /// in_order.assert();
        /// ```
        #[track_caller]
        pub fn sequence(&self) -> $crate::assertion::SequenceBuilder<$crate::assertion::NoCriteria> {
            $crate::assertion::SequenceBuilder::new(&self.owner)
        }
    };
}

pub(crate) use entry_points;
