//! The manual. Start with [`recipes`] or [`matching`].

#[doc = include_str!("internals.md")]
pub mod internals {}

#[doc = include_str!("lints.md")]
pub mod lints {}

#[doc = include_str!("logs.md")]
pub mod logs {}

#[doc = include_str!("matching.md")]
pub mod matching {}

#[doc = include_str!("migrating.md")]
pub mod migrating {}

#[doc = include_str!("performance.md")]
pub mod performance {}

#[doc = include_str!("recipes.md")]
pub mod recipes {}

#[doc = include_str!("registry.md")]
pub mod registry {}

#[cfg(feature = "rstest")]
#[doc = include_str!("rstest.md")]
pub mod rstest {}

#[doc = include_str!("sequences.md")]
pub mod sequences {}

#[doc = include_str!("threads.md")]
pub mod threads {}

#[doc = include_str!("traces.md")]
pub mod traces {}
