//! What a fixture can require of the threads that its scope records, and the failure if a test does not meet that.

use std::panic::Location;

use crate::verdict::report::Finding;

#[derive(Clone, Copy)]
pub(crate) enum RequiredThreads {
    #[cfg_attr(
        not(feature = "tokio"),
        expect(dead_code, reason = "only the feature can ask about a runtime")
    )]
    OfTokio,
    All,
}

impl RequiredThreads {
    /// Says which line to add to the test. `required_at` is the call in the fixture.
    pub(super) fn finding(self, required_at: &Location<'_>) -> Finding {
        let (title, found, hint): (_, _, &[&str]) = match self {
            Self::OfTokio => (
                "require_tokio_threads()",
                "the test runs in a tokio runtime whose workers and blocking threads this scope does not record",
                &[
                    "write `#[tokio::test(crate = \"tracing_span_assertions::tokio\")]`, or build the runtime with \
                     that module's `Builder`;",
                    "if the runtime is not the test's own, write `own_process!(spans);` first in the test",
                ],
            ),
            Self::All => (
                "require_all_threads()",
                "this scope does not record every thread",
                &["write `own_process!(spans);` first in the test"],
            ),
        };
        let mut finding = Finding::without_trace(required_at, title, vec![("found", found.to_owned())]);
        finding.add_all("hint", hint);
        finding
    }
}
