//! What each kind of assertion must be able to do.

use std::fmt::Display;

use crate::capture::record::WakeCondition;
use crate::expect::Claim;
use crate::store::{Renumbering, SpanIndex, Store};
use crate::verdict::Evidence;
use crate::verdict::report::Finding;

/// One kind of assertion, with what it has read so far. `Display` gives its title.
pub(crate) trait Check: Display + Send {
    /// Reads what is new in the evidence's window, and says whether the assertion holds.
    fn advance(&mut self, evidence: &Evidence<'_>) -> bool;

    /// Forgets what it has read.
    fn restart(&mut self);

    /// Says why it does not hold, just after [`advance`](Self::advance).
    fn explain(&self, evidence: &Evidence<'_>, finding: &mut Finding);

    /// Lets go of all it can, just after [`advance`](Self::advance), and names the spans it still needs.
    fn catch_up(&mut self, evidence: &Evidence<'_>, needed: &mut Vec<SpanIndex>);

    /// Moves over to `store`, just after [`catch_up`](Self::catch_up).
    fn renumber(&mut self, store: &Store, renumbering: &Renumbering);

    /// Which steps, amendments aside, could make it hold.
    fn wake_condition(&self) -> WakeCondition;

    fn claim(&self) -> Claim<'_>;
}
