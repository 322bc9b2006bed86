//! The limits of a report: how long one line may be, and how many lines and bytes are left for a part.

use crate::text::Escaped;

pub(super) const LINE_WIDTH: usize = 500;

/// An amount of text, which is limited both in lines and in bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Room {
    pub(super) lines: usize,
    pub(super) bytes: usize,
}

impl Room {
    pub(super) fn holds(self, text: &str) -> bool {
        text.len() <= self.bytes && text.lines().count() <= self.lines
    }

    pub(super) fn taken_by(text: &str) -> Self {
        Self { lines: text.lines().count(), bytes: text.len() }
    }

    pub(super) fn less(self, other: Self) -> Self {
        Self { lines: self.lines.saturating_sub(other.lines), bytes: self.bytes.saturating_sub(other.bytes) }
    }
}

/// Makes one line of a report, with its newline. Every line goes through here, so no text of the user's can break a
/// line in two, or make it endless.
pub(crate) fn line(margin: &str, content: &str) -> String {
    format!("{margin}{}\n", Escaped::bare(content).cut(LINE_WIDTH))
}
