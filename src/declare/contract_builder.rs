//! The builder for the assertion that a contract lists all that a scope has recorded.

use std::panic::Location;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, thread};

use tracing::Level;

use super::assertion::Assertion;
use super::declaration::Declaration;
use super::owner::Owner;
use super::verification::{fail_with, update_contract};
use crate::contract::Contract;
use crate::expect::Expectation;

/// Builds an assertion that a contract lists every span and event of a scope.
///
/// [`contract`](crate::SpanAssertions::contract) returns one. Say what the contract covers, if the default does not
/// suit you, and end with [`mandatory`](Self::mandatory) or [`assert`](Self::assert). The
/// [guide](crate::guide::contract) has more.
///
/// # Examples
///
/// ```
/// use tracing::Level;
/// use tracing_span_assertions::prelude::*;
///
/// fn spans() -> SpanAssertions {
///     let spans = SpanAssertions::scope();
///     spans.contract("telemetry.toml").including("tower_http").at_or_above(Level::INFO).mandatory();
///     spans
/// }
/// ```
#[must_use = "a contract checks nothing until it ends in `mandatory()` or `assert()`"]
pub struct ContractAssertionBuilder {
    declaration: Declaration,
    contract: Contract,
}

impl ContractAssertionBuilder {
    #[track_caller]
    pub(crate) fn new(owner: &Arc<Owner>, path: &Path) -> Self {
        let is_updating = owner.settings().is_some_and(|settings| settings.updates_contracts);
        Self { declaration: Declaration::new(owner), contract: Contract::new(path, is_updating) }
    }

    /// Also covers `target` and the targets under it, such as those of a dependency.
    ///
    /// If both this and [`excluding`](Self::excluding) apply to a span or an event, the longer target decides.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!(target: "quickstart", "payment refused");
    /// let contract = spans.contract("examples/telemetry.toml").including("quickstart").mandatory();
    /// assert!(!contract.try_assert());
    /// # spans.dismiss();
    /// ```
    pub fn including(mut self, target: impl AsRef<str>) -> Self {
        self.contract.coverage.choose(target.as_ref(), true);
        self
    }

    /// Leaves out `target` and the targets under it.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!(target: "shop::cache", "miss");
    /// spans.contract("examples/telemetry.toml").including("shop").excluding("shop::cache").assert();
    /// ```
    pub fn excluding(mut self, target: impl AsRef<str>) -> Self {
        self.contract.coverage.choose(target.as_ref(), false);
        self
    }

    /// Leaves out the spans and events that are less severe than `level`.
    ///
    /// One that the file lists, and that has now dropped below `level`, still fails. A second call replaces the first.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::debug!(target: "shop", "cache miss");
    /// spans.contract("examples/telemetry.toml").including("shop").at_or_above(tracing::Level::INFO).assert();
    /// ```
    pub fn at_or_above(mut self, level: Level) -> Self {
        self.contract.coverage.level = Some(level);
        self
    }

    /// Makes the scope check the contract when the scope is dropped.
    ///
    /// Under `SPAN_ASSERTIONS=update`, the scope adds what is new to the file instead, unless it fails for another
    /// reason or the test is panicking.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.contract("examples/telemetry.toml").mandatory();
    /// ```
    #[track_caller]
    pub fn mandatory(self) -> Assertion {
        let (assertion, contract) = self.finalize();
        let declared_at = assertion.evaluation.declared_at;
        if contract.is_updating
            && assertion
                .owner
                .with_ledger(|ledger| ledger.to_update.push((contract.clone(), declared_at)))
                .is_none()
        {
            check_now(&assertion, &contract);
        }
        assertion.into_mandatory()
    }

    /// Checks the contract now, against what the scope has recorded so far.
    ///
    /// Under `SPAN_ASSERTIONS=update`, this adds what is new to the file instead.
    ///
    /// # Panics
    ///
    /// Panics with a diff if the file does not list everything, and with the reason if it cannot be read or written.
    ///
    /// # Examples
    ///
    /// This fails, because the file has no such event:
    ///
    /// ```should_panic
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!(target: "shop", "refunded");
    /// spans.contract("examples/telemetry.toml").including("shop").assert();
    /// ```
    #[track_caller]
    pub fn assert(self) {
        let (assertion, contract) = self.finalize();
        check_now(&assertion, &contract);
    }

    #[track_caller]
    fn finalize(self) -> (Assertion, Arc<Contract>) {
        let contract = Arc::new(self.contract);
        let assertion = self.declaration.finalize(Expectation::WholeTrace(contract.clone()));
        assertion.owner.add_contract(contract.clone());
        (assertion, contract)
    }
}

#[track_caller]
fn check_now(assertion: &Assertion, contract: &Contract) {
    // This comes first even in an update, since it fails if the trace is incomplete.
    assertion.assert();
    let Assertion { owner, evaluation } = assertion;
    if contract.is_updating && !thread::panicking() && !owner.runs_in_another_process() {
        if let Err(failure) = update_contract(owner, contract, evaluation.declared_at) {
            fail_with(owner, &failure, Location::caller());
        }
    }
}

impl fmt::Debug for ContractAssertionBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {:?}", self.contract, self.declaration)
    }
}
