//! The tables that hold what happened, how to read a span or event from them, and the facts that left no step.

mod amendments;
mod facts;
mod fields;
mod forget;
mod growth;
mod line;
mod new_step;
mod site;
mod site_index;
mod step;
mod subject;
mod tables;
mod times;
mod value;
mod write;

pub use value::Value;

pub(crate) use facts::{
    Callsite, FactCounts, Facts, LEVELS, Misuse, MisusedSpan, UnseenCallsite, UnseenThread,
};
pub(crate) use forget::{LINKS_KEPT, Renumbering, StepReader};
pub(crate) use new_step::{NewStep, NewValues, Origin, ValueKind};
pub(crate) use site::StoredCallsite;
pub(crate) use step::{Action, Position, SpanIndex, Step, SubjectId, WakeCondition};
pub(crate) use subject::{MESSAGE, PastValue, Subject};
pub(crate) use tables::{Incomplete, Store, Window};
pub(crate) use times::{ClockRanBack, Time};
pub(crate) use value::{Integer, Sign, Typed};
