//! Evaluates assertions against the store, reading each step once.

mod count;
mod evaluation;
mod kind;
mod sequence;

pub(crate) use count::CountCheck;
pub(crate) use evaluation::Evaluation;
pub(crate) use kind::Check;
pub(crate) use sequence::SequenceCheck;
