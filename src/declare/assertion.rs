//! The handle to a finished declaration.

use std::fmt;
use std::sync::Arc;

use super::owner::Owner;
use crate::capture::record::Watcher;
use crate::verdict::Evaluation;
use crate::verdict::Occasion;
use crate::verdict::report::Failure;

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
pub struct Assertion {
    pub(super) owner: Arc<Owner>,
    pub(super) evaluation: Arc<Evaluation>,
}

impl Assertion {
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
        self.assert_with("assertion failed", Occasion::Asked);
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
        if self.owner.has_moved() {
            return true;
        }
        let answer = self.owner.read(|view| match self.evaluation.answer(view) {
            Some(holds) => Ok(holds),
            None => Err(self.owner.failure(
                &self.evaluation,
                "assertion cannot be checked",
                view,
                Occasion::Asked,
            )),
        });
        match answer {
            Ok(holds) => holds,
            Err(failure) => self.owner.fail(&failure),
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
        self.owner.check(&self.evaluation, "assertion failed", Occasion::Asked)
    }

    #[track_caller]
    pub(super) fn assert_with(&self, headline: &str, occasion: Occasion) {
        if let Err(failure) = self.owner.check(&self.evaluation, headline, occasion) {
            self.owner.fail(&failure);
        }
    }

    #[track_caller]
    pub(super) fn into_mandatory(self) -> Self {
        let declared_after = self.owner.now().position;
        if self
            .owner
            .with_ledger(|ledger| ledger.mandatory.push((self.evaluation.clone(), declared_after)))
            .is_none()
        {
            self.assert_with(
                "assertion failed, and was checked at once because its scope had ended",
                Occasion::Asked,
            );
        }
        self
    }

    pub(super) fn watch(&self) -> Arc<Watcher> {
        let recorder = &self.owner.recorder;
        recorder.watch(recorder.read(|_| self.evaluation.wake_condition()))
    }
}

impl fmt::Debug for Assertion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Assertion declared at {}", self.evaluation.declared_at)
    }
}
