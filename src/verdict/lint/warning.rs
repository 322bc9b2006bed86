//! The public type `Warning`, and its text, which is laid out like a warning of rustc.

use std::fmt::{self, Display};

use super::interface::Message;
use crate::settings::Lint;
use crate::text::line;

/// A likely mistake that a [`Lint`] has found.
///
/// [`SpanAssertions::warnings`](crate::SpanAssertions::warnings) returns these. `Display` and `Debug` both
/// print the lint's name, the source line to change and how to fix it. The wording may change between
/// releases.
///
/// # Examples
///
/// ```
/// # let spans = tracing_span_assertions::SpanAssertions::scope();
/// tracing::info!(id = 1, id = 2);
/// assert!(spans.warnings()[0].to_string().contains("[duplicate_field]"));
/// # spans.dismiss();
/// ```
#[derive(Clone)]
pub struct Warning {
    lint: Lint,
    /// The source line to change.
    place: String,
    column: u32,
    message: Message,
    pub(crate) is_denied: bool,
}

impl Warning {
    /// Returns the lint that gave this warning.
    ///
    /// # Examples
    ///
    /// ```
    /// # use tracing_span_assertions::{Lint, SpanAssertions};
    /// # let spans = SpanAssertions::scope();
    /// tracing::info!(password = "hunter2");
    /// assert_eq!(spans.warnings()[0].lint(), Lint::SecretField);
    /// # spans.dismiss();
    /// ```
    #[must_use]
    pub fn lint(&self) -> Lint {
        self.lint
    }

    pub(super) fn new(lint: Lint, (place, column): (String, u32), message: Message, is_denied: bool) -> Self {
        Self { lint, place, column, message, is_denied }
    }

    pub(super) fn is_at(&self, place: &str) -> bool {
        self.place == place
    }

    /// Gives the `file:line:column` that a failure because of this warning points at.
    pub(crate) fn exact_place(&self) -> String {
        format!("{}:{}", self.place, self.column)
    }

    /// Whether the two are of one lint about one source line, so that a reader needs only one of them.
    pub(crate) fn repeats(&self, other: &Self) -> bool {
        self.lint == other.lint && self.place == other.place
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { lint, place, message: Message { headline, lines }, is_denied, .. } = self;
        f.write_str(&line(&format!("{}[{lint}]: ", if *is_denied { "error" } else { "warning" }), headline))?;
        f.write_str(&line("  --> ", place))?;
        for (label, text) in lines {
            f.write_str(&line(&format!("   = {label}: "), text))?;
        }
        write!(f, "   = note: `spans.allow(Lint::{lint:?})` allows this")
    }
}

impl fmt::Debug for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
