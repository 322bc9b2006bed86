//! Formats text for drawings and reports.
//!
//! Names, messages and values come from the code under test, and may be of any length and hold any character.
//! [`Escaped`] keeps each on one line, so that it cannot break the layout around it.

use std::fmt::{self, Write};

/// A report shows at most this many characters of one name or value.
pub(crate) const REPORT_WIDTH: usize = 100;

/// A report shows at most this many characters of one line.
pub(crate) const LINE_WIDTH: usize = 500;

/// Displays a text with its control characters escaped.
///
/// It escapes a fixed set of characters. `str`'s own `Debug` follows the compiler's Unicode tables, so with that
/// a drawing in a snapshot could change with the toolchain.
#[derive(Clone, Copy)]
pub(crate) struct Escaped<'a> {
    text: &'a str,
    quoted: bool,
    width: usize,
}

impl<'a> Escaped<'a> {
    /// Displays `text` without quotes.
    pub(crate) fn bare(text: &'a str) -> Self {
        Self { text, quoted: false, width: usize::MAX }
    }

    /// Displays `text` in quotes, and so also escapes the quotes and backslashes in it.
    pub(crate) fn quoted(text: &'a str) -> Self {
        Self { quoted: true, ..Self::bare(text) }
    }

    /// Displays only the first `width` characters, followed by how many bytes are missing.
    pub(crate) fn cut(self, width: usize) -> Self {
        Self { width, ..self }
    }
}

/// Displays `text` in quotes, cut to the width of a report.
pub(crate) fn quote(text: &str) -> Escaped<'_> {
    Escaped::quoted(text).cut(REPORT_WIDTH)
}

/// Makes one line of a report, with its newline. Every line goes through here, so no text of the user's can break a
/// line in two, or make it endless.
pub(crate) fn line(margin: &str, content: &str) -> String {
    format!("{margin}{}\n", Escaped::bare(content).cut(LINE_WIDTH))
}

/// Returns a count with its noun in the singular or the plural, as in "1 span" and "2 spans".
pub(crate) fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quote = if self.quoted { "\"" } else { "" };
        let (mut rest, mut room) = (self.text, self.width);
        // Most texts are names and short values that can be written as they are.
        if !self.quoted && rest.len() <= room && plain_prefix(rest.as_bytes(), false) == rest.len() {
            return f.write_str(rest);
        }
        f.write_str(quote)?;
        while room > 0 {
            // Every passing test draws its trace, so the runs that need no escape are written in one piece.
            let plain = plain_prefix(&rest.as_bytes()[..rest.len().min(room)], self.quoted);
            f.write_str(&rest[..plain])?;
            (rest, room) = (&rest[plain..], room - plain);
            let Some(character) = (if room > 0 && !rest.is_empty() { rest.chars().next() } else { None })
            else {
                break;
            };
            match character {
                '"' | '\\' if self.quoted => f.write_str(if character == '"' { "\\\"" } else { "\\\\" })?,
                '\n' | '\r' | '\t' => write!(f, "{}", character.escape_default())?,
                _ if disturbs_layout(character) => write!(f, "{}", character.escape_unicode())?,
                _ => f.write_char(character)?,
            }
            (rest, room) = (&rest[character.len_utf8()..], room - 1);
        }
        f.write_str(quote)?;
        match rest.len() {
            0 => Ok(()),
            missing => write!(f, "…(+{})", counted(missing, "byte")),
        }
    }
}

/// Returns how many bytes at the start of `text` are printable ASCII that needs no escape.
fn plain_prefix(text: &[u8], is_quoted: bool) -> usize {
    // In a debug build, a slice pattern takes fewer instructions than an index or an iterator.
    let mut rest = text;
    if is_quoted {
        while let [b' ' | b'!' | b'#'..=b'[' | b']'..=b'~', later @ ..] = rest {
            rest = later;
        }
    } else {
        while let [b' '..=b'~', later @ ..] = rest {
            rest = later;
        }
    }
    text.len() - rest.len()
}

/// Whether `character` is a control character, a line separator, or a mark that changes the direction of text.
pub(crate) fn disturbs_layout(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Makes a `Display` of a closure. `fmt::from_fn` does the same, but is newer than the oldest Rust we support.
pub(crate) struct DisplayFn<F: Fn(&mut fmt::Formatter<'_>) -> fmt::Result>(pub(crate) F);

impl<F: Fn(&mut fmt::Formatter<'_>) -> fmt::Result> fmt::Display for DisplayFn<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_would_disturb_the_layout_is_escaped() {
        let text = "a\n\r\t\0\x1b\u{85}\u{2028}\u{202e}\u{2066}é\u{301}\u{202f}🦀";
        let escaped = concat!(r"a\n\r\t\u{0}\u{1b}\u{85}\u{2028}\u{202e}\u{2066}", "é\u{301}\u{202f}🦀");
        assert_eq!(Escaped::bare(text).to_string(), escaped);
    }

    #[test]
    fn quotes_and_backslashes_are_escaped_only_in_quotes() {
        assert_eq!(Escaped::bare(r#"a"\'"#).to_string(), r#"a"\'"#);
        assert_eq!(Escaped::quoted(r#"a"\'"#).to_string(), r#""a\"\\'""#);
    }

    #[test]
    fn a_cut_keeps_characters_and_counts_the_missing_bytes() {
        let cut = |width| Escaped::quoted("é\né!").cut(width).to_string();
        assert_eq!(cut(2), r#""é\n"…(+3 bytes)"#);
        assert_eq!(cut(3), r#""é\né"…(+1 byte)"#);
        assert_eq!(cut(4), r#""é\né!""#);
    }
}
