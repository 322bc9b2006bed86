//! The wing that judges: it reads the store and the facts, and knows no thread or dispatcher.

pub(crate) mod check;
mod evaluation;
mod evidence;
pub mod lint;
pub(crate) mod matching;
pub(crate) mod report;

pub(crate) use evaluation::Evaluation;
pub(crate) use evidence::{Evidence, Moment, Occasion, View};
