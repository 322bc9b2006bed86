//! Checks the README and the guide: their links, the output that they quote, and claims that no example shows.
//!
//! Their examples run as doctests.

#![cfg(all(feature = "rstest", feature = "tokio"))]

mod cheat_sheet;
mod claims;
mod markdown;
mod quoted_output;
