//! The way from a layer's callbacks into the store. It knows nothing of assertions.

mod callbacks;
mod clock;
mod closed_spans;
mod echo;
mod intake;
mod log_records;
mod open_spans;
mod recorder;
mod spare_values;
mod watcher;

pub(crate) use clock::{Clock, Now};
pub(crate) use log_records::{is_log_callsite, real_metadata};
pub(crate) use open_spans::{OpenSpan, SpanKey};
pub(crate) use recorder::{DEFAULT_MEMORY_LIMIT, Recorder};
pub(crate) use watcher::Watcher;
