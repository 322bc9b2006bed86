//! The methods that add a condition, written once for the matchers and the builders.
//!
//! Each macro goes in an `impl` block of a type with `fn refine(self, clause: Clause) -> $refined`, in a file that
//! imports `IntoSpanMatcher`, and for events `IntoEventMatcher` too. They are macros and not a trait so that users
//! need no import.

/// The conditions for both spans and events. `$same_kind` is the trait of what `or` and `except` take.
macro_rules! shared_conditions {
    ($refined:ty, $same_kind:path) => {
        /// Widens the match to whatever `other` matches.
        ///
        /// A span or event then matches if it meets the conditions before `or`, or if it matches `other`.
        /// Conditions after `or` apply to both sides.
        ///
        /// For spans, `other` is a span's name or a
        /// [`SpanMatcher`](crate::expect::SpanMatcher#what-converts). For events, it is a whole message, a
        /// pattern or an [`EventMatcher`](crate::expect::EventMatcher#what-converts).
        ///
        /// # Panics
        ///
        /// On a builder, panics if `other` has a
        /// [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
        ///
        /// # Examples
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::warn!("expired");
        /// spans.event("declined").or("expired").at_level(tracing::Level::WARN).was_emitted_once().assert();
        /// ```
        #[track_caller]
        pub fn or(self, other: impl $same_kind) -> $refined {
            self.refine($crate::expect::Clause::Or(other.into().0))
        }

        /// Leaves out whatever `other` matches.
        ///
        /// For spans, `other` is a span's name or a
        /// [`SpanMatcher`](crate::expect::SpanMatcher#what-converts). For events, it is a whole message, a
        /// pattern or an [`EventMatcher`](crate::expect::EventMatcher#what-converts).
        ///
        /// In a sequence, `other` may contain an [`id`](crate::expect::id) only if an earlier step uses that
        /// id.
        ///
        /// # Panics
        ///
        /// On a builder, panics if `other` has a
        /// [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
        ///
        /// # Examples
        ///
        /// ```
        /// # use tracing_span_assertions::expect;
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::warn!("the file has the old format");
        /// spans.any_event().except(expect::contains("old format")).was_not_emitted().assert();
        /// ```
        #[track_caller]
        pub fn except(self, other: impl $same_kind) -> $refined {
            self.refine($crate::expect::Clause::Except(other.into().0))
        }

        /// Matches only spans or events with this name.
        ///
        /// An event's name is the one in its metadata, and not its message. This replaces any name that was
        /// given before.
        ///
        /// # Examples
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

        /// Matches only spans or events with exactly this target.
        ///
        /// A second call replaces the first. To include the targets below this one, use
        /// [`under_target`](Self::under_target).
        ///
        /// # Examples
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!(target: "db", "connected");
        /// spans.any_event().with_target("db").was_emitted().assert();
        /// ```
        ///
        /// This fails, because the target is longer:
        ///
        /// ```should_panic
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!(target: "db::pool", "connected");
        /// spans.any_event().with_target("db").was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn with_target<T: Into<String>>(self, target: T) -> $refined {
            let condition = $crate::expect::condition::Target(target.into());
            self.refine($crate::expect::Clause::on_callsite(condition))
        }

        /// Matches only spans or events whose target is `prefix` or a path below it.
        ///
        /// `shop::db` matches `shop::db` and `shop::db::pool`, but not `shop::dbx`.
        ///
        /// # Examples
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

        /// Matches only spans or events that come from the module `prefix` or a module below it.
        ///
        /// This looks at the module path in the metadata, so it also works for code that sets its own
        /// `target:`.
        ///
        /// # Examples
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

        /// Matches only spans or events at exactly this level.
        ///
        /// A second call replaces the first. To accept several levels, use [`at_or_above`](Self::at_or_above)
        /// or [`or`](Self::or).
        ///
        /// # Examples
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::debug_span!("parse");
        /// spans.span("parse").at_level(tracing::Level::DEBUG).was_created().assert();
        /// ```
        ///
        /// This fails, because `ERROR` has replaced `WARN`:
        ///
        /// ```should_panic
        /// # use tracing::Level;
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::warn!("declined");
        /// spans.any_event().at_level(Level::WARN).at_level(Level::ERROR).was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn at_level(self, level: tracing::Level) -> $refined {
            let condition = $crate::expect::condition::AtLevel(level);
            self.refine($crate::expect::Clause::on_callsite(condition))
        }

        /// Matches only spans or events at this level or a more severe one.
        ///
        /// For example, `Level::WARN` matches `WARN` and `ERROR`.
        ///
        /// # Examples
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

        /// Matches only spans or events whose field `name` has a value that matches `pattern`.
        ///
        /// `pattern` is a number, a range, a `bool`, a string or a
        /// [`Pattern`](crate::expect::Pattern#what-converts). For part of a text, use
        /// [`expect::contains`](crate::expect::contains). For another type, such as an enum, use
        /// [`expect::debug`](crate::expect::debug).
        ///
        /// The fields of enclosing spans do not count. For a field as an event's log line shows it, use
        /// [`with_context_field`](crate::expect::EventMatcher::with_context_field).
        ///
        /// A span is matched by the latest value of the field, even if the assertion counts creations or
        /// entries that came before that value. Only a step of a
        /// [sequence](crate::assertion::SequenceBuilder) sees the value that the span had at that step.
        ///
        /// `#[instrument(err, ret)]` does not put `error` or `return` on the span. It emits an event inside
        /// the span, with no message and with a field of that name.
        ///
        /// # Examples
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("charge", amount = 25).record("amount", 30);
        /// spans.span("charge").with_field("amount", 30).was_created().assert();
        /// ```
        ///
        /// This fails, because the value has been overwritten:
        ///
        /// ```should_panic
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("charge", amount = 25).record("amount", 30);
        /// spans.span("charge").with_field("amount", 25).was_created().assert();
        /// ```
        ///
        /// For the result of an instrumented function, ask about the event:
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// #[tracing::instrument(err, ret)]
        /// fn charge(amount: u32) -> Result<u32, &'static str> {
        ///     if amount > 100 { Err("declined") } else { Ok(amount) }
        /// }
        ///
        /// charge(30).unwrap();
        /// spans.any_event().with_parent("charge").with_field("return", 30).was_emitted().assert();
        /// charge(500).unwrap_err();
        /// spans.any_event().with_parent("charge").with_field("error", "declined").was_emitted().assert();
        /// ```
        #[doc(alias = "with_field_containing")]
        #[track_caller]
        pub fn with_field(
            self,
            name: impl Into<String>,
            pattern: impl $crate::expect::IntoPattern,
        ) -> $refined {
            let condition =
                $crate::expect::condition::HasField { name: name.into(), pattern: pattern.into() };
            self.refine($crate::expect::Clause::on_values(condition))
        }

        /// Matches only spans or events that have no value for the field `name`.
        ///
        /// The field is either not declared, or still `Empty`.
        ///
        /// This cannot tell whether a function with `#[instrument(err)]` failed, because `error` is then on
        /// an event inside the span. [`with_field`](Self::with_field) shows how to match that event.
        ///
        /// # Examples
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

        /// Matches only spans or events in which some value, under any name, matches `pattern`.
        ///
        /// `pattern` is a number, a range, a `bool`, a string or a
        /// [`Pattern`](crate::expect::Pattern#what-converts). Besides the fields, this searches an event's
        /// message, and values that `Span::record` has overwritten.
        ///
        /// It also searches the sources of an error that was recorded as a `&dyn Error`. An error that was
        /// recorded with `%`, `?` or `#[instrument(err)]` reaches a subscriber only as text, without its
        /// sources.
        ///
        /// To check that a secret does not leak, use [`secret`](crate::SpanAssertions::secret), which also
        /// finds it in other forms, such as hex.
        ///
        /// # Examples
        ///
        /// ```
        /// # use tracing_span_assertions::expect;
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::error!(error = "card declined");
        /// spans.any_event().with_any_field(expect::contains("declined")).was_emitted().assert();
        /// ```
        ///
        /// Here the text is only in the source of the error:
        ///
        /// ```
        /// # use std::{error::Error, fmt, io};
        /// # use tracing_span_assertions::expect;
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// # #[derive(Debug)]
        /// # struct SaveFailed { source: io::Error }
        /// # impl fmt::Display for SaveFailed {
        /// #     fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result { f.write_str("could not save") }
        /// # }
        /// # impl Error for SaveFailed {
        /// #     fn source(&self) -> Option<&(dyn Error + 'static)> { Some(&self.source) }
        /// # }
        /// let error = SaveFailed { source: io::Error::other("disk full") };
        /// tracing::error!(error = &error as &dyn Error);
        ///
        /// spans.any_event().with_field("error", "could not save").was_emitted().assert();
        /// spans.any_event().with_any_field("disk full").was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn with_any_field(self, pattern: impl $crate::expect::IntoPattern) -> $refined {
            let condition = $crate::expect::condition::AnyField(pattern.into());
            self.refine($crate::expect::Clause::on_values(condition))
        }

        /// Matches only spans or events that have no values besides those that the other conditions name.
        ///
        /// An event's message is a field too, so it is allowed only if a condition matches it. To allow
        /// fields without requiring them, use [`with_only_fields`](Self::with_only_fields).
        ///
        /// # Examples
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!(amount = 30, "paid");
        /// spans.event("paid").with_field("amount", 30).with_no_other_fields().was_emitted().assert();
        /// ```
        ///
        /// This fails, because the event also has `card`:
        ///
        /// ```should_panic
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!(amount = 30, card = "visa", "paid");
        /// spans.event("paid").with_field("amount", 30).with_no_other_fields().was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn with_no_other_fields(self) -> $refined {
            self.refine($crate::expect::Clause::on_values($crate::expect::condition::NoOtherFields))
        }

        /// Matches only spans or events in which every field that has a value is one of `names`.
        ///
        /// A listed field may be missing, and an event's message is always allowed. To require that no span
        /// or event has a field outside the list, put this condition in the matcher that you give to `each`.
        ///
        /// # Examples
        ///
        /// ```
        /// # use tracing_span_assertions::expect;
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!(job.id = 7, "started");
        /// spans.any_event().each(expect::any_event().with_only_fields(["job.id", "attempt"])).assert();
        /// ```
        ///
        /// This fails, because `email` is not in the list:
        ///
        /// ```should_panic
        /// # use tracing_span_assertions::expect;
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!(job.id = 7, email = "ann@example.com", "started");
        /// spans.any_event().each(expect::any_event().with_only_fields(["job.id", "attempt"])).assert();
        /// ```
        #[track_caller]
        pub fn with_only_fields(self, names: impl IntoIterator<Item = impl AsRef<str>>) -> $refined {
            let names = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
            self.refine($crate::expect::Clause::on_values($crate::expect::condition::OnlyFields(names)))
        }

        /// Matches only spans or events whose direct parent matches `parent`.
        ///
        /// `parent` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts). To
        /// accept any ancestor, use [`within`](Self::within).
        ///
        /// # Panics
        ///
        /// On a builder, panics if `parent` has a
        /// [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
        ///
        /// # Examples
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
        /// spans.span("charge").with_parent("checkout").was_created().assert();
        /// ```
        ///
        /// This fails, because `checkout` is the grandparent of the event:
        ///
        /// ```should_panic
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// let _checkout = tracing::info_span!("checkout").entered();
        /// tracing::info_span!("charge").in_scope(|| tracing::info!("paid"));
        /// spans.event("paid").with_parent("checkout").was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn with_parent(self, parent: impl IntoSpanMatcher) -> $refined {
            let relation = $crate::expect::Relation::Parent($crate::expect::ParentSource::Either);
            self.refine($crate::expect::Clause::Relative(relation, parent.into().0))
        }

        /// Matches only spans or events whose direct parent matches `parent` and was named with `parent:`.
        ///
        /// `parent` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts). If it
        /// does not matter how the parent was chosen, use [`with_parent`](Self::with_parent).
        ///
        /// # Panics
        ///
        /// On a builder, panics if `parent` has a
        /// [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
        ///
        /// # Examples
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
            self.refine($crate::expect::Clause::Relative(relation, parent.into().0))
        }

        /// Matches only spans or events whose direct parent matches `parent` and was taken from the current
        /// span.
        ///
        /// `parent` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts). If it
        /// does not matter how the parent was chosen, use [`with_parent`](Self::with_parent).
        ///
        /// # Panics
        ///
        /// On a builder, panics if `parent` has a
        /// [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
        ///
        /// # Examples
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
        /// spans.span("charge").with_contextual_parent("checkout").was_created().assert();
        /// ```
        #[track_caller]
        pub fn with_contextual_parent(self, parent: impl IntoSpanMatcher) -> $refined {
            let relation = $crate::expect::Relation::Parent($crate::expect::ParentSource::Contextual);
            self.refine($crate::expect::Clause::Relative(relation, parent.into().0))
        }

        /// Matches only spans or events that have no parent, and so are roots.
        ///
        /// # Examples
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("checkout").in_scope(|| tracing::info_span!("charge"));
        /// spans.any_span().without_parent().was_created_exactly(1).assert();
        /// ```
        #[doc(alias = "is_root")]
        #[track_caller]
        pub fn without_parent(self) -> $refined {
            self.refine($crate::expect::Clause::Root($crate::expect::Root(
                $crate::expect::ParentSource::Either,
            )))
        }

        /// Matches only spans or events that have no parent because the code said `parent: None`.
        ///
        /// To accept any root, use [`without_parent`](Self::without_parent).
        ///
        /// # Examples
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

        /// Matches only spans or events that have no parent because there was no current span.
        ///
        /// To accept any root, use [`without_parent`](Self::without_parent).
        ///
        /// # Examples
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

        /// Matches only spans or events that are inside a span that matches `ancestor`, at any depth.
        ///
        /// `ancestor` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts). To
        /// require the direct parent, use [`with_parent`](Self::with_parent).
        ///
        /// # Panics
        ///
        /// On a builder, panics if `ancestor` has a
        /// [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
        ///
        /// # Examples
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
            self.refine($crate::expect::Clause::Relative(relation, ancestor.into().0))
        }

        /// Matches only spans or events that have any ancestor with this name.
        ///
        /// Despite the method's name, that span need not be the direct parent: this is the same as
        /// [`within(name)`](Self::within). To require the direct parent, use
        /// [`with_parent`](Self::with_parent).
        ///
        /// # Examples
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

        /// Matches only spans that declare the field `name`, even if it is still `Empty`.
        ///
        /// To require a value, use [`with_field`](Self::with_field) with
        /// [`expect::any_value`](crate::expect::any_value).
        ///
        /// # Examples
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

        /// Matches only spans that `Span::follows_from` has linked to a span that matches `cause`.
        ///
        /// `cause` is a span's name or a [`SpanMatcher`](crate::expect::SpanMatcher#what-converts). That span
        /// must have been open when the link was made.
        ///
        /// # Panics
        ///
        /// On a builder, panics if `cause` has a
        /// [condition that the assertion cannot check](crate::expect::SpanMatcher#limits).
        ///
        /// # Examples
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
            self.refine($crate::expect::Clause::Relative(relation, cause.into().0))
        }

        /// Matches only spans that have closed, and whose time from creation to close is in `range`.
        ///
        /// A span that is still open never matches, however old it is. In a sequence, a span therefore
        /// matches only in its `closed` step and in later steps.
        ///
        /// If the clock ran backwards while a span was open, an assertion that needs the span's duration
        /// fails and says so.
        ///
        /// # Panics
        ///
        /// An assertion with this condition panics as you declare it, if the scope has no
        /// [clock](crate::ScopeOptions::with_clock) or if it is on an
        /// [`AssertionRegistry`](crate::AssertionRegistry).
        ///
        /// # Examples
        ///
        /// ```
        /// # use std::time::Duration;
        /// # use tracing::Instrument;
        /// # use tracing_span_assertions::SpanAssertions;
        /// # #[tokio::main(flavor = "current_thread", start_paused = true)] async fn main() {
        /// let spans = SpanAssertions::options().with_clock(tokio::time::Instant::now).scope();
        /// let secs = Duration::from_secs;
        ///
        /// tokio::time::sleep(secs(3)).instrument(tracing::info_span!("query")).await;
        /// spans.span("query").lasting(secs(2)..secs(5)).was_closed_once().assert();
        /// # }
        /// ```
        #[track_caller]
        pub fn lasting(self, range: impl std::ops::RangeBounds<std::time::Duration>) -> $refined {
            let condition = $crate::expect::condition::Lasting($crate::expect::Interval::new(range));
            self.refine($crate::expect::Clause::on_values(condition))
        }

        /// Matches only the span that `id` stands for in a sequence.
        ///
        /// Use the same [`id`](crate::expect::id) in several steps to say that they are about one span.
        ///
        /// # Panics
        ///
        /// Any assertion other than a sequence panics as you declare it with this condition.
        ///
        /// # Examples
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

        /// Matches only events whose message matches `pattern`.
        ///
        /// `pattern` is a string, which must be the whole message, or a
        /// [`Pattern`](crate::expect::Pattern#what-converts) such as
        /// [`expect::contains`](crate::expect::contains).
        ///
        /// # Examples
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!("paid {}", 30);
        /// spans.any_event().with_message("paid 30").was_emitted().assert();
        /// ```
        ///
        /// This fails, because the string is only part of the message:
        ///
        /// ```should_panic
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info!("paid {}", 30);
        /// spans.any_event().with_message("paid").was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn with_message(self, pattern: impl $crate::expect::IntoPattern) -> $refined {
            self.with_field($crate::store::MESSAGE, pattern)
        }

        /// Matches only events whose log line has a value for the field `name` that matches `pattern`.
        ///
        /// That is the event's own value, or else that of the nearest enclosing span which had one, **as it was when
        /// the event was emitted**. [`within`](Self::within) reads a span's latest values instead, which is right for
        /// a status that is recorded at the end.
        ///
        /// # Examples
        ///
        /// ```
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("conn", tenant = "b").in_scope(|| tracing::info!("query"));
        /// spans.event("query").with_context_field("tenant", "b").was_emitted().assert();
        /// ```
        ///
        /// This fails, because the line had no tenant yet:
        ///
        /// ```should_panic
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// let conn = tracing::info_span!("conn", tenant = tracing::field::Empty).entered();
        /// tracing::info!("query");
        /// conn.record("tenant", "b");
        /// spans.event("query").with_context_field("tenant", "b").was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn with_context_field(
            self,
            name: impl Into<String>,
            pattern: impl $crate::expect::IntoPattern,
        ) -> $refined {
            let field = $crate::expect::condition::HasField { name: name.into(), pattern: pattern.into() };
            self.refine($crate::expect::Clause::on_values($crate::expect::condition::ContextField(field)))
        }

        /// Matches only events whose formatted log line matches `pattern`.
        ///
        /// The [log line](crate::guide::logs) has the event's level, spans, target, message and fields, as
        /// `tracing_subscriber::fmt` prints them without time or colour. `pattern` is a string, which must be
        /// the whole line, or a [`Pattern`](crate::expect::Pattern#what-converts) such as
        /// [`expect::contains`](crate::expect::contains).
        ///
        /// # Examples
        ///
        /// ```
        /// # use tracing_span_assertions::expect;
        /// # let spans = tracing_span_assertions::SpanAssertions::scope();
        /// tracing::info_span!("import", row = 0).in_scope(|| tracing::warn!("skipped"));
        /// spans.any_event().with_line(expect::contains("WARN import{row=0}")).was_emitted().assert();
        /// ```
        #[track_caller]
        pub fn with_line(self, pattern: impl $crate::expect::IntoPattern) -> $refined {
            let condition = $crate::expect::condition::LineMatches(pattern.into());
            self.refine($crate::expect::Clause::on_values(condition))
        }
    };
}

pub(crate) use {event_conditions, shared_conditions, span_conditions};
