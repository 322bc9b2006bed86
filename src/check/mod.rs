//! Evaluates assertions against the store, reading each step once.

mod count;
mod evaluation;
mod sequence;

pub(crate) use count::CountCheck;
pub(crate) use evaluation::{Check, Evaluation};
pub(crate) use sequence::SequenceCheck;
