//! The wing that judges. It reads the store and the facts about a scope, and knows no thread or dispatcher.
//!
//! From the bottom up: `evidence` is what there is to look at. `matching` applies matchers to it, and `diagnosis` says
//! why one does not match. `check` finds out whether an assertion holds. `report` words a failure, and `lint` looks for
//! mistakes in a test that passes. `evaluation` ties these together for one declared assertion.

pub(crate) mod check;
mod diagnosis;
mod evaluation;
mod evidence;
pub mod lint;
mod matching;
pub(crate) mod report;

pub(crate) use evaluation::Evaluation;
pub(crate) use evidence::{Evidence, Moment, Occasion, View};
