//! The conditions that look at one span or event by itself, such as its name or the value of a field.
//!
//! Each file holds one kind: its test, the words that describe it, and what it says about a span or event that does
//! not meet it. The conditions that involve other spans or other matchers are part of `Matcher`.

mod any_field;
mod context_field;
mod declares_field;
mod field;
mod interface;
mod lasting;
mod level;
mod line;
mod message;
mod name;
mod other_fields;
mod target;
mod value_slip;
mod without_field;

pub(crate) use any_field::AnyField;
pub(crate) use context_field::ContextField;
pub(crate) use declares_field::DeclaresField;
pub(crate) use field::HasField;
pub(crate) use interface::{CallsiteCondition, Explanation, RecordedNames, ValueCondition};
pub(crate) use lasting::Lasting;
pub(crate) use level::{AtLevel, AtOrAbove};
pub(crate) use line::{LineMatches, looks_like_a_line, searched_parts_of_line};
pub(crate) use name::Named;
pub(crate) use other_fields::{NoOtherFields, OnlyFields};
#[cfg(feature = "contract")]
pub(crate) use target::is_under;
pub(crate) use target::{InModule, Target, UnderTarget};
pub(crate) use without_field::WithoutField;
