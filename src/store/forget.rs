//! Decides what the store of an `AssertionRegistry` can forget.
//!
//! Such a registry may live as long as its process, so its store must not grow for ever. From time to time its
//! assertions read all new steps, such as a span's creation or an event. The store then keeps only the spans that a
//! later check can ask about.

use std::mem;
use std::sync::Arc;

use super::interface::{Store, Subject};
use super::step::{NEVER, Renumbering, SpanIndex};

/// The causes of a needed span are kept up to this many `follows_from` links away. Without a bound, a chain
/// in which each span follows from the last could never be forgotten.
pub(crate) const LINKS_KEPT: usize = 8;

/// Something that must read the steps before they are forgotten, such as an assertion on a registry.
pub(crate) trait StepReader: Send + Sync {
    /// Reads every step that it has not read yet, and adds the closed spans that it still needs to `needed`.
    fn catch_up(&self, store: &Store, needed: &mut Vec<SpanIndex>);

    /// Updates the positions and span indices that it holds, now that `store` has forgotten.
    fn renumber(&self, store: &Store, renumbering: &Renumbering);
}

/// Lets `readers` catch up, and then drops all steps and events, and every closed span that nobody needs.
pub(crate) fn forget_old_steps(store: &mut Store, readers: &[Arc<dyn StepReader>]) -> Renumbering {
    let mut needed = Vec::new();
    for reader in readers {
        reader.catch_up(store, &mut needed);
    }
    needed.extend(store.spans_open_at(store.end()));
    let renumbering = Renumbering::keeping(&with_ancestors_and_causes(store, needed));
    store.keep_only(&renumbering);
    for reader in readers {
        reader.renumber(store, &renumbering);
    }
    renumbering
}

/// Says for each span of `store` whether a matcher can reach it from one of `spans`.
fn with_ancestors_and_causes(store: &Store, mut spans: Vec<SpanIndex>) -> Vec<bool> {
    let mut is_reached = vec![false; store.next_span().get()];
    // Each round marks `spans` with their ancestors, and leaves the causes of all those for the next round.
    for _ in 0..=LINKS_KEPT {
        for start in mem::take(&mut spans) {
            let mut next = Some(start);
            while let Some(index) = next.filter(|index| !is_reached[index.get()]) {
                is_reached[index.get()] = true;
                // `NEVER` is later than every step, so this is the span as it stands now.
                let span = store.span(index, NEVER);
                spans.extend(span.causes().filter_map(Subject::as_span));
                next = span.parent_index();
            }
        }
    }
    is_reached
}
