//! Finds a value that is named like a credential, as a field or as a member in a `Debug` text.
//!
//! Whoever can read the logs can then read it. The fix is to skip the value, or to mask it.

use super::warning::Warning;
use crate::report::Evidence;
use crate::settings::Lint;
use crate::store::{Action, Site, Step, Subject, SubjectId, Typed, Value};
use crate::text::quote;

/// What a credential's name ends in. A bare `token` or `key` is more often something else.
const CREDENTIALS: [&str; 17] = [
    "password",
    "passwd",
    "passphrase",
    "secret",
    "authorization",
    "api key",
    "apikey",
    "private key",
    "secret key",
    "secret access key",
    "access token",
    "refresh token",
    "auth token",
    "api token",
    "bearer token",
    "session token",
    "secret token",
];

/// A name with one of these words says something about a credential.
const QUALIFIERS: [&str; 17] = [
    "has",
    "is",
    "use",
    "uses",
    "need",
    "needs",
    "require",
    "requires",
    "allow",
    "with",
    "no",
    "min",
    "max",
    "hashed",
    "masked",
    "redacted",
    "encrypted",
];

/// A value with one of these in it has been masked, or hashed.
const MASKS: [&str; 18] = [
    "**",
    "xxx",
    "##",
    "..",
    "…",
    "•",
    "redacted",
    "masked",
    "hidden",
    "filtered",
    "omitted",
    "sensitive",
    "elided",
    "censored",
    "scrubbed",
    "$argon2",
    "$2a$",
    "$2b$",
];

/// A value that is one of these only says whether there is a credential, or what came of it.
const STATES: [&str; 24] = [
    "", "*", "-", "_", "0", "1", "none", "null", "true", "false", "yes", "no", "set", "unset", "present",
    "missing", "empty", "n/a", "ok", "valid", "invalid", "granted", "denied", "required",
];

pub(super) fn is_suspect(site: &Site) -> bool {
    site.has_braces || site.field_names.iter().any(|name| is_credential(name))
}

pub(super) fn find(site: usize, evidence: &Evidence<'_>) -> Option<Warning> {
    let (store, callsite) = (evidence.store, &evidence.store.sites()[site]);
    let credentials: Vec<_> = callsite.field_names.iter().filter(|name| is_credential(name)).collect();
    let is_birth = |step: &Step| matches!(step.action, Action::Created | Action::Emitted);
    let subjects = store
        .steps_at_site(site, evidence.window.clone())
        .filter(is_birth)
        .map(|step| evidence.subject(step.subject));
    let older =
        store.spans_open_at(evidence.window.start).map(|span| evidence.subject(SubjectId::Span(span)));
    let subjects = subjects.chain(older.filter(|span| span.site_index() == site));

    let (name, member) = subjects.flat_map(Subject::history).find_map(|past| {
        if credentials.contains(&&past.name) && !past.is_source && is_revealing(past.value) {
            return Some((past.name, None));
        }
        Some((past.name, Some(revealing_member(past.value.as_str()?)?)))
    })?;
    let (what, remedy) = match member {
        None => (
            format!("the field {}", quote(name)),
            "leave it out, with `skip(..)` in `#[instrument]`, or record a mask",
        ),
        Some(member) => (
            format!("the member {} in the field {}", quote(member), quote(name)),
            "mask it in that type's `Debug` impl, or leave the value out, with `skip(..)` in `#[instrument]`",
        ),
    };
    let headline = format_args!("{what} is named like a credential, and its value is not masked");
    Some(Warning::of_callsite(Lint::SecretField, callsite.metadata, headline).help(remedy))
}

fn is_credential(name: &str) -> bool {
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

fn is_revealing(value: Value<'_>) -> bool {
    match value.0 {
        Typed::Bool(_) | Typed::Float(_) => false,
        Typed::Integer(number) => is_unmasked(&number.to_string()),
        Typed::Str(text) => is_unmasked(text),
        // The members of a struct speak for themselves, and a type's name alone gives nothing away.
        Typed::Text(text) if text.ends_with('}') || is_type_name(text) => false,
        Typed::Text(text) if text.ends_with([')', '"']) => literal_at(text).is_some_and(is_unmasked),
        Typed::Text(text) => is_unmasked(text),
    }
}

fn is_unmasked(text: &str) -> bool {
    let text = text.trim().to_lowercase();
    let is_placeholder =
        text.starts_with('<') && text.ends_with('>') || ["[]", "[secret]"].contains(&text.as_str());
    !is_placeholder && !STATES.contains(&text.as_str()) && !MASKS.iter().any(|mask| text.contains(mask))
}

fn is_type_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_uppercase())
        && text.chars().all(|it| it.is_ascii_alphabetic())
}

/// The name in a `name: value` or a `"name": value` between braces, if that is a credential in the clear.
fn revealing_member(text: &str) -> Option<&str> {
    let inside = &text[text.find('{')?..];
    inside.match_indices(':').find_map(|(colon, _)| {
        let key = inside[..colon].trim_end_matches(['"', '\\']);
        let before = key.trim_end_matches(|it: char| it.is_alphanumeric() || "_-.".contains(it));
        let name = &key[before.len()..];
        let is_member = before.trim_end_matches(['"', '\\']).trim_end().ends_with(['{', ','])
            && before.ends_with('"') == (key.len() < colon);
        (is_member && is_credential(name) && literal_at(&inside[colon + 1..]).is_some_and(is_unmasked))
            .then_some(name)
    })
}

/// The string, number or list of bytes that `text` starts with, inside any such wrappers as `Some(`.
fn literal_at(mut text: &str) -> Option<&str> {
    loop {
        text = text.trim_start();
        match text.trim_start_matches(|it: char| it.is_ascii_alphabetic()).strip_prefix('(') {
            Some(inner) => text = inner,
            None => break,
        }
    }
    if let Some(string) = text.trim_start_matches(['b', '\\']).strip_prefix('"') {
        return string.split('"').next().map(|it| it.trim_end_matches('\\'));
    }
    let number = text.strip_prefix('[').map_or(text, str::trim_start);
    let digits = number.len() - number.trim_start_matches(|it: char| it.is_ascii_digit()).len();
    (digits > 0).then(|| &text[..text.len() - number.len() + digits])
}
