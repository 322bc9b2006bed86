//! What a lint looks at, and what it gives back.

use std::fmt::Display;

use crate::expect::Expectation;
use crate::store::MisusedSpan;
use crate::verdict::Evidence;

/// The function of a lint, by what it is shown.
#[derive(Clone, Copy)]
pub(super) enum LooksAt {
    /// Each assertion that says that something did not happen, once it has held. The evidence has its window.
    Assertions(fn(&Expectation, &Evidence<'_>) -> Option<Message>),
    /// Each assertion whose wait was dropped unfinished, and which does not hold.
    AbandonedWaits(fn(&Expectation) -> Option<Message>),
    /// The scope as a whole, if it denies some lint. Such a scope checks something even without an assertion.
    StrictScope(fn(&Evidence<'_>) -> Option<Message>),
    /// Each callsite of the user's own code, by its index in the store.
    Callsites(fn(usize, &Evidence<'_>) -> Option<Message>),
    /// Each misuse of a span in the user's own code that was noticed as it happened.
    Misuses(fn(&MisusedSpan) -> Option<Message>),
}

/// What a lint has to say. The caller adds the lint's name and the source line.
#[derive(Clone)]
pub(super) struct Message {
    pub(super) headline: String,
    /// Each further line with its label, "note" or "help".
    pub(super) lines: Vec<(&'static str, String)>,
}

impl Message {
    pub(super) fn new(headline: impl Display) -> Self {
        Self { headline: headline.to_string(), lines: Vec::new() }
    }

    /// Adds a line of evidence or background.
    pub(super) fn note(mut self, text: impl Display) -> Self {
        self.lines.push(("note", text.to_string()));
        self
    }

    /// Adds a line that says what to change.
    pub(super) fn help(mut self, text: impl Display) -> Self {
        self.lines.push(("help", text.to_string()));
        self
    }
}
