//! Users' text, made safe to print on one line.

use std::fmt::{self, Write};

/// How many characters of one name or value a report shows.
pub(crate) const REPORT_WIDTH: usize = 100;

/// Text with its control characters escaped.
///
/// `str`'s own `Debug` follows the compiler's Unicode tables, so stored drawings could change with
/// the toolchain. This escapes a fixed set.
#[derive(Clone, Copy)]
pub(crate) struct Escaped<'a> {
    text: &'a str,
    quoted: bool,
    width: usize,
}

impl<'a> Escaped<'a> {
    pub(crate) fn bare(text: &'a str) -> Self {
        Self { text, quoted: false, width: usize::MAX }
    }

    pub(crate) fn quoted(text: &'a str) -> Self {
        Self { quoted: true, ..Self::bare(text) }
    }

    /// Keeps `width` characters and says how much is missing.
    pub(crate) fn cut(self, width: usize) -> Self {
        Self { width, ..self }
    }
}

/// `text` in quotes, at the width of a report.
pub(crate) fn quote(text: &str) -> Escaped<'_> {
    Escaped::quoted(text).cut(REPORT_WIDTH)
}

/// `number` and `noun`, which takes an `s` unless there is one.
pub(crate) fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quote = if self.quoted { "\"" } else { "" };
        let mut rest = self.text.chars();
        f.write_str(quote)?;
        for character in rest.by_ref().take(self.width) {
            match character {
                '"' | '\\' if self.quoted => write!(f, "\\{character}")?,
                '\n' | '\r' | '\t' => write!(f, "{}", character.escape_default())?,
                _ if disturbs_layout(character) => write!(f, "{}", character.escape_unicode())?,
                _ => f.write_char(character)?,
            }
        }
        f.write_str(quote)?;
        match rest.as_str().len() {
            0 => Ok(()),
            missing => write!(f, "…(+{})", counted(missing, "byte")),
        }
    }
}

/// Control characters, line separators, and the marks that reorder text.
fn disturbs_layout(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text that is written only when it is shown, as by `fmt::from_fn` in newer compilers.
pub(crate) struct Lazy<F: Fn(&mut fmt::Formatter<'_>) -> fmt::Result>(pub(crate) F);

impl<F: Fn(&mut fmt::Formatter<'_>) -> fmt::Result> fmt::Display for Lazy<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0(f)
    }
}
