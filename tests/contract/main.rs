//! The contract: what it catches, its reports, its file, and updates from many threads and processes.
//!
//! A change to the code is played by two closures, one for the code before and one for the code after.

mod changes;
mod concurrency;
mod coverage;
mod files;
mod property;
mod real_code;
mod reports;
#[path = "../common/subprocess.rs"]
mod subprocess;
mod support;
mod unknown_name;
