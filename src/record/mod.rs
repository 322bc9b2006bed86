//! The layer, and the way from its callbacks into the store. It knows nothing of assertions.

mod callbacks;
mod intake;
mod layer;
mod log_records;
mod open_spans;
mod recorder;
mod visitor;
mod watcher;

pub use layer::AssertionsLayer;

pub(crate) use layer::BoxedFilter;
pub(crate) use log_records::real_metadata;
pub(crate) use recorder::{DEFAULT_MEMORY_LIMIT, Recorder};
pub(crate) use watcher::{WakeCondition, Watcher};
