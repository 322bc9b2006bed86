//! What users declare assertions with: the builders, and the `Assertion` that a builder gives.
//!
//! The builders share their methods through the macros in `entry_points`, `count_methods` and `endings`. Each holds a
//! `Declaration`, which ties it to the `Owner`, the scope or registry that it was started on. `verification` gives the
//! verdict on an assertion or a scope. This module and the two front doors are the only ones that know both wings.

mod assertion;
#[cfg(feature = "contract")]
mod contract_builder;
mod count_methods;
mod declaration;
mod endings;
mod entry_points;
mod event_builder;
mod ledger;
mod log_lines;
mod owner;
mod printing;
mod required_threads;
mod secret_builder;
mod sequence_builder;
mod span_builder;
mod state;
mod trace_builder;
mod verification;

pub use assertion::Assertion;
#[cfg(feature = "contract")]
pub use contract_builder::ContractAssertionBuilder;
pub use event_builder::EventBuilder;
pub use secret_builder::SecretBuilder;
pub use sequence_builder::SequenceBuilder;
pub use span_builder::AssertionBuilder;
pub use state::{Constrained, NoCriteria, NoMatcher};
pub use trace_builder::TraceAssertionBuilder;

pub(crate) use entry_points::entry_points;
pub(crate) use ledger::Ledger;
pub(crate) use log_lines::{log_lines, logs_contain};
pub(crate) use owner::Owner;
pub(crate) use printing::{print_trace_into_capture, print_whole_trace};
pub(crate) use required_threads::RequiredThreads;
pub(crate) use verification::{fail_with, report_after_panic, verify, warnings};
