//! Knows a credential by its own shape, or by its place in a URL or a setting.

use super::credentials::{is_credential, is_in_the_clear, words_of};

/// What vendors put before their keys, so that scanners find them.
#[rustfmt::skip]
const PREFIXES: &[&str] = &[
    "ghp_", "gho_", "ghs_", "ghu_", "github_pat_", "glpat-", "xoxb-", "xoxp-", "sk_live_", "sk_test_",
    "rk_live_", "sk-", "AKIA", "AIza", "ya29.", "npm_", "pypi-", "hf_",
];

/// Whether a field of this name holds a credential if its value has the shape of one.
pub(super) fn may_be_credential(name: &str) -> bool {
    let words = format!(" {}", words_of(name));
    [" token", " jwt", " credential", " credentials", " key", " auth", " bearer"]
        .iter()
        .any(|it| words.ends_with(it))
        && ![" page ", " next ", " continuation "].iter().any(|it| words.contains(it))
}

/// A JWT, a PEM private key or a vendor's key, anywhere in `text`.
pub(super) fn has_credential_shape(text: &str) -> bool {
    let is_shaped = |word: &str| {
        let is_a_jwt = word.starts_with("eyJ") && word.matches('.').count() >= 2;
        let has_a_prefix = PREFIXES.iter().any(|it| word.strip_prefix(it).is_some_and(looks_random));
        (is_a_jwt || has_a_prefix) && !word.contains("...") && !word.to_lowercase().contains("xxxx")
    };
    text.contains("-----BEGIN") && text.contains("PRIVATE KEY-----")
        || text.split(is_outside_a_token).any(is_shaped)
}

/// Not like `package_version`.
fn looks_random(text: &str) -> bool {
    text.split(['-', '_', '.'])
        .any(|run| run.len() >= 16 || run.len() >= 6 && run.contains(|it: char| it.is_ascii_digit()))
}

/// Whether a URL in `text` has a password in the clear.
pub(super) fn has_url_password(text: &str) -> bool {
    text.split(ends_a_url).any(|word| {
        let authority = word.split_once("://").and_then(|(_, rest)| rest.split(is_after_an_authority).next());
        let password = authority.and_then(|it| Some(it[..it.rfind('@')?].split_once(':')?.1));
        password.is_some_and(|it| is_a_real_value("password", it))
    })
}

/// The name in a `name=value` that gives a credential away, as in a URL's query or a connection string.
pub(super) fn revealing_parameter(text: &str) -> Option<&str> {
    text.match_indices('=').find_map(|(equals, _)| {
        let name = text[..equals].rsplit(is_outside_a_token).next()?;
        let value =
            || text[equals + 1..].trim_start_matches(['"', '\'']).split(ends_a_value).next().unwrap_or("");
        (is_credential(name) && is_a_real_value(name, value())
            || may_be_credential(name) && has_credential_shape(value()))
        .then_some(name)
    })
}

fn is_outside_a_token(character: char) -> bool {
    !(character.is_ascii_alphanumeric() || matches!(character, '-' | '_' | '.'))
}

/// Not what SQL, a template or a usage line has in its place.
fn is_a_real_value(name: &str, value: &str) -> bool {
    let is_a_placeholder = value.starts_with(['$', '?', ':', '@', '='])
        || value.contains('(')
        || value.starts_with("%2A")
        || value == "%s"
        || value == name.trim_start_matches('-').to_uppercase()
        || value.strip_suffix(name).is_some_and(|table| table.ends_with('.'));
    !is_a_placeholder && is_in_the_clear(name, value)
}

fn ends_a_url(character: char) -> bool {
    character.is_whitespace() || matches!(character, '"' | '\\')
}

fn ends_a_value(character: char) -> bool {
    ends_a_url(character) || matches!(character, '\'' | ',' | ';' | '&' | '|')
}

fn is_after_an_authority(character: char) -> bool {
    matches!(character, '/' | '?' | '#')
}
