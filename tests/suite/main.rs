//! The tests that can share a process, in folders like those of `src`. Each file is one scenario.

mod alone;
mod capture;
mod formatted;
mod scope_and_registry;
#[path = "../common/subprocess.rs"]
mod subprocess;
mod support;
mod trace;
mod verdict;
