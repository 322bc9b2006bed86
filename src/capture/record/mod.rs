//! Takes what a layer's callbacks are given, and adds it to the store as steps.
//!
//! A scope's layer and a registry's layer both call a [`Recorder`], which is the place to start reading. This
//! module knows nothing of assertions, so recording costs the same however many a test declares.

mod clock;
mod event_printer;
mod log_records;
mod recorder;
mod spans_by_id;
mod spare_values;
mod watcher;
mod write_state;

pub(crate) use clock::{Clock, Now};
pub(crate) use log_records::{is_log_callsite, real_metadata};
pub(crate) use recorder::{DEFAULT_MEMORY_LIMIT, Recorder};
pub(crate) use spans_by_id::{OpenSpan, SpanKey};
pub(crate) use watcher::Watcher;
