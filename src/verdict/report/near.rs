//! Telling a slip of the fingers from a different word.

/// Comparing is quadratic, so only the start of a long text takes part.
const COMPARED_CHARACTERS: usize = 120;

/// How alike two texts are, from 1 to 100. `None` if one is no likely mistake for the other.
pub(super) fn likeness(wanted: &str, found: &str) -> Option<u8> {
    let start = |text: &str| text.chars().take(COMPARED_CHARACTERS).collect::<String>().to_lowercase();
    let (wanted, found) = (start(wanted), start(found));
    let alike = strsim::normalized_damerau_levenshtein(&wanted, &found);
    let is_part = wanted.len().min(found.len()) >= 3 && (found.contains(&wanted) || wanted.contains(&found));
    (alike >= 0.6 || is_part).then_some(1 + (alike * 99.0) as u8)
}

/// Like [`likeness`], for text that may stand anywhere in `found`.
pub(super) fn likeness_within(wanted: &str, found: &str) -> Option<u8> {
    let length = wanted.chars().count();
    let word_starts = [0].into_iter().chain(found.match_indices(' ').map(|(space, _)| space + 1));
    let pieces = word_starts.take(20).map(|start| found[start..].chars().take(length).collect::<String>());
    pieces.filter(|piece| 2 * piece.len() > wanted.len()).filter_map(|piece| likeness(wanted, &piece)).max()
}

/// The likeliest of `candidates` to have been meant.
pub(super) fn nearest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let others = candidates.into_iter().filter(|&found| found != wanted);
    others.filter_map(|found| Some((likeness(wanted, found)?, found))).max().map(|(_, found)| found)
}
