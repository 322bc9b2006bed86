//! Adds and removes the quotes and escapes with which `Debug` writes a string.
//!
//! A string that is recorded with `?`, or inside a struct, reaches us only in that form.

/// Gives `text` as `Debug` writes it, without the quotes.
pub(super) fn escape(text: &str) -> String {
    let quoted = format!("{text:?}");
    quoted[1..quoted.len() - 1].to_owned()
}

/// Gives the string whose `Debug` output is `spelt`, if there is one.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unquoting_undoes_debug() {
        for text in ["", "plain", "a \"quote\" and a \\", "it's", "\n\r\t\0", "\u{1b}[0m", "größe\u{200b}"]
        {
            assert_eq!(unquote(&format!("{text:?}")).as_deref(), Some(text));
            assert_eq!(format!("\"{}\"", escape(text)), format!("{text:?}"));
        }
    }

    #[test]
    fn what_debug_cannot_have_written_is_no_string() {
        for text in ["plain", "\"", "\"a\" and \"b\"", "\"\\q\"", "\"\\u{d800}\"", "\"\\u{1b\"", "\"a\\\""] {
            assert_eq!(unquote(text), None, "{text}");
        }
    }
}
