use tracing_span_assertions::prelude::*;

fn spans() -> SpanAssertions {
    let spans = SpanAssertions::scope();
    spans.contract("../telemetry.toml").mandatory();
    spans
}

#[test]
fn succeeds() {
    let _spans = spans();
    tracing::info!("of the test");
    shop::checkout(7).unwrap();
}

#[test]
fn fails_on_another_thread() {
    let spans = spans();
    own_process!(spans);
    std::env::set_current_dir(std::env::temp_dir()).unwrap();
    std::thread::spawn(|| shop::checkout(0)).join().unwrap().unwrap_err();
}
