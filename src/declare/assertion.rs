//! The handle to a finished declaration.

use std::fmt;
use std::panic::Location;
use std::sync::{Arc, Mutex};

use super::declaration::Declaration;
use super::owner::Owner;
use crate::check::{Check, Evaluation};
use crate::record::{Watcher, lock};
use crate::report::{Failure, Finding};
use crate::store::{Renumbering, SpanIndex, StepReader, Store};

/// An assertion that can be checked at any time, from any thread. Each check reads only what is new.
///
/// Once its scope has ended, the answer is final.
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// let closed = spans.span("job").was_closed().finalize();
///
/// let job = tracing::info_span!("job");
/// assert!(!closed.try_assert());
/// drop(job);
/// closed.assert();
/// ```
#[derive(Clone)]
pub struct Assertion(Arc<Shared>);

struct Shared {
    owner: Arc<Owner>,
    declared_at: &'static Location<'static>,
    reason: Option<String>,
    /// Only locked while the store is, so never contended.
    evaluation: Mutex<Evaluation>,
}

impl Assertion {
    pub(super) fn new(declaration: &mut Declaration, check: Box<dyn Check>) -> Self {
        let Declaration { owner, declared_at, start, reason, .. } = declaration;
        let starting_at = |start| {
            let evaluation = Mutex::new(Evaluation::new(check, start));
            Arc::new(Shared { owner: owner.clone(), declared_at, reason: reason.take(), evaluation })
        };
        if owner.is_scope() {
            return Self(starting_at(*start));
        }
        owner.recorder.add_reader(|store| {
            let shared = starting_at(store.end());
            (Arc::<Shared>::downgrade(&shared), Self(shared))
        })
    }

    /// Checks now.
    ///
    /// # Panics
    ///
    /// With the report, if the assertion does not hold.
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let paid = spans.event("paid").was_emitted().finalize();
    /// paid.assert(); // Panics: nothing was paid.
    /// ```
    #[track_caller]
    pub fn assert(&self) {
        self.assert_with("assertion failed");
    }

    /// Whether the assertion holds now.
    ///
    /// # Panics
    ///
    /// If there is no answer, because recording stopped at the memory limit or a predicate panicked.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// assert!(!spans.event("paid").was_emitted().finalize().try_assert());
    /// ```
    #[must_use = "this only returns the answer: use `assert()` to fail the test"]
    #[track_caller]
    pub fn try_assert(&self) -> bool {
        let answer = self.owner().recorder.read(|store| {
            self.answer(store).ok_or_else(|| self.failure(store, "assertion cannot be checked"))
        });
        match answer {
            Ok(holds) => holds,
            Err(failure) => panic!("{failure}"),
        }
    }

    /// Checks now.
    ///
    /// # Errors
    ///
    /// The report, if the assertion does not hold or there is no answer.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// let failure = spans.event("paid").was_emitted().finalize().check().unwrap_err();
    /// assert!(failure.to_string().contains("no matching event"));
    /// ```
    pub fn check(&self) -> Result<(), Failure> {
        self.check_with("assertion failed")
    }

    #[track_caller]
    pub(super) fn assert_with(&self, headline: &str) {
        if let Err(failure) = self.check_with(headline) {
            panic!("{failure}");
        }
    }

    fn check_with(&self, headline: &str) -> Result<(), Failure> {
        self.owner().recorder.read(|store| match self.answer(store) {
            Some(true) => Ok(()),
            _ => Err(self.failure(store, headline)),
        })
    }

    #[track_caller]
    pub(super) fn into_mandatory(self) -> Self {
        if !self.owner().add_mandatory(&self) {
            self.assert_with("assertion failed, and was checked at once because its scope had ended");
        }
        self
    }

    pub(super) fn owner(&self) -> &Owner {
        &self.0.owner
    }

    pub(super) fn watch(&self) -> Arc<Watcher> {
        let recorder = &self.owner().recorder;
        recorder.watch(recorder.read(|_| lock(&self.0.evaluation).check.wake_condition()))
    }

    /// `None` if there is no answer.
    pub(super) fn answer(&self, store: &Store) -> Option<bool> {
        let mut evaluation = lock(&self.0.evaluation);
        let evidence = evaluation.evidence(self.owner(), store);
        evaluation.answer(&evidence)
    }

    /// Says why the last [`answer`](Self::answer) was not `Some(true)`.
    pub(super) fn finding(&self, store: &Store, in_detail: bool) -> Finding {
        let evaluation = lock(&self.0.evaluation);
        let mut finding = Finding::new(self.0.declared_at, &evaluation.check);
        if in_detail {
            if let Some(reason) = &self.0.reason {
                finding.add("because", reason);
            }
            evaluation.explain(&evaluation.evidence(self.owner(), store), &mut finding);
        }
        finding
    }

    fn failure(&self, store: &Store, headline: &str) -> Failure {
        let findings = [self.finding(store, true)];
        let evidence = lock(&self.0.evaluation).evidence(self.owner(), store);
        Failure::new(headline, &findings, &evidence)
    }
}

impl StepReader for Shared {
    fn catch_up(&self, store: &Store, needed: &mut Vec<SpanIndex>) {
        let mut evaluation = lock(&self.evaluation);
        let evidence = evaluation.evidence(&self.owner, store);
        evaluation.catch_up(&evidence, needed);
    }

    fn renumber(&self, store: &Store, renumbering: &Renumbering) {
        lock(&self.evaluation).renumber(store, renumbering);
    }
}

impl fmt::Debug for Assertion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Assertion declared at {}", self.0.declared_at)
    }
}
