//! The front door for a subscriber of the user's own.

mod assertions;
mod layer;

pub use assertions::AssertionRegistry;
pub use layer::AssertionsLayer;
