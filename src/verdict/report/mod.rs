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
mod outcome;
mod reasons;
mod room;
mod sequence;
mod shape;
mod slips;
mod status;
mod timeline;
mod unseen;

pub use failure::Failure;

pub(crate) use absence::early_return;
pub(crate) use finding::{Finding, is_downloaded, located, place_of};
pub(crate) use layout::{MOST_EXPLAINED, bounded_trace};
pub(crate) use outcome::{Forgotten, explain};
pub(crate) use room::line;
pub(crate) use slips::cause_and_remedy;
pub(crate) use status::status;
pub(crate) use unseen::{DISPLACED_REMEDY, describe_sighting, fits_sighting, remedy_for};
