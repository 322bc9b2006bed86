//! What holds and what fails, and what a lint or a report says of it.

mod against_mock;
mod alternatives;
mod closures;
mod conditions;
mod context_field;
mod criteria;
mod each;
mod exporter;
mod if_any;
mod lints;
mod only_fields;
mod order_per_span;
mod patterns;
mod per;
mod reports;
mod secrets;
mod sequences;
mod stretches;
mod time;
