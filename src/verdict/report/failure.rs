//! The public error type, which carries the text of a report.

use std::error::Error;
use std::fmt;

use super::finding::Finding;
use super::layout;
use crate::verdict::Evidence;

/// The error of a failed check, with a report of what was expected and what was recorded.
///
/// [`SpanAssertions::verify`](crate::SpanAssertions::verify) and
/// [`Assertion::check`](crate::Assertion::check) return it. `Debug` prints the same report as `Display`, so
/// `unwrap` and `?` show it in full. The wording may change between releases.
///
/// # Examples
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// spans.span("charge").was_created().mandatory();
///
/// let failure = spans.verify().unwrap_err();
/// assert!(failure.to_string().starts_with("1 of 1 mandatory assertions failed"));
/// ```
#[derive(Clone)]
pub struct Failure {
    report: String,
    /// The `file:line:column` of the first thing that failed, if that is known.
    pub(crate) place: Option<String>,
}

impl Failure {
    pub(crate) fn new(
        headline: &str,
        findings: &[Finding],
        warnings: &[impl fmt::Display],
        evidence: &Evidence<'_>,
    ) -> Self {
        let warnings: Vec<_> = warnings.iter().map(ToString::to_string).collect();
        let place = findings.first().map(|finding| finding.place.clone());
        Self { report: layout::report(headline, findings, &warnings, evidence), place }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report)
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error for Failure {}
