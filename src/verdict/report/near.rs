//! Telling a slip of the fingers from a different word.

/// Comparing is quadratic, so only the start of a long text takes part.
const COMPARED_CHARACTERS: usize = 120;
const COMPARED_WORDS: usize = 20;

/// How alike two texts are, from 1 to 100. `None` if one is no likely mistake for the other.
pub(super) fn likeness(wanted: &str, found: &str) -> Option<u8> {
    let start = |text: &str| start_of(text, COMPARED_CHARACTERS).to_lowercase();
    let (wanted, found) = (start(wanted), start(found));
    let alike = strsim::normalized_damerau_levenshtein(&wanted, &found);
    let is_part = wanted.len().min(found.len()) >= 3 && (found.contains(&wanted) || wanted.contains(&found));
    (alike >= 0.6 || is_part).then_some(1 + (alike * 99.0) as u8)
}

/// Like [`likeness`], for text that may stand anywhere in `found`.
pub(super) fn likeness_within(wanted: &str, found: &str) -> Option<u8> {
    let length = wanted.chars().count();
    let (mut best, mut rest) = (None, found);
    for _ in 0..COMPARED_WORDS {
        let piece = start_of(rest, length);
        if 2 * piece.len() > wanted.len() {
            best = best.max(likeness(wanted, piece));
        }
        let Some((_, later)) = rest.split_once(' ') else { break };
        rest = later;
    }
    best
}

/// The likeliest of `candidates` to have been meant.
pub(super) fn nearest<'a>(wanted: &str, candidates: &[&'a str]) -> Option<&'a str> {
    let mut best = None;
    for &found in candidates {
        if let Some(likeness) = likeness(wanted, found).filter(|_| found != wanted) {
            best = best.max(Some((likeness, found)));
        }
    }
    Some(best?.1)
}

fn start_of(text: &str, characters: usize) -> &str {
    text.char_indices().nth(characters).map_or(text, |(end, _)| &text[..end])
}
