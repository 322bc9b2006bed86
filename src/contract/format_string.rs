//! An event's format string, such as `sent {n} mails`, and the messages that it can give.

use std::cmp::Ordering;
use std::mem;

/// Two format strings are equal if they differ only inside their placeholders, since `{n}`, `{count}` and `{}` give
/// the same messages.
#[derive(Clone, Debug)]
pub(crate) struct FormatString {
    written: String,
    /// The text before the first placeholder, that between each two, and that after the last.
    pieces: Vec<String>,
}

impl FormatString {
    pub(super) fn new(written: String) -> Self {
        let (mut pieces, mut piece, mut rest) = (Vec::new(), String::new(), written.as_str());
        while let Some(brace) = rest.find(['{', '}']) {
            let (text, from_brace) = rest.split_at(brace);
            piece += text;
            let is_doubled = from_brace.starts_with("{{") || from_brace.starts_with("}}");
            match from_brace.find('}') {
                Some(end @ 1..) if !is_doubled => {
                    // Placeholders that follow one another can give no more than a single one.
                    if pieces.is_empty() || !piece.is_empty() {
                        pieces.push(mem::take(&mut piece));
                    }
                    rest = &from_brace[end + 1..];
                }
                _ => {
                    piece += &from_brace[..1];
                    rest = &from_brace[if is_doubled { 2 } else { 1 }..];
                }
            }
        }
        pieces.push(piece + rest);
        Self { written, pieces }
    }

    /// Makes the format string that gives just `text`.
    pub(super) fn of_text(text: &str) -> Self {
        Self::new(text.replace('{', "{{").replace('}', "}}"))
    }

    pub(crate) fn as_written(&self) -> &str {
        &self.written
    }

    /// Whether some values for the placeholders give `message`.
    pub(crate) fn fits(&self, message: &str) -> bool {
        let [first, between @ .., last] = self.pieces.as_slice() else { return self.pieces[0] == message };
        let inner = message.strip_prefix(first.as_str()).and_then(|rest| rest.strip_suffix(last.as_str()));
        let after = |rest, piece: &String| Some(str::split_once(rest, piece.as_str())?.1);
        inner.and_then(|inner| between.iter().try_fold(inner, after)).is_some()
    }

    /// Whether `part` is likely to stand in one of its messages: in its own text, or reaching from that into a value.
    pub(crate) fn may_contain(&self, part: &str) -> bool {
        fn words(text: &str) -> impl Iterator<Item = &str> {
            text.split(|it: char| !it.is_alphanumeric()).filter(|word| word.len() >= 3)
        }
        let shares_a_word = |piece: &str| words(piece).any(|word| words(part).any(|it| it == word));
        self.pieces.iter().any(|piece| piece.contains(part) || self.pieces.len() > 1 && shares_a_word(piece))
    }

    /// How many bytes of each message are fixed.
    pub(super) fn text_length(&self) -> usize {
        self.pieces.iter().map(String::len).sum()
    }

    /// Whether it has any text of its own, unlike `{error}`.
    pub(crate) fn has_text(&self) -> bool {
        self.text_length() > 0
    }
}

impl PartialEq for FormatString {
    fn eq(&self, other: &Self) -> bool {
        self.pieces == other.pieces
    }
}

impl Eq for FormatString {}

impl Ord for FormatString {
    fn cmp(&self, other: &Self) -> Ordering {
        self.pieces.cmp(&other.pieces)
    }
}

impl PartialOrd for FormatString {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::FormatString;

    fn format(written: &str) -> FormatString {
        FormatString::new(written.to_owned())
    }

    #[test]
    fn fits_the_messages_that_it_can_give_and_no_others() {
        for (written, fitting, other) in [
            ("paid", "paid", "paid!"),
            ("", "", "x"),
            ("sent {n} mails", "sent 3 mails", "sent 3 mail"),
            ("{a:?} to {b:>5}", " to ", "from"),
            ("a{}a", "aa", "a"),
            ("{} a {} b {}", "1 a 2 b 3", "1 b 2 a 3"),
            ("{{{n}}}", "{3}", "3"),
            ("{{n}}", "{n}", "{3}"),
            ("a { b", "a { b", "a b"),
            ("größe {n} 日本", "größe 1 日本", "größe 1 日"),
        ] {
            assert!(format(written).fits(fitting), "{written} must fit {fitting}");
            assert!(!format(written).fits(other), "{written} must not fit {other}");
        }
    }

    #[test]
    fn only_the_text_around_the_placeholders_counts() {
        assert_eq!(format("sent {n} mails"), format("sent {}{count:?} mails"));
        assert_ne!(format("sent {n} mails"), format("sent {n} new mails"));
        assert_ne!(format("sent {n}"), format("sent "));
        assert_eq!(FormatString::of_text("{n}"), format("{{n}}"));
    }
}
