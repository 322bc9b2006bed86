//! The text of a failure.

mod absence;
mod counts;
mod each;
mod excerpt;
mod failure;
mod finding;
mod hints;
mod layout;
mod leaks;
mod misses;
mod near;
mod reasons;
mod room;
mod sequence;
mod slips;

pub use failure::Failure;

pub(crate) use absence::{TOKIO_REMEDY, describe_sighting, early_return, fits_sighting, remedy_for};
pub(crate) use counts::{explain_counts, offenders};
pub(crate) use each::Breach;
pub(crate) use finding::{Finding, located, place_of};
pub(crate) use layout::MOST_EXPLAINED;
pub(crate) use leaks::Leaks;
pub(crate) use room::line;
pub(crate) use sequence::{Progress, describe_step, explain_sequence};
pub(crate) use slips::is_a_slip_for;
