//! Declares assertions, and checks them against a trace.

mod assertion;
mod builder;
mod criteria;
mod declaration;
mod event_builder;
mod running;
mod sequence_builder;
mod source;
mod state;
mod tally;
mod tracker;
mod wait;

pub use assertion::Assertion;
pub use builder::AssertionBuilder;
pub use event_builder::EventBuilder;
pub use sequence_builder::SequenceBuilder;
pub use state::{Constrained, NoCriteria, NoMatcher};

pub(crate) use source::{Ledger, Source};
