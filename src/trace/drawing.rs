//! Draws a whole trace, with options that make the text the same on every run.
//!
//! This file decides which lines there are and in what order. `line_writer` writes each one.

use std::fmt;

use super::line_writer::{LineWriter, NOTHING_RECORDED, Style};
use super::tree::Tree;
use crate::store::Store;
use crate::text::DisplayFn;

/// A [`Trace`](super::Trace) drawn as a tree, with options that keep a snapshot stable.
///
/// [`Trace::drawing`](super::Trace::drawing) returns one. `Display` and `Debug` both give its text, in
/// [format 1](crate::guide::traces). The options may be given in any order.
///
/// # Examples
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::info!(ms = 17, "stored");
/// tracing::info!(ms = 4, "mailed");
///
/// insta::assert_snapshot!(spans.trace().drawing().sorted().redact("ms"), @r#"
/// INFO "mailed" ms=[redacted]
/// INFO "stored" ms=[redacted]
/// "#);
/// ```
#[derive(Clone)]
#[must_use = "a drawing does nothing until it is displayed"]
pub struct Drawing<'a> {
    store: &'a Store,
    tree: &'a Tree,
    is_sorted: bool,
    redacted: Vec<String>,
}

impl<'a> Drawing<'a> {
    pub(super) fn new(store: &'a Store, tree: &'a Tree) -> Self {
        Self { store, tree, is_sorted: false, redacted: Vec::new() }
    }

    /// Sorts the children of each span by their text, so that threads that race give the same drawing.
    ///
    /// The roots are sorted too. Siblings whose own lines are equal are sorted by what is drawn below them.
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// drop((tracing::info_span!("store"), tracing::info_span!("mail")));
    /// assert_eq!(spans.trace().drawing().sorted().to_string(), "INFO mail\nINFO store");
    /// ```
    pub fn sorted(self) -> Self {
        Self { is_sorted: true, ..self }
    }

    /// Draws every value of `field` as `[redacted]`.
    ///
    /// Use it for ids and times that differ between runs, and call it once for each such field. A value that is
    /// redacted has no effect on [`sorted`](Self::sorted).
    ///
    /// # Examples
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// tracing::info_span!("request", id = "f81d4fae");
    /// assert_eq!(spans.trace().drawing().redact("id").to_string(), "INFO request{id=[redacted]}");
    /// ```
    pub fn redact(mut self, field: impl Into<String>) -> Self {
        self.redacted.push(field.into());
        self
    }
}

impl fmt::Display for Drawing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut writer = LineWriter::new(
            self.store,
            self.tree.window.clone(),
            Style { width: usize::MAX, redacted: &self.redacted },
        );
        let text_of = |subject| DisplayFn(|f| writer.write_subject(subject, f)).to_string();
        let sorted = self.is_sorted.then(|| self.tree.sorted_by(text_of));
        let mut separator = "";
        for place in sorted.as_ref().unwrap_or(self.tree).places() {
            f.write_str(separator)?;
            writer.draw(place, f)?;
            separator = "\n";
        }
        if self.store.incomplete().is_some() {
            write!(f, "{separator}(incomplete: recording stopped at the memory limit, or never began)")
        } else if separator.is_empty() {
            f.write_str(NOTHING_RECORDED)
        } else {
            Ok(())
        }
    }
}

impl fmt::Debug for Drawing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
