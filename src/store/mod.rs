//! Holds what a scope or a registry has recorded. `capture` adds to it, and `verdict` and `trace` read it.
//!
//! A trace is a list of steps: a span was created, entered, exited or closed, it got a late value or a link,
//! or an event was emitted. Nothing is overwritten, so a [`Subject`] can show a span as it stood at any step.
//!
//! A test may record millions of spans, so the data is packed into a few flat tables. The packing is private
//! to this module. Start reading at `interface`, which has what the rest of the crate calls, and go on to
//! `tables`, which says where a new step is put.
//!
//! The functions that are `#[inline(always)]`, here and in `capture`, run for every step or value. Some are so tiny that a
//! debug build would spend more on calling them than in them. The others lead from the recorder to `Tables::add`, and
//! inlining them lets a release build drop the code for other kinds of step.

mod callsite;
mod encoding;
mod facts;
mod forget;
mod growth;
mod interface;
mod late_changes;
mod log_line;
mod new_step;
mod open_spans;
mod position_list;
mod step;
mod step_table;
mod tables;
mod times;
mod value;
mod value_table;

pub use value::Value;

pub(crate) use callsite::StoredCallsite;
#[cfg(feature = "contract")]
pub(crate) use encoding::ValueKind;
pub(crate) use facts::{
    Callsite, FactCounts, Facts, LEVELS, Misuse, MisusedSpan, OtherSubscriber, UnseenCallsite, UnseenThread,
};
pub(crate) use forget::{LINKS_KEPT, StepReader, forget_old_steps};
pub(crate) use interface::{PastValue, Store, Subject};
pub(crate) use new_step::{NewStep, NewSubject, NewValues};
pub(crate) use step::{Action, Position, Renumbering, SpanIndex, Step, SubjectId, WakeCondition, Window};
pub(crate) use tables::Incomplete;
pub(crate) use times::{ClockRanBack, Elapsed, Time};
pub(crate) use value::{Integer, MESSAGE, Sign, Typed};
