//! Applies matchers to what was recorded.

mod bindings;
mod judge;
mod query;
mod step_judge;

pub(crate) use bindings::Bindings;
pub(crate) use judge::{Judge, OwnMerits, Verdict};
pub(crate) use step_judge::StepJudge;
