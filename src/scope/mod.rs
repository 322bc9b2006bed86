//! Holds what a test starts with: the guard [`SpanAssertions`], and the ways to open one.
//!
//! A scope is opened with or without `options`, or by the rstest `fixture`. `own_process` and `tokio` let it see more
//! threads, and `slow` notes one that stays open for long.

#[cfg(feature = "rstest")]
mod fixture;
mod guard;
mod options;
mod own_process;
mod slow;

#[cfg(feature = "rstest")]
pub use fixture::spans;
pub use guard::SpanAssertions;
pub use options::ScopeOptions;
#[cfg(all(feature = "tokio", not(target_family = "wasm")))]
pub mod tokio;
