//! Tells a slip of the fingers from another word. Where it could be either, it is another word.

/// One letter more or less often makes another short word: `pant` and `paint`.
const SHORTEST_WITH_A_LETTER_LOST: usize = 7;
const SHORTEST_WITH_LETTERS_SWAPPED: usize = 5;

/// Each is another word with two letters swapped.
const WORDS_BY_A_SWAP: [&str; 7] = ["trail", "casual", "angel", "quite", "untie", "tired", "there"];

pub(crate) fn is_a_slip_for(written: &str, right: &str) -> bool {
    if written.len().abs_diff(right.len()) > 1 {
        return false;
    }
    let plain = |text: &str| text.to_lowercase().replace('-', "_");
    let (written, right) = (plain(written), plain(right));
    let (written, right) = (words_of(&written), words_of(&right));
    let mut differing = written.iter().zip(&right).filter(|(a, b)| a != b);
    written.len() == right.len()
        && differing.next().is_none_or(|(written, right)| is_a_mistyped(written, right))
        && differing.next().is_none()
}

/// Runs of letters, and each other character by itself.
fn words_of(text: &str) -> Vec<&[u8]> {
    text.as_bytes().chunk_by(|a, b| a.is_ascii_alphabetic() && b.is_ascii_alphabetic()).collect()
}

fn is_a_mistyped(written: &[u8], right: &[u8]) -> bool {
    let start = written.iter().zip(right).take_while(|(a, b)| a == b).count();
    let end =
        written[start..].iter().rev().zip(right[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    // Words differ at their edges: `sync` and `async`, `charge` and `charged`, `get` and `set`.
    let is_inside = start > 0 && end > 0;
    let length = written.len().max(right.len());
    let is_a_word = WORDS_BY_A_SWAP.iter().any(|word| [written, right].contains(&word.as_bytes()));
    let is_vowel = |letter: &u8| b"aeiou".contains(letter);
    match (&written[start..written.len() - end], &right[start..right.len() - end]) {
        ([a, b], [c, d]) => (a, b) == (d, c) && !is_a_word && length >= SHORTEST_WITH_LETTERS_SWAPPED,
        ([letter], []) | ([], [letter]) if start > 0 && written[start - 1] == *letter => {
            length >= SHORTEST_WITH_LETTERS_SWAPPED
        }
        // With another letter it is often a word: `compat` and `compact`, `contact` and `contract`.
        ([letter], []) | ([], [letter]) => {
            is_inside
                && (is_vowel(letter)
                    || [written, right]
                        .iter()
                        .any(|it| it[start - 1..].starts_with(b"ck") || it[start..].starts_with(b"ck")))
                && length >= SHORTEST_WITH_A_LETTER_LOST
        }
        ([a], [b]) => is_inside && is_vowel(a) && is_vowel(b) && length > SHORTEST_WITH_A_LETTER_LOST,
        _ => false,
    }
}
