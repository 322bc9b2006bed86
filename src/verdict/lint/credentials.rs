//! Knows a credential by its name, and a masked value from one in the clear.

use super::credential_shapes::{has_credential_shape, may_be_credential};
use crate::store::{Typed, Value};

/// What a credential's name ends in. A bare `token` or `key` is more often something else.
#[rustfmt::skip]
const CREDENTIALS: &[&str] = &[
    "password", "passwd", "passphrase", "secret", "authorization", "cookie", "api key", "apikey",
    "private key", "secret key", "secret access key", "secret key base", "access token", "refresh token",
    "id token", "auth token", "api token", "bearer token", "session token", "secret token",
    "security token", "private token",
];

/// A name with one of these words says something about a credential.
#[rustfmt::skip]
const QUALIFIERS: &[&str] = &[
    "has", "is", "use", "uses", "need", "needs", "require", "requires", "allow", "with", "no", "min",
    "max", "wrong", "invalid", "missing", "hashed", "masked", "redacted", "encrypted", "magic",
];

/// A value with one of these in it has been masked, or hashed.
#[rustfmt::skip]
const MASKS: &[&str] = &[
    "**", "xxx", "##", "...", "…", "•", "redacted", "masked", "hidden", "filtered", "omitted",
    "sensitive", "elided", "censored", "scrubbed", "$argon2", "$2a$", "$2b$", "$2y$", "$pbkdf2",
    "$scrypt",
];

/// A value that is one of these only says whether there is a credential, or what came of it.
#[rustfmt::skip]
const STATES: &[&str] = &[
    "", "*", "-", "_", "..", "none", "null", "true", "false", "yes", "no", "set", "unset", "present",
    "missing", "empty", "n/a", "ok", "valid", "invalid", "granted", "allowed", "denied", "required",
    "basic", "bearer", "failed", "not set", "requested",
];

pub(super) fn is_credential(name: &str) -> bool {
    // Few names get past their last letter, so most cost nothing.
    let last = name.as_bytes().last().map(u8::to_ascii_lowercase);
    if name.len() < "secret".len() || !matches!(last, Some(b'd' | b'e' | b't' | b'n' | b'y')) {
        return false;
    }
    let words = words_of(name);
    CREDENTIALS
        .iter()
        .any(|it| words.strip_suffix(it).is_some_and(|rest| rest.is_empty() || rest.ends_with(' ')))
        && !words.split(' ').any(|word| QUALIFIERS.contains(&word))
}

/// `x-api-key`, `x_api_key` and `xApiKey` all give `x api key`.
pub(super) fn words_of(name: &str) -> String {
    let (mut words, mut follows_lowercase) = (String::new(), false);
    for character in name.chars() {
        if follows_lowercase && character.is_uppercase() {
            words.push(' ');
        }
        words.push(if character.is_alphanumeric() { character.to_ascii_lowercase() } else { ' ' });
        follows_lowercase = character.is_lowercase();
    }
    words
}

pub(super) fn is_revealing(name: &str, value: Value<'_>) -> bool {
    let is_unmasked = |text: &str| is_in_the_clear(name, text);
    match value.0 {
        Typed::Bool(_) | Typed::Float(_) => false,
        Typed::Integer(number, _) => is_unmasked(&number.to_string()),
        Typed::Str(text) => is_unmasked(text),
        // The members of a struct speak for themselves, and a type's name alone gives nothing away.
        Typed::Text(text) if text.ends_with('}') || is_type_name(text) => false,
        Typed::Text(text)
            if text.ends_with('"') || text.ends_with(')') && text.starts_with(char::is_uppercase) =>
        {
            literal_at(text).is_some_and(is_unmasked)
        }
        Typed::Text(text) => is_unmasked(text),
    }
}

pub(super) fn is_in_the_clear(name: &str, text: &str) -> bool {
    // Other protocols have cookies too, which are not `name=value`.
    if name.to_lowercase().ends_with("cookie") && !text.contains('=') {
        return false;
    }
    let text = text.trim().to_lowercase();
    let is_placeholder =
        ["<>", "[]", "()", "{}"].iter().any(|it| text.starts_with(&it[..1]) && text.ends_with(&it[1..]))
            && !text.contains(|it: char| it.is_ascii_digit());
    let is_a_path = ["/", "./", "~/"].iter().any(|it| text.starts_with(it)) && !text.contains(['+', '='])
        || text.ends_with(".pem");
    // A small number is a count or a flag.
    let is_a_count = text.parse::<u8>().is_ok();
    !is_placeholder
        && !is_a_path
        && !is_a_count
        && !STATES.contains(&text.as_str())
        && !MASKS.iter().any(|mask| text.contains(mask))
}

fn is_type_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_uppercase())
        && text.chars().all(|it| it.is_ascii_alphabetic())
}

/// The name in a `name: value` or a `"name": value` between braces, if that is a credential in the clear.
pub(super) fn revealing_member(text: &str) -> Option<&str> {
    let inside = &text[text.find('{')?..];
    inside.match_indices(':').find_map(|(colon, _)| {
        let key = inside[..colon].trim_end_matches(['"', '\\']);
        let before = key.trim_end_matches(|it: char| it.is_alphanumeric() || "_-.".contains(it));
        let name = &key[before.len()..];
        let is_member = before.trim_end_matches(['"', '\\']).trim_end().ends_with(['{', ','])
            && before.ends_with('"') == (key.len() < colon);
        let reveals = |it| {
            is_credential(name) && is_in_the_clear(name, it)
                || may_be_credential(name) && has_credential_shape(it)
        };
        (is_member && literal_at(&inside[colon + 1..]).is_some_and(reveals)).then_some(name)
    })
}

/// The string, number or list that `text` starts with, inside any such wrappers as `Some(`.
fn literal_at(mut text: &str) -> Option<&str> {
    loop {
        text = Some(text.trim_start()).filter(|it| !it.starts_with("Err("))?;
        match text.trim_start_matches(|it: char| it.is_ascii_alphabetic()).strip_prefix('(') {
            Some(inner) => text = inner,
            None => break,
        }
    }
    if let Some(string) = text.trim_start_matches(['[', 'b', '\\']).strip_prefix('"') {
        return string.split('"').next().map(|it| it.trim_end_matches('\\'));
    }
    let number = text.strip_prefix('[').map_or(text, str::trim_start);
    let digits = number.len() - number.trim_start_matches(|it: char| it.is_ascii_digit()).len();
    (digits > 0).then(|| &text[..text.len() - number.len() + digits])
}
