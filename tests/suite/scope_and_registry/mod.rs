//! Opening, nesting, waiting and verifying, on a scope and on a registry.

mod globs;
mod limits;
mod logs;
mod nesting;
mod options;
mod registry;
mod verification;
mod waiting;
