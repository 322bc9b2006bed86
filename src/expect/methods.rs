//! The methods that add a condition, written once for the matchers and the builders.
//!
//! Each macro goes in an `impl` block of a type with `fn refine(self, clause: Clause) -> $refined`, in a file that
//! imports `IntoSpanMatcher`, and for events `IntoEventMatcher` too. They are macros and not a trait so that users
//! need no import.

/// The conditions for both spans and events. `$same_kind` is the trait of what `or` and `except` take.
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
            self.refine($crate::expect::Clause::Or(other.into_matcher().0))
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
            self.refine($crate::expect::Clause::Except(other.into_matcher().0))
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
            let condition = $crate::expect::condition::Named(name.into());
            self.refine($crate::expect::Clause::on_callsite(condition))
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
            let condition = $crate::expect::condition::Target(target.into());
            self.refine($crate::expect::Clause::on_callsite(condition))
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
            let condition = $crate::expect::condition::UnderTarget(prefix.into());
            self.refine($crate::expect::Clause::on_callsite(condition))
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
            let condition = $crate::expect::condition::InModule(prefix.into());
            self.refine($crate::expect::Clause::on_callsite(condition))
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
            let condition = $crate::expect::condition::AtLevel(level);
            self.refine($crate::expect::Clause::on_callsite(condition))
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
            let condition = $crate::expect::condition::AtOrAbove(level);
            self.refine($crate::expect::Clause::on_callsite(condition))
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
            let condition =
                $crate::expect::condition::HasField { name: name.into(), pattern: pattern.into_pattern() };
            self.refine($crate::expect::Clause::on_values(condition))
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
            self.refine($crate::expect::Clause::on_values($crate::expect::condition::WithoutField(
                name.into(),
            )))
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
            let condition = $crate::expect::condition::AnyField(pattern.into_pattern());
            self.refine($crate::expect::Clause::on_values(condition))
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
            self.refine($crate::expect::Clause::on_values($crate::expect::condition::NoOtherFields))
        }

        /// Requires that every field which has a value is one of `names`.
        ///
        /// A listed field need not be there, and an event's message is always allowed. Give it to `each` to say that no
        /// span or event has a field outside the list.
        ///
        /// # Examples
        ///
        /// ```
        /// # use tracing_span_assertions::expect;
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!(job.id = 7, "started");
        /// spans.any_event().each(expect::any_event().with_only_fields(["job.id", "attempt"])).assert();
        /// ```
        #[track_caller]
        pub fn with_only_fields(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> $refined {
            let names = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
            self.refine($crate::expect::Clause::on_values($crate::expect::condition::OnlyFields(names)))
        }

        /// The direct parent matches.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
        /// spans.span("charge").with_parent("checkout").was_created().assert();
        /// ```
        #[track_caller]
        pub fn with_parent(self, parent: impl IntoSpanMatcher) -> $refined {
            let relation = $crate::expect::Relation::Parent($crate::expect::ParentSource::Either);
            self.refine($crate::expect::Clause::Relative(relation, parent.into_matcher().0))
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
        pub fn with_explicit_parent(self, parent: impl IntoSpanMatcher) -> $refined {
            let relation = $crate::expect::Relation::Parent($crate::expect::ParentSource::Explicit);
            self.refine($crate::expect::Clause::Relative(relation, parent.into_matcher().0))
        }

        /// The direct parent matches, and was the current span.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
        /// spans.span("charge").with_contextual_parent("checkout").was_created().assert();
        /// ```
        #[track_caller]
        pub fn with_contextual_parent(self, parent: impl IntoSpanMatcher) -> $refined {
            let relation = $crate::expect::Relation::Parent($crate::expect::ParentSource::Contextual);
            self.refine($crate::expect::Clause::Relative(relation, parent.into_matcher().0))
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
            self.refine($crate::expect::Clause::Root($crate::expect::Root(
                $crate::expect::ParentSource::Either,
            )))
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
            self.refine($crate::expect::Clause::Root($crate::expect::Root(
                $crate::expect::ParentSource::Explicit,
            )))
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
            self.refine($crate::expect::Clause::Root($crate::expect::Root(
                $crate::expect::ParentSource::Contextual,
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
        pub fn within(self, ancestor: impl IntoSpanMatcher) -> $refined {
            let relation = $crate::expect::Relation::Ancestor;
            self.refine($crate::expect::Clause::Relative(relation, ancestor.into_matcher().0))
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

/// The conditions for spans.
macro_rules! span_conditions {
    ($refined:ty) => {
        $crate::expect::shared_conditions!($refined, IntoSpanMatcher);

        /// The span declares this field, even if only as `Empty`.
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("charge", receipt = tracing::field::Empty);
        /// spans.span("charge").with_span_field("receipt").was_created().assert();
        /// ```
        #[track_caller]
        pub fn with_span_field<N: Into<String>>(self, name: N) -> $refined {
            let condition = $crate::expect::condition::DeclaresField(name.into());
            self.refine($crate::expect::Clause::on_callsite(condition))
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
        pub fn follows_from(self, cause: impl IntoSpanMatcher) -> $refined {
            let relation = $crate::expect::Relation::Cause;
            self.refine($crate::expect::Clause::Relative(relation, cause.into_matcher().0))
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
            let condition = $crate::expect::condition::Lasting($crate::expect::Interval::new(range));
            self.refine($crate::expect::Clause::on_values(condition))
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
            self.refine($crate::expect::Clause::Id(id.clone()))
        }
    };
}

/// The conditions for events.
macro_rules! event_conditions {
    ($refined:ty) => {
        $crate::expect::shared_conditions!($refined, IntoEventMatcher);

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
            let condition = $crate::expect::condition::LineMatches(pattern.into_pattern());
            self.refine($crate::expect::Clause::on_values(condition))
        }
    };
}

pub(crate) use {event_conditions, shared_conditions, span_conditions};
