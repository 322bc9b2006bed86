//! Gets every span and event of a test into that test's store. This is the wing that records, and it knows
//! nothing of assertions.
//!
//! `subscriber` receives the calls of `tracing`, and `record` turns them into steps in the store. `dispatch`
//! decides which scope a thread records into. `process` deals with what all tests share, and `surroundings`
//! gathers what went on around a scope, for the lints and the hints.

pub(crate) mod dispatch;
pub(crate) mod process;
pub(crate) mod record;
mod runtime;
pub(crate) mod subscriber;
pub(crate) mod surroundings;
