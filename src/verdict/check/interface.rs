//! What the check for each kind of assertion must be able to do.

use super::outcome::Outcome;
use crate::store::{Position, Renumbering, SpanIndex, Store, SubjectId, Window};

/// One assertion's check, with what it has read so far.
///
/// A registry now and then forgets its old steps and closed spans. It lets each check `advance`, asks it to
/// `prepare_to_forget`, shrinks the store, and then calls `renumber`. A check that registries refuse needs neither.
pub(crate) trait Check: Send {
    /// Reads the steps of `window` that are new since the last call, and says whether the assertion holds. The start
    /// of `window` must stay the same from call to call, and its end must not move back.
    fn advance(&mut self, store: &Store, window: &Window) -> bool;

    /// What the last [`advance`](Self::advance) found.
    fn outcome(&self) -> Outcome<'_>;

    /// The matches that the last [`advance`](Self::advance) saw, each with the position as of which it saw them. `None`
    /// if they are simply all that match in the window.
    fn matches_in_stretches(&self) -> Option<Vec<(SubjectId, Position)>> {
        None
    }

    /// Adds to `needed` the spans that the registry must keep, because the answer still depends on them.
    fn prepare_to_forget(&mut self, _store: &Store, _needed: &mut Vec<SpanIndex>) {}

    /// Moves over to the shrunken `store`, in which the spans have new indices.
    fn renumber(&mut self, _store: &Store, _renumbering: &Renumbering) {}
}
