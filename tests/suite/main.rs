//! The tests that can share a process. Each file is one scenario.

mod against_mock;
mod binding;
mod bridges;
mod changing_ids;
mod conditions;
mod criteria;
mod drawing_format_1;
mod following;
mod foreign_spans;
mod formatted;
mod guard_across_await;
mod limits;
mod nesting;
mod options;
mod other_subscribers;
mod parallel_cases;
mod patterns;
mod registry;
mod reports;
mod sequences;
mod support;
mod users_code;
mod users_layers;
mod verification;
mod views;
mod waiting;
