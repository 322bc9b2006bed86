//! Lets users assert on a subscriber of their own, in place of opening a scope.
//!
//! An [`AssertionsLayer`] in that subscriber records into an [`AssertionRegistry`], on which assertions are
//! declared. This is also how code that was written for `tracing-fluent-assertions` keeps working.

mod assertion_registry;
mod layer;

pub use assertion_registry::AssertionRegistry;
pub use layer::AssertionsLayer;
