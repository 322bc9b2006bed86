//! Evaluates assertions against the store, reading each step once.

mod count;
mod evaluation;
mod sequence;

pub(crate) use count::Tally;
pub(crate) use evaluation::{Check, Running};
pub(crate) use sequence::Tracker;
