//! The scope's methods for those who think in log lines.

use super::guard::SpanAssertions;
use crate::declare;

impl SpanAssertions {
    /// The [line](crate::guide::logs) of each event that the scope sees, in order.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("checkout", order = 7).in_scope(|| tracing::warn!(target: "shop", "declined"));
    /// assert_eq!(spans.logs(), [" WARN checkout{order=7}: shop: declined"]);
    /// ```
    #[must_use]
    #[track_caller]
    pub fn logs(&self) -> Vec<String> {
        self.explain_if_moved("`logs()`");
        declare::log_lines(&self.owner)
    }

    /// Whether one of the [`logs`](Self::logs) holds `text`. Asking again reads only what is new.
    ///
    /// If the last answer for a text is `false`, the lints `UnseenWork` and `NearMiss` take it for a "was not".
    ///
    /// # Panics
    ///
    /// If there is no answer, because recording stopped at the memory limit.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::warn!(row = 0, "skipped");
    /// assert!(spans.logs_contain("skipped row=0"));
    /// assert!(!spans.logs_contain("ERROR"));
    /// ```
    #[must_use = "this only returns the answer: put it in `assert!`"]
    #[track_caller]
    pub fn logs_contain(&self, text: impl AsRef<str>) -> bool {
        declare::logs_contain(&self.owner, text.as_ref())
    }
}
