//! How `Debug` spells a string.

/// `text` as it appears between the quotes.
pub(super) fn escape(text: &str) -> String {
    let quoted = format!("{text:?}");
    quoted[1..quoted.len() - 1].to_owned()
}

/// The string whose `Debug` output is `spelt`, if there is one.
pub(super) fn unquote(spelt: &str) -> Option<String> {
    let mut rest = spelt.strip_prefix('"')?.strip_suffix('"')?.chars();
    let mut text = String::new();
    while let Some(character) = rest.next() {
        text.push(match character {
            '"' => return None,
            '\\' => match rest.next()? {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                '0' => '\0',
                'u' => {
                    let (digits, after) = rest.as_str().strip_prefix('{')?.split_once('}')?;
                    rest = after.chars();
                    char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
                }
                literal @ ('"' | '\'' | '\\') => literal,
                _ => return None,
            },
            plain => plain,
        });
    }
    Some(text)
}
