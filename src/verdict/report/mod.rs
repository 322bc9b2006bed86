//! Puts a failure into words.
//!
//! `explain` turns the outcome of one check into a `Finding`, with a file for each kind of outcome. `closest`, `hints`
//! and `timeline` add the parts that several kinds share. `layout` fits all findings and an `excerpt` of the trace into
//! the text of a `Failure`.

mod closest;
mod counts;
mod each;
mod excerpt;
mod explain;
mod failure;
mod finding;
mod grouped;
mod hints;
mod layout;
mod leaks;
mod sequence;
mod status;
mod stretch;
mod timeline;

pub use failure::Failure;

pub(crate) use explain::{Forgotten, explain};
pub(crate) use finding::Finding;
pub(crate) use hints::{early_return, wrong_clock};
pub(crate) use layout::{MOST_EXPLAINED, bounded_trace};
pub(crate) use status::status;
pub(crate) use stretch::{describe_stretch, explain_missing_event};
