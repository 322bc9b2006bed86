//! Says why a matcher did not match. Failure reports and lints both ask here, so the two cannot disagree.
//!
//! `mismatch` compares a matcher with one span or event. `near_miss` searches a trace for those whose mismatches are
//! all slips. `impossible` finds what would have kept anything from matching. `unseen` is about code that ran where the
//! scope could not see it.

mod impossible;
mod mismatch;
mod near_miss;
mod unseen;

pub(crate) use impossible::{Obstacle, why_impossible};
pub(crate) use mismatch::{Mismatch, mismatches, why_not};
pub(crate) use near_miss::{NearMiss, near_misses};
pub(crate) use unseen::{DISPLACED_REMEDY, could_have_matched, describe_unseen, remedy_for};
