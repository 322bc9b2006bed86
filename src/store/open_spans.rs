//! Finds the spans that were open at a position, without reading all that had closed by then.
//!
//! Each span is linked to the youngest one that was open when it was created. Whatever was open at that moment lies
//! along those links. They are worked out on demand, so that recording pays nothing for them.

use std::iter;
use std::sync::Mutex;

use super::step::{Position, SpanIndex};
use crate::lock::lock;

/// The positions at which a span was created and closed.
pub(super) type Life = (Position, Position);

/// For each of the first spans, the index of the span that it is linked to.
#[derive(Default)]
pub(super) struct OpenSpanLinks(Mutex<Vec<Option<u32>>>);

/// A copy works out its links anew.
impl Clone for OpenSpanLinks {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl OpenSpanLinks {
    /// Returns those of the first `count` spans that had not closed by `position`, the oldest first.
    pub(super) fn open_at(
        &self,
        position: Position,
        count: u32,
        life: impl Fn(u32) -> Life,
    ) -> Vec<SpanIndex> {
        let mut links = lock(&self.0);
        for span in links.len() as u32..count {
            let (created_at, _) = life(span);
            let link = older_than(span, &links).find(|&older| life(older).1 >= created_at);
            links.push(link);
        }
        let mut open: Vec<_> =
            older_than(count, &links).filter(|&it| life(it).1 >= position).map(SpanIndex).collect();
        open.reverse();
        open
    }
}

/// Returns the span just before `span`, and then each along its links.
fn older_than(span: u32, links: &[Option<u32>]) -> impl Iterator<Item = u32> {
    iter::successors(span.checked_sub(1), |&older| links[older as usize])
}

#[cfg(test)]
mod tests {
    use super::OpenSpanLinks;

    #[test]
    fn finds_what_a_search_of_all_spans_finds() {
        // Five spans are created ten steps apart, and each closes in any of the gaps after its creation.
        for choice in 0..5 * 4 * 3 * 2 {
            let gap_of = |span: u32| span + choice / (6 - span..=5).product::<u32>() % (5 - span);
            let life = |span: u32| (10 * span, 10 * gap_of(span) + 1 + span);
            let links = OpenSpanLinks::default();
            for position in 0..50_u32 {
                let count = position.div_ceil(10);
                let found: Vec<_> = links.open_at(position, count, life).iter().map(|it| it.0).collect();
                assert_eq!(found, (0..count).filter(|&it| life(it).1 >= position).collect::<Vec<_>>());
            }
        }
    }
}
