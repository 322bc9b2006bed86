//! Opening, nesting, waiting and verifying, on a scope and on a registry.

mod limits;
mod nesting;
mod options;
mod registry;
mod verification;
mod waiting;
