//! Compares texts word by word, and tells a slip of the fingers from another word. Where it could be
//! either, it is another word.

use std::ops::Range;

/// One letter more or less often makes another short word: `pant` and `paint`.
const SHORTEST_WITH_A_VOWEL_LOST: usize = 6;
const SHORTEST_WITH_LETTERS_SWAPPED: usize = 5;
const SHORTEST_WITH_ANOTHER_VOWEL: usize = 8;

/// Each is another word with two letters swapped.
const WORDS_BY_A_SWAP: [&[u8]; 7] = [b"trail", b"casual", b"angel", b"quite", b"untie", b"tired", b"there"];

/// A text without its case and its punctuation.
pub(crate) struct Words {
    text: Vec<u8>,
    words: Vec<Range<usize>>,
}

impl Words {
    /// Runs of letters and digits, numbers with their sign and fraction, and the signs of a comparison.
    pub(crate) fn of(text: &str) -> Self {
        let text = match text.is_ascii() {
            true => text.as_bytes().to_ascii_lowercase(),
            false => text
                .replace(|it: char| !it.is_ascii() && !it.is_alphanumeric(), ", ")
                .to_lowercase()
                .into_bytes(),
        };
        let (mut words, mut start) = (Vec::new(), 0);
        for end in 0..=text.len() {
            let is_in_word = match text[end..] {
                [b'a'..=b'z' | b'0'..=b'9' | 0x80.., ..] => true,
                [b'.', b'0'..=b'9', ..] => start < end && text[end - 1].is_ascii_digit(),
                [b'-', b'0'..=b'9', ..] => start == end,
                _ => false,
            };
            if !is_in_word {
                if start < end {
                    words.push(start..end);
                }
                if let [b'<' | b'=' | b'>', ..] | [b'!', b'=', ..] = text[end..] {
                    words.push(end..end + 1);
                }
                start = end + 1;
            }
        }
        Self { text, words }
    }

    /// Whether they differ only in case and punctuation, or besides by one typo.
    pub(crate) fn resemble(&self, other: &Self) -> bool {
        self.words.len() == other.words.len() && self.has_at(0, other)
            || !self.words.is_empty() && self.run_together() == other.run_together()
    }

    /// Whether the words of `phrase` follow one another here, but for one typo.
    pub(crate) fn hold(&self, phrase: &Self) -> bool {
        (0..self.words.len()).any(|start| self.has_at(start, phrase))
    }

    /// The same, where they open a clause and their last word ends. A word before them could change the
    /// meaning, as in "not connected".
    pub(crate) fn say(&self, phrase: &Self) -> bool {
        let before = |word: usize| &self.text[self.words[word - 1].end..self.words[word].start];
        (0..self.words.len()).any(|start| {
            let end = start + phrase.words.len();
            self.has_at(start, phrase)
                && (start == 0 || before(start).len() > 1)
                && (end == self.words.len() || before(end).contains(&b' ') || before(end) == b":")
        })
    }

    fn has_at(&self, start: usize, phrase: &Self) -> bool {
        if phrase.words.is_empty() || start + phrase.words.len() > self.words.len() {
            return false;
        }
        let mut has_a_typo = false;
        for index in 0..phrase.words.len() {
            let (written, recorded) = (phrase.word(index), self.word(start + index));
            if written != recorded {
                if has_a_typo || !is_a_typo(written, recorded) {
                    return false;
                }
                has_a_typo = true;
            }
        }
        true
    }

    fn word(&self, index: usize) -> &[u8] {
        &self.text[self.words[index].clone()]
    }

    /// Numbers stay apart: `1 2` is not `12`.
    fn run_together(&self) -> Vec<u8> {
        let mut all: Vec<u8> = Vec::new();
        for index in 0..self.words.len() {
            let word = self.word(index);
            if all.last().is_some_and(u8::is_ascii_digit) && word[0].is_ascii_digit() {
                all.push(b' ');
            }
            all.extend_from_slice(word);
        }
        all
    }
}

pub(crate) fn is_a_slip_for(written: &str, recorded: &str) -> bool {
    written != recorded && Words::of(written).resemble(&Words::of(recorded))
}

/// Punctuation at an end of `written` is meant: `password:` is not in "password changed".
pub(crate) fn nearly_contains(recorded: &str, written: &str) -> bool {
    written.starts_with(char::is_alphanumeric)
        && written.ends_with(char::is_alphanumeric)
        && Words::of(recorded).hold(&Words::of(written))
}

fn is_a_typo(written: &[u8], right: &[u8]) -> bool {
    let length = written.len().max(right.len());
    if length < SHORTEST_WITH_LETTERS_SWAPPED || written.len().abs_diff(right.len()) > 1 {
        return false;
    }
    let (mut ours, mut theirs, mut before) = (written, right, None);
    while let ([a, rest @ ..], [b, other_rest @ ..]) = (ours, theirs) {
        if a != b {
            break;
        }
        (ours, theirs, before) = (rest, other_rest, Some(*a));
    }
    let mut after = None;
    while let ([rest @ .., a], [other_rest @ .., b]) = (ours, theirs) {
        if a != b {
            break;
        }
        (ours, theirs, after) = (rest, other_rest, Some(*a));
    }
    // Words differ at their edges: `sync` and `async`, `charge` and `charged`, `get` and `set`.
    let is_inside = before.is_some() && after.is_some();
    let is_vowel = |letter: u8| b"aeiou".contains(&letter);
    match (ours, theirs) {
        (&[a @ b'a'..=b'z', b @ b'a'..=b'z'], &[c, d]) => {
            (a, b) == (d, c) && !WORDS_BY_A_SWAP.contains(&written) && !WORDS_BY_A_SWAP.contains(&right)
        }
        (&[letter @ b'a'..=b'z'], []) | ([], &[letter @ b'a'..=b'z']) => {
            // Without another consonant it is often a word: `compat` and `compact`, `contact` and `contract`.
            let is_half_of_ck =
                (letter, after) == (b'c', Some(b'k')) || (before, letter) == (Some(b'c'), b'k');
            before == Some(letter)
                || is_inside && (is_vowel(letter) || is_half_of_ck) && length >= SHORTEST_WITH_A_VOWEL_LOST
        }
        (&[a], &[b]) => is_inside && is_vowel(a) && is_vowel(b) && length >= SHORTEST_WITH_ANOTHER_VOWEL,
        _ => false,
    }
}
