//! One lint's finding, and its text.

use std::fmt::{self, Display};
use std::panic::Location;

use tracing::Metadata;

use crate::settings::Lint;
use crate::text::quote;
use crate::verdict::report::{line, place_of};

/// What a lint found, from [`warnings`](crate::SpanAssertions::warnings). `Display` and `Debug` give the
/// lint's name, the line to change and the remedy. The wording may improve between releases.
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
    place: String,
    headline: String,
    lines: Vec<(&'static str, String)>,
    pub(crate) is_denied: bool,
}

impl Warning {
    /// The lint that gave it.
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

    pub(super) fn of_assertion(lint: Lint, declared_at: &Location<'_>, headline: impl Display) -> Self {
        Self::new(lint, format!("{}:{}", declared_at.file(), declared_at.line()), headline)
    }

    pub(super) fn of_callsite(lint: Lint, callsite: &Metadata<'_>, headline: impl Display) -> Self {
        Self::new(
            lint,
            place_of(callsite).unwrap_or_else(|| format!("target {}", quote(callsite.target()))),
            headline,
        )
    }

    fn new(lint: Lint, place: String, headline: impl Display) -> Self {
        Self { lint, place, headline: headline.to_string(), lines: Vec::new(), is_denied: false }
    }

    pub(super) fn note(mut self, text: impl Display) -> Self {
        self.lines.push(("note", text.to_string()));
        self
    }

    pub(super) fn help(mut self, text: impl Display) -> Self {
        self.lines.push(("help", text.to_string()));
        self
    }

    /// Whether they are of one lint and one line.
    pub(crate) fn repeats(&self, other: &Self) -> bool {
        self.lint == other.lint && self.place == other.place
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { lint, place, headline, lines, is_denied } = self;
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
