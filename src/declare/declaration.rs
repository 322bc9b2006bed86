//! The part that all builders have in common: where the assertion was declared, and on which scope or registry.
//!
//! It refuses what that scope or registry cannot check. If it is dropped before the builder is ended, it fails the
//! scope, since an assertion without an ending would check nothing.

use std::panic::Location;
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, thread};

use super::assertion::Assertion;
use super::owner::Owner;
use crate::capture::process::explain_use_after_rerun;
use crate::expect::{Expectation, ID_OUTSIDE_SEQUENCE, Matcher, NO_CLOCK};
use crate::fail::{fail, fail_at};
use crate::store::LINKS_KEPT;
use crate::verdict::{Evaluation, Moment};

pub(super) struct Declaration {
    owner: Arc<Owner>,
    declared_at: &'static Location<'static>,
    /// The moment from which the assertion counts.
    start: Moment,
    /// The text that was given to `because`.
    pub(super) reason: Option<String>,
    is_ended: bool,
}

impl Declaration {
    #[track_caller]
    pub(super) fn new(owner: &Arc<Owner>) -> Self {
        if owner.runs_in_another_process() {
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

    /// Refuses a matcher that uses an id, which only a sequence can bind, or that needs a clock which is not there.
    #[track_caller]
    pub(super) fn refuse_if_unusable(&mut self, matcher: &Matcher) {
        if matcher.uses_ids() {
            self.refuse(format_args!("{ID_OUTSIDE_SEQUENCE}"));
        }
        if matcher.uses_clock() {
            self.require_clock("lasting");
        }
    }

    /// Puts the `matcher` that was given to `method`, which is `per`, `after` or `before`, into its `place`.
    #[track_caller]
    pub(super) fn put_once(&mut self, method: &str, matcher: Matcher, place: &mut Option<Matcher>) {
        self.require_whole_trace(method);
        self.refuse_if_unusable(&matcher);
        if place.replace(matcher).is_some() {
            self.refuse(format_args!("`{method}` was given twice: narrow its matcher with `within` instead"));
        }
    }

    #[track_caller]
    pub(super) fn require_clock(&mut self, method: &str) {
        self.require_whole_trace(method);
        if self.owner.recorder.clock.is_none() {
            self.refuse(format_args!("{NO_CLOCK}"));
        }
    }

    /// Refuses `method` on a registry, which keeps only the latest part of its trace.
    #[track_caller]
    pub(super) fn require_whole_trace(&mut self, method: &str) {
        if !self.owner.is_scope() {
            self.refuse(format_args!(
                "`{method}` needs a whole trace, and an `AssertionRegistry` forgets: use `SpanAssertions::scope()`"
            ));
        }
    }

    /// Refuses on a registry an `ending` that could never fail there.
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
    pub(super) fn finalize(mut self, expectation: Expectation) -> Assertion {
        if !self.owner.is_scope() && expectation.link_depth() > LINKS_KEPT {
            self.refuse(format_args!(
                "an `AssertionRegistry` remembers causes only {LINKS_KEPT} `follows_from` links back: nest fewer, \
                 or use `SpanAssertions::scope()`"
            ));
        }
        self.is_ended = true;
        let (declared_at, reason) = (self.declared_at, self.reason.take());
        let starting_at = |start| Arc::new(Evaluation::new(expectation, start, declared_at, reason));
        let evaluation = match self.owner.is_scope() {
            true => starting_at(self.start),
            // A registry must let the assertion read each step before it forgets that step.
            false => self
                .owner
                .recorder
                .add_reader(|store| starting_at(Moment { position: store.end(), ..self.start })),
        };
        Assertion { owner: self.owner.clone(), evaluation }
    }

    /// Ends the builder with a future that waits. Until that is first polled it counts as a builder without an ending,
    /// so a forgotten `.await` fails the scope. From then until it ends, the scope lists it for the lints.
    #[track_caller]
    pub(super) fn wait_async(
        self,
        expectation: Expectation,
        timeout: Duration,
    ) -> impl Future<Output = ()> + Send + use<> {
        let (owner, declared_at, start) = (self.owner.clone(), self.declared_at, self.start);
        let assertion = self.finalize(expectation);
        let waiting = assertion.wait_async(timeout);
        let mut unpolled = Self { owner, declared_at, start, reason: None, is_ended: false };
        async move {
            unpolled.is_ended = true;
            drop(unpolled);
            let Assertion { owner, evaluation } = assertion;
            let forget = || {
                owner.with_ledger(|ledger| ledger.unfinished_waits.retain(|it| !Arc::ptr_eq(it, &evaluation)))
            };
            owner.with_ledger(|ledger| ledger.unfinished_waits.push(evaluation.clone()));
            // A wait that has timed out has failed the test already.
            let _on_failure = scopeguard::guard((), |()| _ = thread::panicking().then(forget));
            waiting.await;
            forget();
        }
    }

    /// Fails the test for a misuse. The builder counts as ended, so that the scope does not report it a second time.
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
        if !is_reported && !thread::panicking() {
            fail_at(
                self.declared_at,
                format!(
                    "{}:{}: this assertion was never ended, so it checks nothing, and it outlived its scope: end it \
                 with `mandatory()`, `assert()` or `finalize()`",
                    self.declared_at.file(),
                    self.declared_at.line(),
                ),
            );
        }
    }
}

impl fmt::Debug for Declaration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "declared at {}", self.declared_at)
    }
}
