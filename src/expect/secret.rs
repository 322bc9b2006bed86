//! The value that was given to `secret`, and the search for it in a recorded value.
//!
//! The spellings that are one fixed text, such as hex, are made once and looked for as they are. `spellings` finds
//! those that can be written in many ways.

use std::borrow::Cow;

use super::debug_escapes::escape;
use super::spellings::{Spelling, find_list, find_number, find_rewritten};
use crate::fail::fail;
use crate::store::Value;

/// A secret, ready to be searched for. It is public in a private module, because [`IntoSecret`] returns it.
#[expect(missing_debug_implementations, reason = "it is a secret")]
#[derive(Clone)]
pub struct Secret(Form);

#[derive(Clone)]
enum Form {
    /// An integer, as its decimal digits.
    Digits(String),
    /// A string or bytes.
    Bytes {
        bytes: Vec<u8>,
        /// The different texts that spell it.
        texts: Vec<(Spelling, String)>,
    },
}

impl Secret {
    #[track_caller]
    fn of_bytes(bytes: &[u8]) -> Self {
        if bytes.is_empty() {
            fail("the secret is empty, so every value would contain it: give the real one");
        }
        let hex = bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().concat();
        // The crate `bytes` escapes as a byte string does, except for these two.
        let as_in_bytes = bytes.iter().map(|byte| match byte {
            0 => "\\0".to_owned(),
            b'\'' => "'".to_owned(),
            _ => byte.escape_ascii().to_string(),
        });
        let (text, mut texts) = (String::from_utf8_lossy(bytes), Vec::new());
        let mut add = |spelling, spelt: String| {
            // A text in which invalid UTF-8 has been replaced no longer says which bytes those were.
            let is_faithful =
                matches!(text, Cow::Borrowed(_)) || !spelt.contains(char::REPLACEMENT_CHARACTER);
            if is_faithful && !texts.iter().any(|(_, earlier)| *earlier == spelt) {
                texts.push((spelling, spelt));
            }
        };
        add(Spelling::Plain, text.to_string());
        add(Spelling::Hex, hex.clone());
        add(Spelling::Hex, hex.to_uppercase());
        // `Debug` escapes a string, a C string, a byte string and a `Bytes` each in its own way.
        let escaped = [
            escape(&text),
            text.escape_debug().to_string(),
            bytes.escape_ascii().to_string(),
            as_in_bytes.collect(),
        ];
        for spelt in &escaped {
            add(Spelling::Escaped, spelt.clone());
        }
        for spelt in &escaped {
            add(Spelling::EscapedTwice, escape(spelt));
        }
        Self(Form::Bytes { bytes: bytes.to_vec(), texts })
    }

    /// If `value` holds the secret, says in which spelling, and at which byte of its text.
    pub(crate) fn find_in(&self, value: Value<'_>) -> Option<(Spelling, usize)> {
        match (&self.0, value.as_str()) {
            (Form::Digits(number), Some(text)) => find_number(number, text)
                .map(|start| (Spelling::Number, start))
                // The bytes of one or two digits turn up in lists by chance.
                .or_else(|| find_list(number.as_bytes(), text).filter(|_| number.len() > 2)),
            (Form::Digits(number), None) => (value.to_string() == *number).then_some((Spelling::Number, 0)),
            (Form::Bytes { bytes, texts }, Some(text)) => texts
                .iter()
                // `contains` is much quicker than `find` for a text that is not there.
                .find(|(_, spelt)| text.contains(spelt.as_str()))
                .and_then(|(spelling, spelt)| Some((*spelling, text.find(spelt)?)))
                .or_else(|| find_list(bytes, text))
                .or_else(|| find_rewritten(bytes, text)),
            // A PIN that the test gives as text may have been parsed and recorded as a number.
            (Form::Bytes { bytes, .. }, None) => {
                (value.to_string().as_bytes() == bytes).then_some((Spelling::Number, 0))
            }
        }
    }
}

/// What `secret` takes. It is public in a private module, so that users can neither name nor implement it.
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
