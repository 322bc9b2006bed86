//! Makes a thread-local dispatcher dependable across threads and between parallel tests.

mod additions;
mod blank_spans;
mod bound;
mod claims;
mod closing;
mod disposal;
mod harness;
mod host;
mod incidents;
mod installations;
#[cfg(feature = "log")]
pub(crate) mod logger;
mod lookout;
mod process;
mod recipient;
mod relay;
mod root_scope;
mod runtime;
#[cfg(all(feature = "tokio", not(target_family = "wasm")))]
pub(crate) mod runtime_relay;
mod scope_dispatch;
mod scope_layer;
mod stack;
mod subscriber;
mod surroundings;
mod thread;
mod visits;

pub(crate) use additions::BoxedFilter;
pub(crate) use bound::Bound;
pub(crate) use disposal::drop_in_own_test;
pub(crate) use incidents::{Incident, Misuse};
pub(crate) use lookout::{Sighting, second_dispatcher, was_ever_reached};
pub(crate) use root_scope::RootScope;
pub(crate) use scope_dispatch::{ScopeDispatch, Setup};
pub(crate) use surroundings::{Mark, Surroundings};
pub(crate) use thread::{Installed, enclosing_scope, poll_watching_guards};
