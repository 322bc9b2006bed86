//! What holds and what fails, and what a lint or a report says of it.

mod against_mock;
mod alternatives;
mod conditions;
mod criteria;
mod each;
mod exporter;
mod lints;
mod only_fields;
mod patterns;
mod per;
mod reports;
mod secrets;
mod sequences;
mod stretches;
mod time;
