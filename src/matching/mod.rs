//! Applies matchers to what was recorded.

mod bindings;
mod judge;
mod query;

pub(crate) use bindings::Bindings;
pub(crate) use judge::{Judge, Verdict};
