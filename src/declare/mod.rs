//! The builders, their states and endings, and the assertions that they give.

mod assertion;
mod criteria;
mod declaration;
mod endings;
mod entry_points;
mod event_builder;
mod lines;
mod owner;
mod printing;
mod secret_builder;
mod sequence_builder;
mod span_builder;
mod state;
mod verification;
mod wait;

pub use assertion::Assertion;
pub use event_builder::EventBuilder;
pub use secret_builder::SecretBuilder;
pub use sequence_builder::SequenceBuilder;
pub use span_builder::AssertionBuilder;
pub use state::{Constrained, NoCriteria, NoMatcher};

pub(crate) use entry_points::entry_points;
pub(crate) use owner::{Ledger, Owner};
