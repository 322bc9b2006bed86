//! Recognises a credential by its name or by its shape, and tells a masked value from one in the clear.
//!
//! A false warning costs more than a missed one here, so each list leaves out what is often something else.

use crate::store::{Typed, Value};

/// A name that ends in one of these is a credential's. A bare `token` or `key` is more often something else.
#[rustfmt::skip]
const CREDENTIALS: &[&str] = &[
    "password", "passwd", "passphrase", "secret", "authorization", "cookie", "api key", "apikey",
    "private key", "secret key", "secret access key", "secret key base", "access token", "refresh token",
    "id token", "auth token", "api token", "bearer token", "session token", "secret token",
    "security token", "private token", "signing key", "card number", "cvv", "cvc",
];

/// A name that ends in one of these is a credential's only if the value has the shape of one.
const POSSIBLE_CREDENTIALS: &[&str] = &["token", "jwt", "credential", "credentials", "key", "auth", "bearer"];

/// A token with one of these words in its name marks a place in a list of results, and is no secret.
const PAGINATION: &[&str] = &["page", "next", "continuation"];

/// A name with one of these words, such as `has_password`, says something about a credential and does not hold it.
#[rustfmt::skip]
const QUALIFIERS: &[&str] = &[
    "has", "is", "use", "uses", "need", "needs", "require", "requires", "allow", "with", "no", "min",
    "max", "wrong", "invalid", "missing", "hashed", "masked", "redacted", "encrypted", "magic",
];

/// A value with one of these in it has been masked or hashed.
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

/// Vendors start their keys with these, so that scanners can find them.
#[rustfmt::skip]
const PREFIXES: &[&str] = &[
    "ghp_", "gho_", "ghs_", "ghu_", "github_pat_", "glpat-", "xoxb-", "xoxp-", "sk_live_", "sk_test_",
    "rk_live_", "sk-", "AKIA", "AIza", "ya29.", "npm_", "pypi-", "hf_",
];

/// How much a name says about whether its value is a credential.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Suspicion {
    None,
    /// It is one if it has the shape of one, as for `token`.
    Possible,
    /// It is one unless it is masked, as for `password`.
    Credential,
}

/// Whether `text` ends in the last three letters of some credential's name. Nearly every name fails this quick test.
pub(super) fn may_end_in_a_credential(text: &[u8]) -> bool {
    /// The low five bits of a letter are the same in both cases. Those of two letters choose an entry, and those of the
    /// third a bit in it.
    const fn place(a: u8, b: u8, c: u8) -> (usize, u32) {
        ((a as usize & 31) << 5 | b as usize & 31, 1 << (c & 31))
    }
    const fn with_endings(mut table: [u32; 1024], mut names: &[&str]) -> [u32; 1024] {
        while let [name, others @ ..] = names {
            let [.., a, b, c] = *name.as_bytes() else { panic!("a name has three letters at least") };
            let (entry, bit) = place(a, b, c);
            table[entry] |= bit;
            names = others;
        }
        table
    }
    static ENDINGS: [u32; 1024] = with_endings(with_endings([0; 1024], CREDENTIALS), POSSIBLE_CREDENTIALS);

    let [.., a, b, c] = *text else { return false };
    let (entry, bit) = place(a, b, c);
    ENDINGS[entry] & bit != 0
}

pub(super) fn suspicion_of(name: &str) -> Suspicion {
    if !may_end_in_a_credential(name.as_bytes()) {
        return Suspicion::None;
    }
    let words = words_of(name);
    let ends_in = |endings: &[&str]| {
        endings
            .iter()
            .any(|it| words.strip_suffix(it).is_some_and(|rest| rest.is_empty() || rest.ends_with(' ')))
    };
    let has_one_of = |list: &[&str]| words.split(' ').any(|word| list.contains(&word));
    if ends_in(CREDENTIALS) && !has_one_of(QUALIFIERS) {
        Suspicion::Credential
    } else if ends_in(POSSIBLE_CREDENTIALS) && !has_one_of(PAGINATION) {
        Suspicion::Possible
    } else {
        Suspicion::None
    }
}

/// Splits a name into lower-case words: `x-api-key`, `x_api_key` and `xApiKey` all give `x api key`.
fn words_of(name: &str) -> String {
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

/// Whether `value`, of a field that is named like a credential, gives that away.
pub(super) fn is_revealing(name: &str, value: Value<'_>) -> bool {
    let is_unmasked = |text: &str| is_in_the_clear(name, text);
    let is_type_name = |text: &str| {
        text.starts_with(|it: char| it.is_ascii_uppercase())
            && text.chars().all(|it| it.is_ascii_alphabetic())
    };
    match value.0 {
        Typed::Bool(_) | Typed::Float(_) => false,
        Typed::Integer(number, _) => is_unmasked(&number.to_string()),
        Typed::Str(text) => is_unmasked(text),
        // The members of a struct are judged by their own names, and a type's name alone gives nothing away.
        Typed::Text(text) if text.ends_with('}') || is_type_name(text) => false,
        Typed::Text(text)
            if text.ends_with('"') || text.ends_with(')') && text.starts_with(char::is_uppercase) =>
        {
            literal_at(text).is_some_and(is_unmasked)
        }
        Typed::Text(text) => is_unmasked(text),
    }
}

/// Whether `text`, under a credential's `name`, is the credential itself and not a mask, a path or a status.
pub(super) fn is_in_the_clear(name: &str, text: &str) -> bool {
    // Other protocols than HTTP have cookies too, which are no secrets and are not of the form `name=value`.
    if name.to_lowercase().ends_with("cookie") && !text.contains('=') {
        return false;
    }
    let text = text.trim().to_lowercase();
    let is_in_brackets =
        ["<>", "[]", "()", "{}"].iter().any(|it| text.starts_with(&it[..1]) && text.ends_with(&it[1..]));
    let is_placeholder = is_in_brackets && !text.contains(|it: char| it.is_ascii_digit());
    // Base64 can start with a slash too, but then it mostly has a `+` or a `=`.
    let is_a_path = ["/", "./", "~/"].iter().any(|it| text.starts_with(it)) && !text.contains(['+', '='])
        || text.ends_with(".pem");
    let is_a_count_or_flag = match words_of(name) {
        // A card's security code has three or four digits, and the last digits of its number are no secret.
        words if words.ends_with("cvv") || words.ends_with("cvc") => text.len() < 3,
        words if words.ends_with("card number") => text.bytes().filter(u8::is_ascii_digit).count() < 12,
        _ => text.parse::<u8>().is_ok(),
    };
    let is_masked = STATES.contains(&text.as_str()) || MASKS.iter().any(|mask| text.contains(mask));
    !(is_placeholder || is_a_path || is_a_count_or_flag || is_masked)
}

/// Whether a JWT, a PEM private key or a key with a vendor's prefix stands anywhere in `text`.
pub(super) fn has_credential_shape(text: &str) -> bool {
    let is_shaped = |word: &str| {
        let is_a_jwt = word.starts_with("eyJ") && word.matches('.').count() >= 2;
        let has_a_prefix = PREFIXES.iter().any(|it| word.strip_prefix(it).is_some_and(looks_random));
        (is_a_jwt || has_a_prefix) && !word.contains("...") && !word.to_lowercase().contains("xxxx")
    };
    text.contains("-----BEGIN") && text.contains("PRIVATE KEY-----")
        || text.split(is_outside_a_token).any(is_shaped)
}

/// Whether what follows a vendor's prefix could be a key, unlike the rest of `npm_package_version`.
fn looks_random(text: &str) -> bool {
    text.split(['-', '_', '.'])
        .any(|run| run.len() >= 16 || run.len() >= 6 && run.contains(|it: char| it.is_ascii_digit()))
}

/// Whether `character` can be no part of a name or a key.
pub(super) fn is_outside_a_token(character: char) -> bool {
    !(character.is_ascii_alphanumeric() || matches!(character, '-' | '_' | '.'))
}

/// The string, number or list that `text` starts with, inside any wrappers such as `Some(`.
pub(super) fn literal_at(mut text: &str) -> Option<&str> {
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
