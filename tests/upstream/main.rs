//! Pins what this crate relies on in other projects, although their documentation does not promise it.
//!
//! Each test is named for one assumption, and its comment says which part of the crate depends on it. None
//! of them uses this crate, so a failure means that the other project has changed. `.ci/run --newest` runs
//! them on the newest versions.

mod of_libtest;
mod of_registry;
mod of_test_attributes;
mod of_tokio;
mod of_tracing;
#[path = "../common/subprocess.rs"]
mod subprocess;
