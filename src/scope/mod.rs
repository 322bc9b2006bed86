//! The front door for a test: the guard, and the ways to open one.

#[cfg(feature = "rstest")]
mod fixture;
mod guard;
mod lints;
mod logs;
mod options;
mod own_process;
mod slow;

#[cfg(feature = "rstest")]
pub use fixture::spans;
pub use guard::SpanAssertions;
pub use options::ScopeOptions;
#[cfg(all(feature = "tokio", not(target_family = "wasm")))]
pub mod tokio;
