//! Evaluates assertions against the store, reading each step once.

mod count;
mod counter;
mod kind;
mod outcome;
mod secret;
mod sequence;

pub(crate) use count::CountCheck;
pub(crate) use kind::Check;
pub(crate) use outcome::{Breach, Intruder, Leaks, Outcome, Progress};
pub(crate) use secret::SecretCheck;
pub(crate) use sequence::SequenceCheck;
