//! Pins a whole trace with `insta`. After a change, `cargo insta review` shows what moved.
//!
//! `cargo run --example snapshot`

use tracing::field::Empty;
use tracing::{Span, debug, info, instrument, warn};
use tracing_span_assertions::SpanAssertions;

#[instrument(skip(rows), fields(stored = Empty))]
fn import(file: &str, rows: &[&str]) {
    let stored = rows.iter().filter(|row| store(row)).count();
    Span::current().record("stored", stored);
    info!("import finished");
}

#[instrument(level = "debug")]
fn store(row: &str) -> bool {
    let parsed = row.parse::<u32>();
    parsed.inspect(|amount| debug!(amount, "stored")).inspect_err(|error| warn!(%error, "skipped")).is_ok()
}

fn main() {
    let spans = SpanAssertions::scope();
    import("orders.csv", &["30", "x"]);

    insta::assert_snapshot!(spans.trace(), @r#"
    INFO import{file="orders.csv" stored=1}
    ├─ DEBUG store{row="30"}
    │  └─ DEBUG "stored" amount=30
    ├─ DEBUG store{row="x"}
    │  └─ WARN "skipped" error=invalid digit found in string
    └─ INFO "import finished"
    "#);
    println!("{}", spans.trace());
}
