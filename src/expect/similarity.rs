//! Decides which recorded name or message a test meant, when the text in the test matches none.
//!
//! There are two degrees. A *slip* is a difference that is almost surely a mistake: case, punctuation or one typo.
//! A lint may warn of that, so where a difference could be another word, as `get` and `set` are, it is no slip.
//! *Likeness* is looser, and only ranks what a report offers after an assertion has failed. A slip always ranks first,
//! so a report and a warning name the same text.

use std::iter;
use std::ops::Range;

/// A typo counts only in a word of at least so many letters, because in a shorter one it often gives another word,
/// as with `pant` and `paint`.
const SHORTEST_WITH_A_VOWEL_LOST: usize = 6;
const SHORTEST_WITH_LETTERS_SWAPPED: usize = 5;
const SHORTEST_WITH_ANOTHER_VOWEL: usize = 8;

/// A typo can bring in or take away only a vowel, or half of `ck`.
const LETTERS_A_TYPO_CAN_ADD: &str = "aeiouck";

/// Swapping two letters in one of these gives another real word, such as `trial`, so that is no typo.
const WORDS_BY_A_SWAP: [&[u8]; 7] = [b"trail", b"casual", b"angel", b"quite", b"untie", b"tired", b"there"];

/// Measuring likeness takes quadratic time, so only the start of a long text takes part.
const COMPARED_CHARACTERS: usize = 120;
const COMPARED_WORDS: usize = 20;

/// A text as a list of words, so that case and punctuation play no part in comparing it.
pub(crate) struct Words {
    /// The whole text in lower case.
    text: Vec<u8>,
    /// Where each word is in `text`.
    words: Vec<Range<usize>>,
}

impl Words {
    /// Splits `text`. A word is a run of letters and digits, a number with its sign and fraction, or a sign of
    /// comparison, since `x = y` and `x != y` differ in meaning.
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

    /// Whether the two texts differ only in case, in punctuation, in where words are split, or by one typo.
    pub(crate) fn resemble(&self, other: &Self) -> bool {
        self.words.len() == other.words.len() && self.has_phrase_at(0, other)
            || !self.words.is_empty() && self.run_together() == other.run_together()
    }

    /// Whether the words of `phrase` follow one another somewhere in this text, with at most one typo.
    pub(crate) fn contain(&self, phrase: &Self) -> bool {
        (0..self.words.len()).any(|start| self.has_phrase_at(start, phrase))
    }

    /// Like [`contain`](Self::contain), but the words must start a clause, because a word before them can change their
    /// meaning, as in "not connected". Their last word must end there too: "a.txt" is not in "a.txt.bak". If `phrase`
    /// ends with a full stop, so must the clause: "Finished." is another sentence than "Finished with errors."
    pub(crate) fn has_clause_starting_with(&self, phrase: &Self) -> bool {
        let before = |word: usize| &self.text[self.words[word - 1].end..self.words[word].start];
        let ends_a_clause = |gap: &[u8]| match phrase.text.ends_with(b".") {
            true => gap.starts_with(b". "),
            false => gap.contains(&b' ') || gap == b":",
        };
        (0..self.words.len()).any(|start| {
            let end = start + phrase.words.len();
            self.has_phrase_at(start, phrase)
                && (start == 0 || before(start).len() > 1)
                && (end == self.words.len() || ends_a_clause(before(end)))
        })
    }

    fn has_phrase_at(&self, start: usize, phrase: &Self) -> bool {
        if phrase.words.is_empty() || start + phrase.words.len() > self.words.len() {
            return false;
        }
        let pairs = (0..phrase.words.len()).map(|index| (phrase.word(index), self.word(start + index)));
        let mut different = pairs.filter(|(written, recorded)| written != recorded);
        different
            .next()
            .is_none_or(|(written, recorded)| is_a_typo(written, recorded) && different.next().is_none())
    }

    fn word(&self, index: usize) -> &[u8] {
        &self.text[self.words[index].clone()]
    }

    /// Joins the words, so that `cachehit` equals `cache_hit`. Numbers stay apart, since `1 2` is not `12`.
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

/// The letters and the numbers that occur in some texts, which shows at a glance that most are no slip for another.
///
/// The low bits stand for the letters, and each number sets one of the others.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fingerprint(u128);

impl Fingerprint {
    pub(crate) fn of(text: &str) -> Self {
        let mut fingerprint = Self::default();
        fingerprint.add(text);
        fingerprint
    }

    pub(crate) fn add(&mut self, text: &str) {
        const LETTERS: u32 = 26;
        let (mut rest, mut number) = (text.as_bytes(), 0);
        while let [byte, later @ ..] = rest {
            match *byte {
                b'a'..=b'z' | b'A'..=b'Z' => self.0 |= 1 << ((*byte | 0x20) - b'a'),
                b'0'..=b'9' => {
                    number = (number * 11 + (*byte - b'0' + 1) as u32) % (u128::BITS - LETTERS - 1);
                    if !matches!(later, [b'0'..=b'9', ..]) {
                        (self.0, number) = (self.0 | 1 << (LETTERS + number), 0);
                    }
                }
                _ => {}
            }
            rest = later;
        }
    }

    /// Keeps what a text must have for this one to be a slip for it, or for a part of it.
    pub(crate) fn without_letters_a_typo_can_add(self) -> Self {
        Self(self.0 & !Self::of(LETTERS_A_TYPO_CAN_ADD).0)
    }

    pub(crate) fn includes(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }
}

/// Whether `written` differs from `recorded`, and only by a slip.
pub(crate) fn is_a_slip_for(written: &str, recorded: &str) -> bool {
    written != recorded
        && letters_no_slip_changes(written) == letters_no_slip_changes(recorded)
        && Words::of(written).resemble(&Words::of(recorded))
}

/// Gives one bit for each letter in `text` that no typo can add or remove. Most texts differ in one of those, and that is
/// far quicker to see than their words are.
fn letters_no_slip_changes(text: &str) -> u32 {
    const fn letters(mut text: &[u8]) -> u32 {
        let mut letters = 0;
        while let [byte, later @ ..] = text {
            if let letter @ b'a'..=b'z' = *byte | 0x20 {
                letters |= 1 << (letter - b'a');
            }
            text = later;
        }
        letters
    }
    letters(text.as_bytes()) & !const { letters(LETTERS_A_TYPO_CAN_ADD.as_bytes()) }
}

/// Whether `recorded` contains `written` but for a slip. Punctuation at an end of `written` is there on purpose, so
/// `password:` is not nearly in "password changed".
pub(crate) fn nearly_contains(recorded: &str, written: &str) -> bool {
    written.starts_with(char::is_alphanumeric)
        && written.ends_with(char::is_alphanumeric)
        && Words::of(recorded).contain(&Words::of(written))
}

/// Rates how alike two texts are, where higher is more alike. `None` if neither is a likely mistake for the other.
pub(crate) fn likeness(wanted: &str, found: &str) -> Option<u8> {
    let start = |text: &str| start_of(text, COMPARED_CHARACTERS).to_lowercase();
    let (wanted, found) = (start(wanted), start(found));
    let alike = strsim::normalized_damerau_levenshtein(&wanted, &found);
    let is_a_slip = Words::of(&wanted).resemble(&Words::of(&found));
    let is_part = wanted.len().min(found.len()) >= 3 && (found.contains(&wanted) || wanted.contains(&found));
    (is_a_slip || is_part || alike >= 0.6).then_some((alike * 99.0) as u8 + if is_a_slip { 101 } else { 1 })
}

/// Like [`likeness`], for a text that may stand at the start of any word of `found`.
pub(crate) fn likeness_within(wanted: &str, found: &str) -> Option<u8> {
    let from_each_word = iter::successors(Some(found), |rest| Some(rest.split_once(' ')?.1));
    let pieces = from_each_word.take(COMPARED_WORDS).map(|rest| start_of(rest, wanted.chars().count()));
    pieces.filter(|piece| 2 * piece.len() > wanted.len()).filter_map(|piece| likeness(wanted, piece)).max()
}

/// The one of `candidates` that was most likely meant by `wanted`, other than `wanted` itself.
pub(crate) fn nearest<'a>(wanted: &str, candidates: &[&'a str]) -> Option<&'a str> {
    let others = candidates.iter().filter(|&&found| found != wanted);
    Some(others.filter_map(|&found| Some((likeness(wanted, found)?, found))).max()?.1)
}

fn start_of(text: &str, characters: usize) -> &str {
    text.char_indices().nth(characters).map_or(text, |(end, _)| &text[..end])
}

/// Whether one word is the other with two letters swapped, a letter doubled, or an inner vowel lost or changed.
fn is_a_typo(written: &[u8], right: &[u8]) -> bool {
    let length = written.len().max(right.len());
    if length < SHORTEST_WITH_LETTERS_SWAPPED || written.len().abs_diff(right.len()) > 1 {
        return false;
    }
    // `ours` and `theirs` are what differs, between the letters `before` and `after` that both words have.
    let same_start = written.iter().zip(right).take_while(|(a, b)| a == b).count();
    let (ours, theirs) = (&written[same_start..], &right[same_start..]);
    let same_end = ours.iter().rev().zip(theirs.iter().rev()).take_while(|(a, b)| a == b).count();
    let (before, after) = (written[..same_start].last().copied(), ours.get(ours.len() - same_end).copied());
    let (ours, theirs) = (&ours[..ours.len() - same_end], &theirs[..theirs.len() - same_end]);
    // A difference at the edge of a word usually makes another word: `sync` and `async`, `charge` and `charged`, `get` and `set`.
    let is_inside = before.is_some() && after.is_some();
    let is_vowel = |letter: u8| b"aeiou".contains(&letter);
    match (ours, theirs) {
        (&[a @ b'a'..=b'z', b @ b'a'..=b'z'], &[c, d]) => {
            (a, b) == (d, c) && !WORDS_BY_A_SWAP.contains(&written) && !WORDS_BY_A_SWAP.contains(&right)
        }
        (&[letter @ b'a'..=b'z'], []) | ([], &[letter @ b'a'..=b'z']) => {
            // Losing any other consonant often leaves another word: `compat` and `compact`, `contact` and `contract`.
            let is_half_of_ck =
                (letter, after) == (b'c', Some(b'k')) || (before, letter) == (Some(b'c'), b'k');
            before == Some(letter)
                || is_inside && (is_vowel(letter) || is_half_of_ck) && length >= SHORTEST_WITH_A_VOWEL_LOST
        }
        (&[a], &[b]) => is_inside && is_vowel(a) && is_vowel(b) && length >= SHORTEST_WITH_ANOTHER_VOWEL,
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_tests_rule_out_no_slip() {
        let (recorded, mut slips) = ("Checked 12 parcels in bay7", 0);
        let changes = (' '..='z').map(String::from).chain([String::new()]);
        for (change, at) in changes.flat_map(|it| (0..recorded.len()).map(move |at| (it.clone(), at))) {
            for end in [at, at + 1] {
                let written = format!("{}{change}{}", &recorded[..at], &recorded[end..]);
                let needed = Fingerprint::of(&written).without_letters_a_typo_can_add();
                if written != recorded && Words::of(&written).resemble(&Words::of(recorded)) {
                    assert!(
                        is_a_slip_for(&written, recorded) && is_a_slip_for(recorded, &written),
                        "{written}"
                    );
                    assert!(Fingerprint::of(recorded).includes(needed), "{written}");
                    slips += 1;
                }
            }
        }
        assert!(slips > 100);
        assert!(!Fingerprint::of(recorded).includes(Fingerprint::of("Checked 13 parcels")));
    }

    #[test]
    fn case_punctuation_and_one_typo_are_slips() {
        let pairs = [
            ("Cache_Hit", "cache.hit"),
            ("cachehit", "cache_hit"),
            ("job faild", "job failed"),
            ("chrage", "charge"),
        ];
        for (written, recorded) in pairs {
            assert!(is_a_slip_for(written, recorded), "{written}");
        }
    }

    #[test]
    fn another_word_or_number_is_no_slip() {
        let pairs = [
            ("get", "set"),
            ("sync", "async"),
            ("charge", "charged"),
            ("trail", "trial"),
            ("contact", "contract"),
            ("try 1 2", "try 12"),
            ("chrage faild", "charge failed"),
            ("same", "same"),
        ];
        for (written, recorded) in pairs {
            assert!(!is_a_slip_for(written, recorded), "{written}");
        }
    }

    #[test]
    fn a_phrase_must_start_a_clause() {
        let says = |text| Words::of(text).has_clause_starting_with(&Words::of("connected"));
        assert!(says("connected to db") && says("db: connected"));
        assert!(!says("not connected") && !says("connected.bak"));
    }

    #[test]
    fn a_full_stop_must_end_the_clause() {
        let says = |text| Words::of(text).has_clause_starting_with(&Words::of("Shutdown finished."));
        assert!(says("Shutdown finished. Bye.") && says("app: shutdown finished"));
        assert!(!says("Shutdown finished with errors."));
    }

    #[test]
    fn a_slip_is_nearer_than_any_other_word() {
        assert_eq!(nearest("a_b_c", &["a_b_d", "A.B.C", "mail"]), Some("A.B.C"));
        assert_eq!(nearest("charge", &["charged", "mail"]), Some("charged"));
        assert_eq!(nearest("charge", &["charge", "mail"]), None);
    }

    #[test]
    fn a_text_is_found_at_any_word() {
        assert!(likeness_within("declnied", "the card was declined twice").is_some());
        assert_eq!(likeness_within("timeout", "the card was declined"), None);
    }
}
