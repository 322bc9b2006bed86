//! What every builder holds, and the ways to end one.

use std::panic::Location;
use std::sync::Arc;
use std::{fmt, thread};

use super::assertion::Assertion;
use super::owner::Owner;
use crate::check::{Check, Evaluation};
use crate::expect::{Conditions, ID_OUTSIDE_SEQUENCE};
use crate::report::Moment;
use crate::store::LINKS_KEPT;

pub(super) struct Declaration {
    owner: Arc<Owner>,
    declared_at: &'static Location<'static>,
    start: Moment,
    pub(super) reason: Option<String>,
    is_ended: bool,
}

impl Declaration {
    #[track_caller]
    pub(super) fn new(owner: &Arc<Owner>) -> Self {
        Self {
            owner: owner.clone(),
            declared_at: Location::caller(),
            start: owner.opening(),
            reason: None,
            is_ended: false,
        }
    }

    pub(super) fn start_now(&mut self) {
        self.start = self.owner.now();
    }

    #[track_caller]
    pub(super) fn reject_ids(&mut self, conditions: &Conditions) {
        if conditions.uses_ids() {
            self.refuse(format_args!("{ID_OUTSIDE_SEQUENCE}"));
        }
    }

    #[track_caller]
    pub(super) fn require_scope(&mut self, ending: &str) {
        if !self.owner.is_scope() {
            self.refuse(format_args!(
                "`{ending}` means nothing on an `AssertionRegistry`, which counts from `finalize()` on and never \
                 ends: use `SpanAssertions::scope()`, or call `finalize()` before the code runs and check it after"
            ));
        }
    }

    #[track_caller]
    pub(super) fn finalize(mut self, check: Box<dyn Check>) -> Assertion {
        if !self.owner.is_scope() && check.claim().link_depth() > LINKS_KEPT {
            self.refuse(format_args!(
                "an `AssertionRegistry` remembers causes only {LINKS_KEPT} `follows_from` links back: nest fewer, \
                 or use `SpanAssertions::scope()`"
            ));
        }
        self.is_ended = true;
        let (declared_at, reason) = (self.declared_at, self.reason.take());
        let starting_at = |start| Arc::new(Evaluation::new(check, start, declared_at, reason));
        let evaluation = match self.owner.is_scope() {
            true => starting_at(self.start),
            false => self
                .owner
                .recorder
                .add_reader(|store| starting_at(Moment { position: store.end(), ..self.start })),
        };
        Assertion { owner: self.owner.clone(), evaluation }
    }

    /// The panic is the failure, so the scope need not report the builder as well.
    #[track_caller]
    fn refuse(&mut self, why: fmt::Arguments<'_>) -> ! {
        self.is_ended = true;
        panic!("{why}")
    }
}

impl Drop for Declaration {
    fn drop(&mut self) {
        let is_reported = self.is_ended
            || !self.owner.is_scope()
            || self.owner.with_ledger(|ledger| ledger.never_ended.push(self.declared_at)).is_some();
        assert!(
            is_reported || thread::panicking(),
            "{}:{}: this assertion was never ended, so it checks nothing, and it outlived its scope: end it with \
             `mandatory()`, `assert()` or `finalize()`",
            self.declared_at.file(),
            self.declared_at.line(),
        );
    }
}

impl fmt::Debug for Declaration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "declared at {}", self.declared_at)
    }
}

/// `starting_now`, for a builder in any state with `fn declaration(&mut self)`.
macro_rules! starting_now {
    () => {
        /// Ignores what happened before this call. A span that is already open still counts its later
        /// entries, exits and close, and [`all_closed`](crate::AssertionBuilder::all_closed) waits
        /// for it. A registry's assertions start at `finalize()` in any case.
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

/// The endings, for a builder with `fn declaration(&mut self)` and `fn into_parts(self)`.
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
            let (declaration, check) = self.into_parts();
            declaration.finalize(Box::new(check))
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
    };
}

pub(super) use {endings, starting_now};
