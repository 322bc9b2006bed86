//! What each kind of assertion must be able to do.

use super::outcome::Outcome;
use crate::expect::Claim;
use crate::store::{Renumbering, SpanIndex, Store, WakeCondition, Window};

/// One kind of assertion, with what it has read so far.
pub(crate) trait Check: Send {
    /// Reads what is new in `window`, and says whether the assertion holds.
    fn advance(&mut self, store: &Store, window: &Window) -> bool;

    /// What the last [`advance`](Self::advance) found.
    fn outcome(&self) -> Outcome<'_>;

    /// Forgets what it has read.
    fn restart(&mut self);

    /// Lets go of all it can before a registry forgets, and names the spans that it still needs.
    fn settle(&mut self, _store: &Store, _needed: &mut Vec<SpanIndex>) {}

    /// Moves over to `store`, just after [`settle`](Self::settle).
    fn renumber(&mut self, store: &Store, renumbering: &Renumbering);

    /// Which steps, amendments aside, could make it hold.
    fn wake_condition(&self) -> WakeCondition;

    fn claim(&self) -> Claim<'_>;
}
