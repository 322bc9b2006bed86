//! The methods that add a condition, written once for the matchers and the builders.
//!
//! Each macro goes in an `impl` block of a type with
//! `fn refine(self, condition: Condition) -> $refined`. They are not a trait so that
//! users need no import.

macro_rules! shared_conditions {
    ($refined:ty, $same_kind:path) => {
        /// The conditions so far hold, or `other` matches. Conditions that follow apply to both.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::warn!("expired");
        /// spans.event("declined").or("expired").at_level(tracing::Level::WARN).was_emitted_once().assert();
        /// ```
        #[track_caller]
        pub fn or(self, other: impl $same_kind) -> $refined {
            self.refine($crate::expect::Condition::Or(other.into_matcher().0))
        }

        /// `other` does not match. An id in `other` must have been bound by an earlier step of its sequence.
        ///
        /// ```
        /// # use tracing_span_assertions::expect;
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::warn!("the file has the old format");
        /// spans.any_event().except(expect::contains("old format")).was_not_emitted().assert();
        /// ```
        #[track_caller]
        pub fn except(self, other: impl $same_kind) -> $refined {
            self.refine($crate::expect::Condition::Except(other.into_matcher().0))
        }

        /// The name is `name`, replacing any given before. An event's name is the one in its metadata,
        /// not its message.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("charge");
        /// spans.build().with_name("charge").was_created().assert();
        /// ```
        #[track_caller]
        pub fn with_name<N: Into<String>>(self, name: N) -> $refined {
            let condition = $crate::expect::SiteCondition::Name(name.into());
            self.refine($crate::expect::Condition::Site(condition))
        }

        /// The target is `target`, replacing any given before.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!(target: "db", "connected");
        /// spans.any_event().with_target("db").was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn with_target<T: Into<String>>(self, target: T) -> $refined {
            let condition = $crate::expect::SiteCondition::Target(target.into());
            self.refine($crate::expect::Condition::Site(condition))
        }

        /// The target is `prefix` or lies below it: `a::b` covers `a::b::c`, but not `a::bc`.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!(target: "db::pool", "connected");
        /// spans.any_event().under_target("db").was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn under_target(self, prefix: impl Into<String>) -> $refined {
            let condition = $crate::expect::SiteCondition::UnderTarget(prefix.into());
            self.refine($crate::expect::Condition::Site(condition))
        }

        /// The module path is `prefix` or lies below it, whatever the target is.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!(target: "db", "connected");
        /// spans.any_event().in_module(module_path!()).was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn in_module(self, prefix: impl Into<String>) -> $refined {
            let condition = $crate::expect::SiteCondition::InModule(prefix.into());
            self.refine($crate::expect::Condition::Site(condition))
        }

        /// The level is `level`, replacing any given before.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::debug_span!("parse");
        /// spans.span("parse").at_level(tracing::Level::DEBUG).was_created().assert();
        /// ```
        #[track_caller]
        pub fn at_level(self, level: tracing::Level) -> $refined {
            let condition = $crate::expect::SiteCondition::Level(level);
            self.refine($crate::expect::Condition::Site(condition))
        }

        /// The level is `level` or a more severe one.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::error!("out of stock");
        /// spans.any_event().at_or_above(tracing::Level::WARN).was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn at_or_above(self, level: tracing::Level) -> $refined {
            let condition = $crate::expect::SiteCondition::AtOrAbove(level);
            self.refine($crate::expect::Condition::Site(condition))
        }

        /// The field has a value that matches. For a type that is no [`Pattern`](crate::expect::Pattern),
        /// such as an enum, use [`expect::debug`](crate::expect::debug).
        ///
        /// A span's latest value counts, also for its earlier steps. Only a step of a sequence sees
        /// the value as it was then.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("charge", amount = 25).record("amount", 30);
        /// spans.span("charge").with_field("amount", 30).was_created().assert();
        /// ```
        #[track_caller]
        pub fn with_field(
            self,
            name: impl Into<String>,
            pattern: impl $crate::expect::IntoPattern,
        ) -> $refined {
            let condition = $crate::expect::FieldCondition::Has(name.into(), pattern.into_pattern());
            self.refine($crate::expect::Condition::Field(condition))
        }

        /// The field has no value: it is not declared, or still `Empty`.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("charge", error = tracing::field::Empty);
        /// spans.span("charge").without_field("error").was_closed().assert();
        /// ```
        #[track_caller]
        pub fn without_field(self, name: impl Into<String>) -> $refined {
            self.refine($crate::expect::Condition::Field($crate::expect::FieldCondition::Lacks(name.into())))
        }

        /// Some value matches. That includes the message, the sources of an error, and values that
        /// were overwritten since. To look for a secret, use [`secret`](crate::SpanAssertions::secret).
        ///
        /// ```
        /// # use tracing_span_assertions::expect;
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::error!(error = "card declined");
        /// spans.any_event().with_any_field(expect::contains("declined")).was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn with_any_field(self, pattern: impl $crate::expect::IntoPattern) -> $refined {
            let condition = $crate::expect::FieldCondition::Any(pattern.into_pattern());
            self.refine($crate::expect::Condition::Field(condition))
        }

        /// Only the fields that this matcher names have values. A matched message counts as named.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!(amount = 30, "paid");
        /// spans.event("paid").with_field("amount", 30).with_no_other_fields().was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn with_no_other_fields(self) -> $refined {
            self.refine($crate::expect::Condition::Field($crate::expect::FieldCondition::NoOthers))
        }

        /// The direct parent matches.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
        /// spans.span("charge").with_parent("checkout").was_created().assert();
        /// ```
        #[track_caller]
        pub fn with_parent(self, parent: impl $crate::expect::IntoSpanMatcher) -> $refined {
            let relation = $crate::expect::Relation::Parent($crate::expect::Via::Either);
            self.refine($crate::expect::Condition::Relative(relation, parent.into_matcher().0))
        }

        /// The direct parent matches, and was given with `parent:`.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// let checkout = tracing::info_span!("checkout");
        /// tracing::info!(parent: &checkout, "paid");
        /// spans.event("paid").with_explicit_parent("checkout").was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn with_explicit_parent(self, parent: impl $crate::expect::IntoSpanMatcher) -> $refined {
            let relation = $crate::expect::Relation::Parent($crate::expect::Via::Explicit);
            self.refine($crate::expect::Condition::Relative(relation, parent.into_matcher().0))
        }

        /// The direct parent matches, and was the current span.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
        /// spans.span("charge").with_contextual_parent("checkout").was_created().assert();
        /// ```
        #[track_caller]
        pub fn with_contextual_parent(self, parent: impl $crate::expect::IntoSpanMatcher) -> $refined {
            let relation = $crate::expect::Relation::Parent($crate::expect::Via::Contextual);
            self.refine($crate::expect::Condition::Relative(relation, parent.into_matcher().0))
        }

        /// There is no parent.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
        /// spans.any_span().without_parent().was_created_exactly(1).assert();
        /// ```
        #[track_caller]
        pub fn without_parent(self) -> $refined {
            self.refine($crate::expect::Condition::Root($crate::expect::Root($crate::expect::Via::Either)))
        }

        /// There is no parent, because of `parent: None`.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!(parent: None, "job");
        /// spans.span("job").with_explicit_root().was_created().assert();
        /// ```
        #[track_caller]
        pub fn with_explicit_root(self) -> $refined {
            self.refine($crate::expect::Condition::Root($crate::expect::Root($crate::expect::Via::Explicit)))
        }

        /// There is no parent, because no span was current.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("job");
        /// spans.span("job").with_contextual_root().was_created().assert();
        /// ```
        #[track_caller]
        pub fn with_contextual_root(self) -> $refined {
            self.refine($crate::expect::Condition::Root($crate::expect::Root(
                $crate::expect::Via::Contextual,
            )))
        }

        /// Some ancestor matches.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// let _checkout = tracing::info_span!("checkout").entered();
        /// tracing::info_span!("charge").in_scope(|| tracing::info!("paid"));
        /// spans.event("paid").within("checkout").was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn within(self, ancestor: impl $crate::expect::IntoSpanMatcher) -> $refined {
            let relation = $crate::expect::Relation::Ancestor;
            self.refine($crate::expect::Condition::Relative(relation, ancestor.into_matcher().0))
        }

        /// Some ancestor, not only the direct parent, has this name.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// let _checkout = tracing::info_span!("checkout").entered();
        /// tracing::info_span!("charge").in_scope(|| tracing::info!("paid"));
        /// spans.event("paid").with_parent_name("checkout").was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn with_parent_name<N: Into<String>>(self, name: N) -> $refined {
            self.within(name.into())
        }
    };
}

macro_rules! span_conditions {
    ($refined:ty) => {
        $crate::expect::shared_conditions!($refined, $crate::expect::IntoSpanMatcher);

        /// The span declares this field, even if only as `Empty`.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("charge", receipt = tracing::field::Empty);
        /// spans.span("charge").with_span_field("receipt").was_created().assert();
        /// ```
        #[track_caller]
        pub fn with_span_field<N: Into<String>>(self, name: N) -> $refined {
            let condition = $crate::expect::SiteCondition::Declares(name.into());
            self.refine($crate::expect::Condition::Site(condition))
        }

        /// The span follows from one that matches, and that was open when they were linked.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// let enqueue = tracing::info_span!("enqueue");
        /// tracing::info_span!("job").follows_from(&enqueue);
        /// spans.span("job").follows_from("enqueue").was_created().assert();
        /// ```
        #[track_caller]
        pub fn follows_from(self, cause: impl $crate::expect::IntoSpanMatcher) -> $refined {
            let relation = $crate::expect::Relation::Cause;
            self.refine($crate::expect::Condition::Relative(relation, cause.into_matcher().0))
        }

        /// The span has closed, and the time since its creation was in `range`. In a sequence, it is so only from
        /// the step `closed` on.
        ///
        /// # Panics
        ///
        /// As it is declared, without [`with_clock`](crate::ScopeOptions::with_clock).
        ///
        /// ```
        /// # use std::time::{Duration, Instant};
        /// let spans = tracing_span_assertions::SpanAssertions::options().with_clock(Instant::now).scope();
        /// tracing::info_span!("query");
        /// spans.span("query").lasting(Duration::from_secs(60)..).was_not_closed().assert();
        /// ```
        #[track_caller]
        pub fn lasting(self, range: impl std::ops::RangeBounds<std::time::Duration>) -> $refined {
            let condition = $crate::expect::FieldCondition::Lasting($crate::expect::Interval::new(range));
            self.refine($crate::expect::Condition::Field(condition))
        }

        /// The span is the one that [`id`](crate::expect::id) stands for. Only a sequence takes such a
        /// matcher: anywhere else the declaration panics.
        ///
        /// ```
        /// # use tracing_span_assertions::expect;
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("job").in_scope(|| ());
        /// let job = expect::id();
        /// spans.sequence().entered(expect::span("job").with_id(&job)).closed(&job).assert();
        /// ```
        #[track_caller]
        pub fn with_id(self, id: &$crate::expect::Id) -> $refined {
            self.refine($crate::expect::Condition::Id(id.clone()))
        }
    };
}

macro_rules! event_conditions {
    ($refined:ty) => {
        $crate::expect::shared_conditions!($refined, $crate::expect::IntoEventMatcher);

        /// The message matches.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!("paid {}", 30);
        /// spans.any_event().with_message("paid 30").was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn with_message(self, pattern: impl $crate::expect::IntoPattern) -> $refined {
            self.with_field($crate::store::MESSAGE, pattern)
        }

        /// The event's [line](crate::guide::logs) matches: its level, spans, target and fields, as `fmt` prints them.
        ///
        /// ```
        /// # use tracing_span_assertions::expect;
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("import", row = 0).in_scope(|| tracing::warn!("skipped"));
        /// spans.any_event().with_line(expect::contains("WARN import{row=0}")).was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn with_line(self, pattern: impl $crate::expect::IntoPattern) -> $refined {
            let condition = $crate::expect::FieldCondition::Line(pattern.into_pattern());
            self.refine($crate::expect::Condition::Field(condition))
        }
    };
}

pub(crate) use {event_conditions, shared_conditions, span_conditions};
