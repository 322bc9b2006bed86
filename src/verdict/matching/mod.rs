//! Applies matchers to the spans and events in the store.

mod bindings;
mod cache;
mod query;
mod search;
mod step_cache;

pub(crate) use bindings::Bindings;
pub(crate) use cache::{Answer, MatchCache, PartsMet};
pub(crate) use search::{counted_subjects, has_match, matches_with_counts};
pub(crate) use step_cache::StepCache;
