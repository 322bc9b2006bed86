//! Makes a thread-local dispatcher dependable across threads and between parallel tests.

mod blank_spans;
mod bound;
mod closing;
mod guests;
mod installations;
#[cfg(feature = "log")]
pub(crate) mod logger;
mod process;
mod root_scope;
mod subscriber;
mod thread;

pub(crate) use bound::Bound;
pub(crate) use process::keep_callsites_enabled;
pub(crate) use root_scope::RootScope;
pub(crate) use subscriber::{BoxedLayer, ScopeDispatch};
pub(crate) use thread::{Installed, enclosing_scope};
