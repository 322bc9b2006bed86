//! A value that must not be recorded, and the spellings in which it could be.

use std::borrow::Cow;
use std::fmt;

use super::debug_escapes::escape;
use crate::store::Value;

/// Public in a private module, as [`IntoSecret`] is.
#[expect(missing_debug_implementations, reason = "it is a secret")]
#[derive(Clone)]
pub struct Secret(Form);

#[derive(Clone)]
enum Form {
    /// An integer.
    Digits(String),
    Bytes {
        bytes: Vec<u8>,
        texts: Vec<(Spelling, String)>,
    },
}

#[derive(Clone, Copy, PartialEq)]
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

impl Secret {
    #[track_caller]
    fn of_bytes(bytes: &[u8]) -> Self {
        assert!(!bytes.is_empty(), "the secret is empty, so every value would contain it: give the real one");
        let (mut hex, mut as_in_bytes) = (String::new(), String::new());
        for byte in bytes {
            hex += &format!("{byte:02x}");
            // The crate `bytes` leaves `'`, and shortens 0.
            as_in_bytes += &match byte {
                0 => "\\0".to_owned(),
                b'\'' => "'".to_owned(),
                _ => byte.escape_ascii().to_string(),
            };
        }
        let (text, mut texts) = (String::from_utf8_lossy(bytes), Vec::new());
        let mut add = |spelling, spelt: String| {
            // What is left of bytes that are not UTF-8 could be anything.
            let is_faithful =
                matches!(text, Cow::Borrowed(_)) || !spelt.contains(char::REPLACEMENT_CHARACTER);
            if is_faithful && !texts.iter().any(|(_, earlier)| *earlier == spelt) {
                texts.push((spelling, spelt));
            }
        };
        add(Spelling::Plain, text.to_string());
        add(Spelling::Hex, hex.clone());
        add(Spelling::Hex, hex.to_uppercase());
        // As a string, a C string, a byte string and a `Bytes`.
        let escaped =
            [escape(&text), text.escape_debug().to_string(), bytes.escape_ascii().to_string(), as_in_bytes];
        for spelt in &escaped {
            add(Spelling::Escaped, spelt.clone());
        }
        for spelt in &escaped {
            add(Spelling::EscapedTwice, escape(spelt));
        }
        Self(Form::Bytes { bytes: bytes.to_vec(), texts })
    }

    /// How `value` spells it, and at which byte of its text.
    pub(crate) fn find_in(&self, value: Value<'_>) -> Option<(Spelling, usize)> {
        match (&self.0, value.as_str()) {
            (Form::Digits(number), Some(text)) => find_number(number, text)
                .map(|start| (Spelling::Number, start))
                .or_else(|| find_list(number.as_bytes(), text).filter(|_| number.len() > 2)),
            (Form::Digits(number), None) => (value.to_string() == *number).then_some((Spelling::Number, 0)),
            (Form::Bytes { bytes, texts }, Some(text)) => texts
                .iter()
                .find_map(|(spelling, it)| Some((*spelling, text.find(it)?)))
                .or_else(|| find_list(bytes, text))
                .or_else(|| find_rewritten(bytes, text)),
            // A PIN that was given as text may have been parsed.
            (Form::Bytes { bytes, .. }, None) => {
                (value.to_string().as_bytes() == bytes).then_some((Spelling::Number, 0))
            }
        }
    }
}

/// Perhaps padded with zeros, but not as a part of a longer number, nor of a fraction.
fn find_number(digits: &str, text: &str) -> Option<usize> {
    let is_digit = |it: char| it.is_ascii_digit();
    text.match_indices(digits).map(|(start, _)| start).find(|&start| {
        let (before, after) = (&text[..start], &text[start + digits.len()..]);
        let before = if digits == "0" { before } else { before.trim_end_matches('0') };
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

/// Whichever of its bytes an encoder has chosen to encode, and however deep `{:#?}` has indented its lines.
fn find_rewritten(bytes: &[u8], text: &str) -> Option<(Spelling, usize)> {
    let is_multiline = bytes.contains(&b'\n');
    if !is_multiline && !text.contains('%') && !text.contains('+') {
        return None;
    }
    let (start, end) = (0..text.len()).find_map(|start| {
        let (mut wanted, mut rest) = (bytes, &text.as_bytes()[start..]);
        while let [byte, later @ ..] = wanted {
            (wanted, rest) = match (byte, rest) {
                (b'\n', [b'\n', after @ ..] | [b'\\', b'n', after @ ..]) => {
                    (unindented(later), unindented(after))
                }
                (_, [b'%', high, low, after @ ..]) if from_hex(*high, *low) == Some(*byte) => (later, after),
                (b' ', [b'+', after @ ..]) => (later, after),
                (_, [plain, after @ ..]) if plain == byte => (later, after),
                _ => return None,
            };
        }
        Some((start, text.len() - rest.len()))
    })?;
    let is_encoded = !is_multiline || text.as_bytes()[start..end].contains(&b'%');
    Some((if is_encoded { Spelling::PercentEncoded } else { Spelling::Indented }, start))
}

fn unindented(mut line: &[u8]) -> &[u8] {
    while let [b' ', rest @ ..] = line {
        line = rest;
    }
    line
}

fn from_hex(high: u8, low: u8) -> Option<u8> {
    Some((char::from(high).to_digit(16)? << 4 | char::from(low).to_digit(16)?) as u8)
}

/// As `[104, 105]`, `[68 69]`, `[0x68, 0x69]` or `68:69`, on one line or on several.
fn find_list(bytes: &[u8], text: &str) -> Option<(Spelling, usize)> {
    let text = if text.contains("\\n") { Cow::Owned(text.replace("\\n", "  ")) } else { Cow::Borrowed(text) };
    let is_in_number = |it: char| it.is_ascii_alphanumeric();
    let is_list_at = |start: usize, radix: u32| {
        let mut rest = &text[start..];
        bytes.iter().all(|&byte| {
            let (number, after) = rest.split_at(rest.find(|it| !is_in_number(it)).unwrap_or(rest.len()));
            let number = if radix == 16 { number.trim_start_matches("0x") } else { number };
            rest = after.trim_start_matches(|it: char| it.is_whitespace() || [',', ':', '\\'].contains(&it));
            u8::from_str_radix(number, radix) == Ok(byte)
        })
    };
    let mut follows_a_number = false;
    for (start, character) in text.char_indices() {
        let is_a_start = is_in_number(character) && !follows_a_number;
        follows_a_number = is_in_number(character);
        // One number alone is a list only in brackets.
        if is_a_start && (bytes.len() > 1 || text[..start].trim_end().ends_with(['[', ','])) {
            if is_list_at(start, 10) {
                return Some((Spelling::Decimals, start));
            } else if is_list_at(start, 16) {
                return Some((Spelling::Hex, start));
            }
        }
    }
    None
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

/// What can be a secret. Public in a private module, so that users can neither name nor implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be searched for",
    label = "expected a string, bytes or an integer",
    note = "give what the type holds, as in `key.as_bytes()` or `token.to_string()`"
)]
pub trait IntoSecret {
    #[track_caller]
    fn to_secret(&self) -> Secret;
}

impl<T: IntoSecret + ?Sized> IntoSecret for &T {
    fn to_secret(&self) -> Secret {
        T::to_secret(self)
    }
}

impl<const N: usize> IntoSecret for [u8; N] {
    fn to_secret(&self) -> Secret {
        Secret::of_bytes(self)
    }
}

macro_rules! secrets_from {
    ($($source:ty),+ => |$it:ident| $secret:expr) => {$(
        impl IntoSecret for $source {
            fn to_secret(&self) -> Secret {
                let $it = self;
                $secret
            }
        }
    )+};
}

secrets_from!(str, String => |it| Secret::of_bytes(it.as_bytes()));
secrets_from!([u8], Vec<u8> => |it| Secret::of_bytes(it));
secrets_from!(i8, i16, i32, i64, i128, isize => |it| Secret(Form::Digits(it.to_string())));
secrets_from!(u8, u16, u32, u64, u128, usize => |it| Secret(Form::Digits(it.to_string())));
