//! The tables that hold what happened, and how to read a span or event from them.

mod fields;
mod forget;
mod growth;
mod step;
mod subject;
mod tables;
mod value;

pub use value::Value;

pub(crate) use fields::{Extent, Fields, Slot, ValueKind};
pub(crate) use forget::{LINKS_KEPT, Renumbering, StepReader};
pub(crate) use growth::Growth;
pub(crate) use step::{Action, NEVER, PackedStep, Position, SpanIndex, Step, SubjectId};
pub(crate) use subject::{MESSAGE, Subject};
pub(crate) use tables::{Change, Gap, LINKS, Site, SpanRow, Store, SubjectRow, Window};
pub(crate) use value::{Integer, Typed};
