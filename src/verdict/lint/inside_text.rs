//! Finds a credential inside a longer text: as a member of a struct or a map, as `name=value`, or in a URL.

use rustc_hash::FxHashMap;

use super::credentials::{
    Suspicion, has_credential_shape, is_in_the_clear, is_outside_a_token, literal_at,
    may_end_in_a_credential, suspicion_of,
};

/// A name inside a text whose value gives a credential away.
pub(super) struct Revealed<'a> {
    pub(super) name: &'a str,
    /// Whether the name showed it to be a credential. If not, the shape of the value did.
    pub(super) is_known_by_name: bool,
}

/// Searches the texts of one callsite. They repeat the same few names, so it remembers what each name suggests.
#[derive(Default)]
pub(super) struct TextSearch<'a>(FxHashMap<&'a str, Suspicion>);

impl<'a> TextSearch<'a> {
    pub(super) fn suspicion_of(&mut self, name: &'a str) -> Suspicion {
        if !may_end_in_a_credential(name.as_bytes()) {
            return Suspicion::None;
        }
        *self.0.entry(name).or_insert_with(|| suspicion_of(name))
    }

    /// Looks at each `name: value` and `"name": value` between braces, as `Debug` and JSON write them.
    pub(super) fn member(&mut self, text: &'a str) -> Option<Revealed<'a>> {
        let inside = &text[text.find('{')?..];
        inside.match_indices(':').find_map(|(colon, _)| {
            let key = inside[..colon].trim_end_matches(['"', '\\']);
            let before =
                key.trim_end_matches(|it: char| it.is_alphanumeric() || matches!(it, '_' | '-' | '.'));
            // A member follows a brace or a comma, and has a quote on both sides of its name or on neither.
            let is_a_member = || {
                before.trim_end_matches(['"', '\\']).trim_end().ends_with(['{', ','])
                    && before.ends_with('"') == (key.len() < colon)
            };
            let value = || literal_at(&inside[colon + 1..]).filter(|_| is_a_member());
            self.revealed(&key[before.len()..], &value, is_in_the_clear)
        })
    }

    /// Looks at each `name=value`, as in a URL's query or a connection string.
    pub(super) fn parameter(&mut self, text: &'a str) -> Option<Revealed<'a>> {
        text.match_indices('=').find_map(|(equals, _)| {
            let name = text[..equals].rsplit(is_outside_a_token).next()?;
            let value = || text[equals + 1..].trim_start_matches(['"', '\'']).split(ends_a_value).next();
            self.revealed(name, &value, is_a_real_value)
        })
    }

    /// `is_clear` says whether a value under a credential's name is that credential.
    fn revealed(
        &mut self,
        name: &'a str,
        value: &dyn Fn() -> Option<&'a str>,
        is_clear: fn(&str, &str) -> bool,
    ) -> Option<Revealed<'a>> {
        let suspicion = Some(self.suspicion_of(name)).filter(|it| *it != Suspicion::None)?;
        let value = value()?;
        let is_known_by_name = suspicion == Suspicion::Credential && is_clear(name, value);
        (is_known_by_name || has_credential_shape(value)).then_some(Revealed { name, is_known_by_name })
    }
}

/// Whether `text` has an `@`, or a `:` or `=` after what may be a credential's name. If not, no search in this file can
/// find anything. Every passing test asks this about each of its texts, so it takes a single pass over the bytes.
pub(super) fn is_worth_searching(text: &str) -> bool {
    let mut rest = text.as_bytes();
    while let [before @ .., last] = rest {
        rest = before;
        match *last {
            b'A'.. | ..=b'9' => {}
            b'@' => return true,
            b':' | b'=' => {
                while let [name @ .., b'"' | b'\\'] = rest {
                    rest = name;
                }
                if may_end_in_a_credential(rest) {
                    return true;
                }
            }
            _ => {}
        }
    }
    false
}

/// Whether a URL in `text` has a password in the clear, as `postgres://ann:hunter2@db/shop` does.
pub(super) fn has_url_password(text: &str) -> bool {
    text.contains('@')
        && text.split(ends_a_url).any(|word| {
            let authority = word.split_once("://").and_then(|(_, rest)| rest.split(['/', '?', '#']).next());
            let password = authority.and_then(|it| Some(it[..it.rfind('@')?].split_once(':')?.1));
            password.is_some_and(|it| is_a_real_value("password", it))
        })
}

/// Like `is_in_the_clear`, but `value` must also not be the placeholder that SQL, a template or a usage line has there,
/// as in `password=$1`, `password=users.password` or `--password=PASSWORD`.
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
