//! Implements the subscribers that we install: that of a scope, and the relay on a tokio runtime's threads.
//!
//! A record passes through a scope's parts in this order:
//!
//! 1. `scope_subscriber` decides whether the record is this scope's. If not, `relay` passes it on.
//! 2. `layered_registry` asks the user's filters, and gives the record to a `Registry`.
//! 3. `scope_layer`, the only layer on that `Registry`, tells `user_layers` and then the recorder.
//!
//! `scope_dispatch` puts these together for a new scope.

mod bound_future;
mod iterative_close;
mod layer_drop;
mod layered_registry;
mod relay;
#[cfg(all(feature = "tokio", not(target_family = "wasm")))]
pub(crate) mod runtime_relay;
mod scope_dispatch;
mod scope_layer;
mod scope_subscriber;
mod user_layers;

pub(crate) use bound_future::BoundFuture;
pub(crate) use layer_drop::drop_in_own_test;
pub(crate) use scope_dispatch::{ScopeConfig, ScopeDispatch};
pub(crate) use scope_subscriber::ScopeSubscriber;
pub(crate) use user_layers::{BoxedFilter, interest_of};
