//! What every builder holds.

use std::panic::Location;
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, thread};

use super::assertion::Assertion;
use super::owner::Owner;
use crate::capture::process::explain_use_after_rerun;
use crate::expect::{Conditions, ID_OUTSIDE_SEQUENCE, NO_CLOCK};
use crate::fail::fail;
use crate::store::LINKS_KEPT;
use crate::verdict::Evaluation;
use crate::verdict::Moment;
use crate::verdict::check::Check;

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
        if owner.has_moved() {
            explain_use_after_rerun("an assertion");
        }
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

    /// For a matcher outside a sequence.
    #[track_caller]
    pub(super) fn vet(&mut self, conditions: &Conditions) {
        if conditions.uses_ids() {
            self.refuse(format_args!("{ID_OUTSIDE_SEQUENCE}"));
        }
        if conditions.uses_time() {
            self.require_clock("lasting");
        }
    }

    #[track_caller]
    pub(super) fn require_clock(&mut self, method: &str) {
        self.require_whole_trace(method);
        if self.owner.recorder.clock.is_none() {
            self.refuse(format_args!("{NO_CLOCK}"));
        }
    }

    #[track_caller]
    pub(super) fn require_whole_trace(&mut self, method: &str) {
        if !self.owner.is_scope() {
            self.refuse(format_args!(
                "`{method}` needs a whole trace, and an `AssertionRegistry` forgets: use `SpanAssertions::scope()`"
            ));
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
        if !self.owner.is_scope() && check.claim().follows_more_links_than(LINKS_KEPT) {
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

    /// The future counts as a builder that was never ended, until it is first polled.
    #[track_caller]
    pub(super) fn wait_async(
        self,
        check: Box<dyn Check>,
        timeout: Duration,
    ) -> impl Future<Output = ()> + Send + use<> {
        let (owner, declared_at, start) = (self.owner.clone(), self.declared_at, self.start);
        let waiting = self.finalize(check).wait_async(timeout);
        let mut unpolled = Self { owner, declared_at, start, reason: None, is_ended: false };
        async move {
            unpolled.is_ended = true;
            drop(unpolled);
            waiting.await;
        }
    }

    /// The panic is the failure, so the scope need not report the builder as well.
    #[track_caller]
    pub(super) fn refuse(&mut self, why: fmt::Arguments<'_>) -> ! {
        self.is_ended = true;
        fail(why.to_string())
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
