//! The methods that start a builder, written once for the scope and the registry.

/// Defines them. It goes in an `impl` block of a type with a field `owner: Arc<Owner>`. `$open` is the code that binds
/// `spans` in the examples.
macro_rules! entry_points {
    ($open:literal) => {
        /// Starts an assertion on the spans that have a given name, or that match a matcher.
        ///
        /// `matcher` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts). The
        /// [builder](crate::AssertionBuilder) that this returns has the methods that complete the assertion.
        ///
        /// # Panics
        ///
        /// Panics if `matcher` has a
        /// [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
        ///
        /// # Examples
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
            $crate::AssertionBuilder::new(&self.owner, matcher.into().0)
        }

        /// Starts an assertion on all spans.
        ///
        /// Add conditions, such as [`with_target`](crate::AssertionBuilder::with_target), to narrow it to
        /// some of them.
        ///
        /// # Examples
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

        /// Starts an assertion on spans that you then select with conditions.
        ///
        /// It differs from [`any_span`](Self::any_span) only in that the compiler requires at least one
        /// condition, such as [`with_name`](crate::AssertionBuilder::with_name), before a criterion such as
        /// `was_created`.
        ///
        /// # Examples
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

        /// Starts an assertion on the events that have a given message, or that match a matcher.
        ///
        /// `matcher` is a whole message, a pattern or an
        /// [`EventMatcher`](crate::expect::EventMatcher#what-converts). For part of a message, use
        /// [`expect::contains`](crate::expect::contains). The [builder](crate::assertion::EventBuilder) that
        /// this returns has the methods that complete the assertion.
        ///
        /// # Panics
        ///
        /// Panics if `matcher` has a
        /// [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
        ///
        /// # Examples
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
            $crate::assertion::EventBuilder::new(&self.owner, matcher.into().0)
        }

        /// Starts an assertion on all events.
        ///
        /// Add conditions, such as [`at_or_above`](crate::assertion::EventBuilder::at_or_above), to narrow it
        /// to some of them.
        ///
        /// # Examples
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

        /// Starts an assertion that a secret value appears in no span and no event.
        ///
        /// `value` is a string (`&str`, `String`), bytes (`&[u8]`, `[u8; N]`, `Vec<u8>`), an integer of any
        /// type, or a reference to one of those.
        ///
        /// The assertion searches every message and field. That includes the sources of errors, and values
        /// that `Span::record` has overwritten. It also finds the secret in some other forms, such as hex or
        /// a list of bytes, which the [guide](crate::guide::matching#secrets) lists.
        ///
        /// # Panics
        ///
        /// Panics if `value` is empty.
        ///
        /// # Examples
        ///
        /// ```
        #[doc = $open]
        /// let is_safe = spans.secret("hunter2").was_not_recorded().finalize();
        /// tracing::info!(user = "ann", "logged in");
        /// is_safe.assert();
        /// ```
        #[doc(alias = "never_contains")]
        #[track_caller]
        pub fn secret(
            &self,
            value: impl $crate::expect::IntoSecret,
        ) -> $crate::assertion::SecretBuilder<$crate::assertion::NoCriteria> {
            $crate::assertion::SecretBuilder::new(&self.owner, value.to_secret())
        }

        /// Starts an assertion that things happen in a given order.
        ///
        /// List the steps with the methods of the [builder](crate::assertion::SequenceBuilder) that this
        /// returns.
        ///
        /// # Examples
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
