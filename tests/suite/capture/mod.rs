//! Every record of a test reaches its scope, and no other.

mod binding;
mod bridges;
mod changing_ids;
mod following;
mod foreign_spans;
mod guard_across_await;
mod other_subscribers;
mod parallel_cases;
mod production_filter;
mod required_threads;
mod tokio_threads;
mod users_code;
mod users_layers;
