//! Says why a matcher did not match. Failure reports and lints both ask here, so the two cannot disagree.
//!
//! `mismatch` compares a matcher with one span or event. `near_miss` searches a trace for those whose mismatches are
//! all slips. `impossible` finds what would have kept anything from matching. `lost_context` finds work that ran outside its span,
//! and `unseen` code that ran where the scope could not see it.

mod impossible;
mod lost_context;
mod mismatch;
mod near_miss;
mod unseen;

pub(crate) use impossible::{Obstacle, why_impossible};
pub(crate) use lost_context::{lost_its_parent, never_entered};
pub(crate) use mismatch::{Mismatch, mismatches, why_not, why_not_excepted};
pub(crate) use near_miss::{NearMiss, near_misses};
pub(crate) use unseen::{
    DISPLACED_REMEDY, WRONG_CLOCK_REMEDY, could_have_matched, describe_unseen, remedy_for,
};
