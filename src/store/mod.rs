//! The tables that hold what happened, and how to read a span or event from them.

mod fields;
mod forget;
mod growth;
mod step;
mod subject;
mod tables;
mod value;

pub use value::Value;

pub(crate) use fields::{Extent, Fields, Kind, Slot};
pub(crate) use forget::{Folder, LINKS_KEPT, Renumbering};
pub(crate) use growth::Growth;
pub(crate) use step::{Action, NEVER, PackedStep, Position, SpanIndex, Step, Subject};
pub(crate) use subject::{MESSAGE, Record};
pub(crate) use tables::{Change, Gap, LINKS, Node, Site, SpanRow, Store, Window};
pub(crate) use value::{Integer, Typed};
