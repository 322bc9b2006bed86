//! The drawing of a whole trace, and its options.

use std::fmt;

use super::outline::Outline;
use super::pen::{EMPTY, Pen, Style};
use crate::store::Store;

/// The drawing of a [`Trace`](super::Trace), in [format 1](crate::guide::traces). `Display` and `Debug`
/// give its text. Its options may come in any order.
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
    outline: &'a Outline,
    is_sorted: bool,
    redacted: Vec<String>,
}

impl<'a> Drawing<'a> {
    pub(super) fn new(store: &'a Store, outline: &'a Outline) -> Self {
        Self { store, outline, is_sorted: false, redacted: Vec::new() }
    }

    /// Puts siblings in the order of their text, and where that is equal, of all that is drawn below
    /// them. So threads that race give one drawing.
    ///
    /// ```
    /// # let spans = tracing_span_assertions::SpanAssertions::scope();
    /// drop((tracing::info_span!("store"), tracing::info_span!("mail")));
    /// assert_eq!(spans.trace().drawing().sorted().to_string(), "INFO mail\nINFO store");
    /// ```
    pub fn sorted(self) -> Self {
        Self { is_sorted: true, ..self }
    }

    /// Draws each value of `field` as `[redacted]`, before any sorting. Call it again for more.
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
        let mut pen = Pen::new(
            self.store,
            self.outline.window.clone(),
            Style { width: usize::MAX, redacted: &self.redacted },
        );
        let text_of = |subject| {
            let mut text = String::new();
            pen.write_subject(subject, &mut text).expect("writing to a string cannot fail");
            text
        };
        let sorted = self.is_sorted.then(|| self.outline.sorted_by(&text_of));
        let mut separator = "";
        for row in sorted.as_ref().unwrap_or(self.outline).rows() {
            f.write_str(separator)?;
            pen.draw(row, f)?;
            separator = "\n";
        }
        if self.store.incomplete().is_some() {
            write!(f, "{separator}(incomplete: recording stopped at the memory limit, or never began)")
        } else if separator.is_empty() {
            f.write_str(EMPTY)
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
