//! The subscribers that we install: a scope's, and the relay of a runtime's threads.

mod additions;
mod bound;
mod closing;
mod disposal;
mod relay;
#[cfg(all(feature = "tokio", not(target_family = "wasm")))]
pub(crate) mod runtime_relay;
mod scope_dispatch;
mod scope_layer;
mod scope_subscriber;
mod stack;

pub(crate) use additions::{BoxedFilter, interest_of};
pub(crate) use bound::Bound;
pub(crate) use disposal::drop_in_own_test;
pub(crate) use scope_dispatch::{ScopeDispatch, Setup};
pub(crate) use scope_subscriber::ScopeSubscriber;
