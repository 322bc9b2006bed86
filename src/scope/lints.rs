//! The scope's methods that concern lints.

use super::guard::SpanAssertions;
use crate::declare;
use crate::lock::lock;
use crate::settings::{Lint, Severity};
use crate::verdict::lint::Warning;

impl SpanAssertions {
    /// Silences `lint`, before or after it fires, for this scope and all that it is nested with.
    ///
    /// ```
    /// # use tracing_span_assertions::{Lint, SpanAssertions};
    /// # let spans = SpanAssertions::scope();
    /// spans.allow(Lint::SecretField);
    /// tracing::info!(password = "hunter2");
    /// assert!(spans.warnings().is_empty());
    /// ```
    pub fn allow(&self, lint: Lint) {
        lock(&self.dispatch.root.settings).choose(lint, Severity::Allow);
    }

    /// Makes `lint` fail this scope and all that it is nested with, as each ends. Of this and
    /// [`allow`](Self::allow), the later call counts.
    ///
    /// ```should_panic
    /// # use tracing_span_assertions::{Lint, SpanAssertions};
    /// # let spans = SpanAssertions::scope();
    /// spans.deny(Lint::SecretField);
    /// tracing::info!(password = "hunter2"); // The scope panics as it is dropped.
    /// ```
    pub fn deny(&self, lint: Lint) {
        lock(&self.dispatch.root.settings).choose(lint, Severity::Deny);
    }

    /// Denies every lint that is not allowed, before or after this call. That includes those of later releases.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// spans.deny_warnings();
    /// tracing::info!(id = 1, id = 2);
    /// assert!(spans.verify().is_err());
    /// ```
    pub fn deny_warnings(&self) {
        lock(&self.dispatch.root.settings).denies_warnings = true;
    }

    /// What the scope would warn of, or fail on, if it ended now.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info!(user = "ann", "logged in");
    /// assert!(spans.warnings().is_empty());
    /// ```
    #[must_use]
    #[track_caller]
    pub fn warnings(&self) -> Vec<Warning> {
        self.explain_if_moved("`warnings()`");
        declare::warnings(&self.owner)
    }
}
