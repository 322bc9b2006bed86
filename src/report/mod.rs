//! The text of a failure.

mod counts;
mod evidence;
mod excerpt;
mod failure;
mod finding;
mod hints;
mod layout;
mod misses;
mod near;
mod reasons;
mod room;
mod sequence;

pub use failure::Failure;

pub(crate) use counts::{explain_counts, offenders};
pub(crate) use evidence::Evidence;
pub(crate) use finding::Finding;
pub(crate) use layout::{MOST_EXPLAINED, trace_alone};
pub(crate) use sequence::{Progress, describe_step, explain_sequence};
