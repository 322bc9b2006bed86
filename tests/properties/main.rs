//! Random programs, judged by us, by a naive model and by the crates that we replace.

mod against_capture;
mod against_fluent;
mod against_fmt;
mod against_model;
mod against_registry;
mod claim;
mod model;
mod program;

use proptest::test_runner::{Config, RngSeed};
use tracing_span_assertions::{Lint, SpanAssertions};

/// Random programs drop their guards in any order, and random assertions are full of slips.
fn allowing_randomness(spans: SpanAssertions) -> SpanAssertions {
    [Lint::MisnestedGuard, Lint::NearMiss, Lint::Vacuous].into_iter().for_each(|lint| spans.allow(lint));
    spans
}

/// The same cases on every run. `PROPTEST_CASES` asks for more, and `PROPTEST_RNG_SEED` for others.
fn seeded() -> Config {
    let config = Config { failure_persistence: None, ..Config::default() };
    match config.rng_seed {
        RngSeed::Random => Config { rng_seed: RngSeed::Fixed(1), ..config },
        _ => config,
    }
}
