//! Applies matchers to the spans and events in the store.

mod bindings;
mod cache;
mod cached_matcher;
mod cached_step;
mod query;
mod search;
mod span_map;

pub(crate) use bindings::Bindings;
pub(crate) use cache::{Answer, MatchCache, PartsMet};
pub(crate) use cached_matcher::{CachedMatcher, Changes};
pub(crate) use cached_step::CachedStep;
pub(crate) use search::{counted_subjects, has_match, matches_with_counts};
