//! What an assertion must be able to do if it judges a whole trace at once, as a contract and `trace_satisfies` do.

use std::fmt::Display;
use std::panic::RefUnwindSafe;

use crate::store::{Store, Window};

/// Lines for a report, each with a label such as "found". An empty label continues the line above.
pub(crate) type ReportLines = Vec<(&'static str, String)>;

/// A rule that reads the trace afresh at each check, and words its own failure. `Display` gives its title.
pub(crate) trait TraceRule: Display + Send + Sync + RefUnwindSafe {
    /// Judges the steps in `window`.
    fn check(&self, store: &Store, window: &Window) -> Result<(), ReportLines>;

    /// Whether the reader of a failure needs the drawing of the trace as well.
    fn needs_the_trace_shown(&self) -> bool {
        true
    }
}
