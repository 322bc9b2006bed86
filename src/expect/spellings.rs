//! Finds the bytes of a secret in a text that has rewritten them: as a number, as a list of numbers, percent-encoded,
//! or with its lines indented. Each function gives the byte of the text at which they start.
//!
//! Every value of a trace passes through here, mostly in a debug build, where each step of an iterator is several
//! calls. So the loops over all bytes use indices and slice patterns, and only a likely start gets a closer look.

use std::fmt;

/// How a value spells a secret.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Spelling {
    Plain,
    Escaped,
    EscapedTwice,
    Decimals,
    Hex,
    PercentEncoded,
    Indented,
    Number,
}

impl fmt::Display for Spelling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Plain => "as it is",
            Self::Escaped => "escaped by `Debug`",
            Self::EscapedTwice => "escaped twice by `Debug`",
            Self::Decimals => "as a list of bytes",
            Self::Hex => "in hex",
            Self::PercentEncoded => "percent-encoded",
            Self::Indented => "with its lines indented",
            Self::Number => "as a number",
        })
    }
}

/// Finds an integer's `digits`. Zeros may pad them, but they must not be part of a longer number or of a fraction.
pub(super) fn find_number(digits: &str, text: &str) -> Option<usize> {
    if !text.contains(digits) {
        return None;
    }
    let is_digit = |it: char| it.is_ascii_digit();
    text.match_indices(digits).map(|(start, _)| start).find(|&start| {
        let (before, after) = (&text[..start], &text[start + digits.len()..]);
        let before = if digits == "0" { before } else { before.trim_end_matches('0') };
        // After two dots, as in an address or a version, the digits are a number of their own.
        let is_a_fraction = before
            .strip_suffix('.')
            .is_some_and(|it| it.ends_with(is_digit) && !it.trim_end_matches(is_digit).ends_with('.'));
        let has_a_fraction =
            after.strip_prefix('.').is_some_and(|it| it.trim_start_matches('0').starts_with(is_digit));
        (digits.starts_with('-') || !before.ends_with(is_digit) && !is_a_fraction)
            && !after.starts_with(is_digit)
            && !has_a_fraction
    })
}

/// Finds `secret` with any of its bytes percent-encoded, and its lines indented to any depth, as `{:#?}` does.
pub(super) fn find_rewritten(secret: &[u8], text: &str) -> Option<(Spelling, usize)> {
    let (text, is_multiline) = (text.as_bytes(), secret.contains(&b'\n'));
    if !is_multiline && !text.contains(&b'%') && !text.contains(&b'+') {
        return None;
    }
    let (first, length, mut start) = (secret[0], text.len(), 0);
    while start < length {
        if text[start] == first || matches!(text[start], b'%' | b'+' | b'\\') {
            if let Some(rest) = strip_rewritten(secret, &text[start..]) {
                let is_encoded = !is_multiline || text[start..length - rest.len()].contains(&b'%');
                return Some((if is_encoded { Spelling::PercentEncoded } else { Spelling::Indented }, start));
            }
        }
        start += 1;
    }
    None
}

/// If `text` starts with some rewriting of `secret`, gives what follows that.
fn strip_rewritten<'t>(mut secret: &[u8], mut text: &'t [u8]) -> Option<&'t [u8]> {
    while let [byte, later @ ..] = secret {
        (secret, text) = match (*byte, text) {
            (b'\n', [b'\n', after @ ..] | [b'\\', b'n', after @ ..]) => {
                (unindented(later), unindented(after))
            }
            (byte, [b'%', high, low, after @ ..]) if number_of(&[*high, *low], 16) == Some(byte) => {
                (later, after)
            }
            (b' ', [b'+', after @ ..]) => (later, after),
            (byte, [plain, after @ ..]) if *plain == byte => (later, after),
            _ => return None,
        };
    }
    Some(text)
}

fn unindented(mut line: &[u8]) -> &[u8] {
    while let [b' ', rest @ ..] = line {
        line = rest;
    }
    line
}

/// Finds `secret` as a list of numbers, such as `[104, 105]`, `[68 69]`, `[0x68, 0x69]` or `68:69`, on one line or on
/// several.
pub(super) fn find_list(secret: &[u8], text: &str) -> Option<(Spelling, usize)> {
    // A list starts with a zero, or with the first digit of the first byte in decimal or in hex.
    let first = secret[0];
    let decimal = b'0'
        + if first >= 100 {
            first / 100
        } else if first >= 10 {
            first / 10
        } else {
            first
        };
    let hex = b"0123456789abcdef"[usize::from(if first >= 16 { first / 16 } else { first })];
    let (bytes, length, upper_hex, mut start) = (text.as_bytes(), text.len(), hex.to_ascii_uppercase(), 0);
    while start < length {
        let byte = bytes[start];
        if (byte == b'0' || byte == decimal || byte == hex || byte == upper_hex)
            && starts_a_word(&bytes[..start])
        {
            // One number alone is a list only in brackets.
            let is_in_brackets = || {
                let before = text[..start].trim_end_matches(char::is_whitespace);
                before
                    .rsplit("\\n")
                    .map(str::trim_end)
                    .find(|it| !it.is_empty())
                    .is_some_and(|it| it.ends_with(['[', ',']))
            };
            for (radix, spelling) in [(10, Spelling::Decimals), (16, Spelling::Hex)] {
                if starts_with_list(secret, &text[start..], radix) && (secret.len() > 1 || is_in_brackets()) {
                    return Some((spelling, start));
                }
            }
        }
        start += 1;
    }
    None
}

/// Whether a new word starts after `before`. An escaped line break, as a second `Debug` writes it, ends a word too.
fn starts_a_word(before: &[u8]) -> bool {
    matches!(before, [.., b'\\', b'n']) || !matches!(before, [.., b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z'])
}

fn starts_with_list(secret: &[u8], mut text: &str, radix: u32) -> bool {
    let mut wanted = secret;
    while let [byte, later @ ..] = wanted {
        let mut after = text.as_bytes();
        while let [b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z', rest @ ..] = after {
            after = rest;
        }
        let end = text.len() - after.len();
        let digits = match &text.as_bytes()[..end] {
            [b'0', b'x', digits @ ..] if radix == 16 => digits,
            digits => digits,
        };
        if number_of(digits, radix) != Some(*byte) {
            return false;
        }
        (wanted, text) = (later, without_separators(&text[end..]));
    }
    true
}

fn without_separators(mut text: &str) -> &str {
    let is_a_separator = |it: char| it.is_whitespace() || matches!(it, ',' | ':' | '\\');
    while let Some(rest) = text.strip_prefix("\\n").or_else(|| text.strip_prefix(is_a_separator)) {
        text = rest;
    }
    text
}

/// The byte that `digits` spell, if they spell one.
fn number_of(mut digits: &[u8], radix: u32) -> Option<u8> {
    let mut number = None;
    while let [digit, rest @ ..] = digits {
        let value = number.unwrap_or(0) * radix + char::from(*digit).to_digit(radix)?;
        if value > 255 {
            return None;
        }
        (number, digits) = (Some(value), rest);
    }
    Some(number? as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_first_byte_is_found_in_every_form_of_list() {
        for first in 0..=u8::MAX {
            let secret = [first, 200];
            let escaped = format!("{:?}", format!("{secret:#?}"));
            for text in [format!("{secret:?}"), format!("{secret:#?}"), escaped] {
                assert!(find_list(&secret, &text).is_some(), "{text}");
            }
            for text in [
                format!("{secret:x?}"),
                format!("{secret:02X?}"),
                format!("{secret:#04x?}"),
                format!("{first:02x}:c8"),
            ] {
                assert_eq!(find_list(&secret, &text).map(|found| found.0), Some(Spelling::Hex), "{text}");
            }
        }
    }

    #[test]
    fn other_numbers_are_no_list() {
        for text in
            ["[104, 106]", "[1104, 105]", "[104, 1050]", "104", "a104, 105", "[104; 105]", "[360, 105]"]
        {
            assert_eq!(find_list(b"hi", text), None, "{text}");
        }
        assert_eq!(
            [find_list(b"h", "[104]"), find_list(b"h", "took 104")],
            [Some((Spelling::Decimals, 1)), None]
        );
        assert!(find_list(b"h", r"[\n    104,\n]").is_some());
    }

    #[test]
    fn any_byte_may_be_percent_encoded() {
        for text in ["q=a%20b%2Fc", "q=a+b%2fc", "q=%61+b/c"] {
            assert_eq!(find_rewritten(b"a b/c", text), Some((Spelling::PercentEncoded, 2)), "{text}");
        }
        assert_eq!(find_rewritten(b"a b/c", "q=a%21b%2Fc"), None);
    }

    #[test]
    fn lines_may_be_indented() {
        assert_eq!(find_rewritten(b"a\n b", "x a\n      b"), Some((Spelling::Indented, 2)));
        assert_eq!(find_rewritten(b"a\nb", "x a      b"), None);
    }

    #[test]
    fn a_number_must_stand_alone() {
        for text in ["pin 4711", "004711", "4711.0", "10.0.4711"] {
            assert!(find_number("4711", text).is_some(), "{text}");
        }
        for text in ["14711", "47110", "0.4711", "4711.5"] {
            assert_eq!(find_number("4711", text), None, "{text}");
        }
    }
}
