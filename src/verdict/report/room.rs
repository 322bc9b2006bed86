//! How much text fits in a report.

use crate::text::Escaped;

const LINE_WIDTH: usize = 500;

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

/// Every line of a report goes through here, whatever users' text it holds.
pub(crate) fn line(margin: &str, content: &str) -> String {
    format!("{margin}{}\n", Escaped::bare(content).cut(LINE_WIDTH))
}
