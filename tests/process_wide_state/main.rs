//! Tests that change or depend on what a whole process shares, such as the global default or the `log` logger.
//!
//! Each test wraps its body in `in_a_fresh_process`, so that no other test sees what it does. `memory.rs` is a
//! binary of its own, because its allocator would serve every test here.

mod first_callsite;
mod first_callsite_registry;
#[path = "../suite/formatted.rs"]
mod formatted;
mod global_before_scope;
mod global_during_scope;
mod global_scope;
#[cfg(feature = "log")]
mod log_level;
#[cfg(feature = "log")]
mod log_records;
#[cfg(feature = "log")]
mod other_logger;
mod others_undisturbed;
mod scope_ends_during_dispatch;
mod strict_default;
#[path = "../common/subprocess.rs"]
mod subprocess;
mod thread_exit;
#[cfg(feature = "tokio")]
mod tokio_beside_global;
mod users_logger;
