//! The layer, and the way from its callbacks into the store. It knows nothing of assertions.

mod intake;
mod journal;
mod layer;
#[cfg(feature = "log")]
pub(crate) mod log_records;
mod open_spans;
mod recorder;
mod visitor;
mod watcher;

pub use layer::AssertionsLayer;

pub(crate) use layer::{BoxedFilter, real_metadata};
pub(crate) use recorder::{DEFAULT_MEMORY_LIMIT, Recorder};
pub(crate) use watcher::{WakeCondition, Watcher};
