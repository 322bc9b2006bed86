//! Maps the indices of spans from before a registry's store forgot some of them to those after.

use super::step::SpanIndex;

/// The new index of each span that was kept. The spans stay in the same order.
pub(crate) struct Renumbering {
    new_indices: Vec<Option<SpanIndex>>,
    kept: u32,
}

impl Renumbering {
    /// Numbers the spans anew. `is_kept` has an entry for each span of the store.
    pub(super) fn keeping(is_kept: &[bool]) -> Self {
        let mut unused = 0..;
        let new_index = |&is_kept: &bool| if is_kept { unused.next().map(SpanIndex) } else { None };
        Self { new_indices: is_kept.iter().map(new_index).collect(), kept: unused.start }
    }

    /// Returns the new index of a span, or `None` if it was forgotten.
    ///
    /// Other threads may have created spans while the store was forgetting. Those follow the ones that it kept.
    pub(crate) fn get(&self, old: SpanIndex) -> Option<SpanIndex> {
        match self.new_indices.get(old.get()) {
            Some(&new) => new,
            None => Some(SpanIndex(old.0 - self.new_indices.len() as u32 + self.kept)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kept_spans_close_ranks_and_newer_ones_follow() {
        let renumbering = Renumbering::keeping(&[false, true, false, true]);
        let new = [0, 1, 2, 3, 4, 5].map(|old| renumbering.get(SpanIndex(old)).map(SpanIndex::get));
        assert_eq!(new, [None, Some(0), None, Some(1), Some(2), Some(3)]);
    }
}
