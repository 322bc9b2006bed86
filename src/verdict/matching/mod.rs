//! Applies matchers to what was recorded.

mod bindings;
mod judge;
mod lenient;
mod query;
mod slip;
mod step_judge;
mod words;

pub(crate) use bindings::Bindings;
pub(crate) use judge::{Judge, OwnMerits, Verdict};
pub(crate) use lenient::{Forgiving, forgive, near_miss};
pub(crate) use slip::Slip;
pub(crate) use step_judge::StepJudge;
