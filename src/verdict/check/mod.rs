//! Evaluates assertions against the store, reading each step once.

mod count;
mod counter;
mod groups;
mod kind;
mod levels;
mod members;
mod outcome;
mod secret;
mod sequence;
mod shape;
mod tally;

pub(crate) use kind::Check;
pub(crate) use outcome::{Breach, Intruder, Leaks, Offender, Outcome, Progress, Shape};
pub(crate) use secret::SecretCheck;
pub(crate) use sequence::SequenceCheck;
pub(crate) use tally::Flight;

pub(crate) fn check_of(claim: crate::expect::CountClaim) -> Box<dyn Check> {
    if claim.is_about_shape() {
        Box::new(shape::ShapeCheck::new(claim))
    } else {
        Box::new(count::CountCheck::new(claim))
    }
}
