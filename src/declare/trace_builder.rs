//! The builder for `trace_satisfies`, which hands the whole trace to a closure.

use std::fmt;
use std::sync::Arc;

use super::declaration::Declaration;
use super::endings::{endings, starting_now};
use super::owner::Owner;
use crate::expect::{Expectation, ReportLines, TraceRule};
use crate::store::{Store, Window};
use crate::text::quote;
use crate::trace::Trace;

type Closure = dyn Fn(&Trace) -> Result<(), String> + Send + Sync;

/// Builds an assertion that a closure accepts the whole trace.
///
/// [`trace_satisfies`](crate::SpanAssertions::trace_satisfies) returns one. Say when to check, for example with
/// [`mandatory`](Self::mandatory) or [`assert`](Self::assert). If you forget that, the scope fails the test.
///
/// # Examples
///
/// This fails, and its report has the text of the error:
///
/// ```should_panic
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// spans.trace_satisfies("has a root", |trace| trace.roots().next().map(drop).ok_or("no span".to_owned())).assert();
/// ```
#[must_use = "an assertion checks nothing until it ends in `mandatory()`, `assert()` or `finalize()`"]
pub struct TraceAssertionBuilder {
    declaration: Declaration,
    rule: TraceSatisfies,
}

impl TraceAssertionBuilder {
    #[track_caller]
    pub(crate) fn new(owner: &Arc<Owner>, label: String, closure: Box<Closure>) -> Self {
        let rule = TraceSatisfies { label, closure, has_clock: owner.recorder.clock.is_some() };
        Self { declaration: Declaration::new(owner), rule }
    }

    starting_now!();

    endings!();

    fn declaration(&mut self) -> &mut Declaration {
        &mut self.declaration
    }

    fn into_parts(self) -> (Declaration, Expectation) {
        (self.declaration, Expectation::WholeTrace(Arc::new(self.rule)))
    }
}

impl fmt::Debug for TraceAssertionBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {:?}", self.rule, self.declaration)
    }
}

struct TraceSatisfies {
    label: String,
    closure: Box<Closure>,
    has_clock: bool,
}

// A panic in the closure is caught and reported, and the rule has no state that it could leave half changed.
impl std::panic::RefUnwindSafe for TraceSatisfies {}

impl TraceRule for TraceSatisfies {
    fn check(&self, store: &Store, window: &Window) -> Result<(), ReportLines> {
        /// A longer error is cut, so that it leaves room for the rest of the report.
        const MOST_LINES: usize = 20;
        (self.closure)(&Trace::new(store, window.clone(), self.has_clock)).map_err(|error| {
            let mut lines = error.lines().map(str::to_owned);
            let mut report =
                vec![("found", lines.next().unwrap_or("the closure returned an error".to_owned()))];
            report.extend(lines.by_ref().take(MOST_LINES).map(|line| ("", line)));
            report.extend(lines.next().map(|_| ("", format!("… and {} more lines", lines.count() + 1))));
            report
        })
    }
}

impl fmt::Display for TraceSatisfies {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the trace satisfies {}", quote(&self.label))
    }
}
