//! Checks an axum router's instrumentation: tower-http's `TraceLayer`, and `#[instrument]`ed handlers.
//!
//! `cargo run --features contract --example quickstart`
//!
//! It also checks the contract `examples/telemetry.toml`. Rename a span or change a level below to see that fail.

use axum::Router;
use axum::body::Body;
use axum::extract::Path;
use axum::http::{Request, StatusCode};
use axum::routing::post;
use tower::ServiceExt;
use tower_http::trace::TraceLayer;
use tracing::{Level, info, instrument, warn};
use tracing_span_assertions::{SpanAssertions, expect};

#[instrument]
async fn checkout(Path(order): Path<u32>) -> StatusCode {
    if order != 7 {
        warn!("no such order");
        return StatusCode::NOT_FOUND;
    }
    charge(25).await;
    StatusCode::OK
}

#[instrument]
async fn charge(amount: u32) {
    info!("payment accepted");
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let app = Router::new().route("/orders/{order}", post(checkout)).layer(TraceLayer::new_for_http());
    let spans = SpanAssertions::scope();

    spans.contract("examples/telemetry.toml").including("tower_http").mandatory();

    let request = |uri| expect::span("request").under_target("tower_http").with_field("uri", uri);
    let finished = |status| expect::event("finished processing request").with_field("status", status);
    spans.span("request").with_field("method", "POST").was_closed_exactly(2).mandatory();
    spans.span("charge").within(request("/orders/7")).was_closed_exactly(1).mandatory();
    spans.event(finished(404)).within(request("/orders/8")).was_emitted().mandatory();
    spans.sequence().entered("checkout").event("payment accepted").event(finished(200)).mandatory();
    spans.any_event().at_level(Level::ERROR).was_not_emitted().mandatory();

    for uri in ["/orders/7", "/orders/8"] {
        app.clone().oneshot(Request::post(uri).body(Body::empty())?).await?;
    }

    let trace = spans.trace();
    let wrong = spans.span("charge").with_field("amount", 30).was_closed().finalize();
    spans.verify()?;
    println!("Every mandatory assertion holds for this trace:\n\n{trace}\n");

    let failure = wrong.check().expect_err("the amount is 25");
    println!("This one is wrong on purpose:\n\n{failure}");
    Ok(())
}
