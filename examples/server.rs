//! Checks a real axum server on a multi-thread runtime, and waits for its background task.
//!
//! `cargo run --example server`

use std::error::Error;
use std::net::SocketAddr;
use std::time::Duration;

use axum::Router;
use axum::http::StatusCode;
use axum::routing::post;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tower_http::trace::TraceLayer;
use tracing::{Instrument, Level, Span, info, info_span, instrument};
use tracing_span_assertions::SpanAssertions;

/// Answers at once, and leaves the mail to a task.
#[instrument]
async fn sign_up() -> StatusCode {
    let mail = info_span!(parent: None, "send_mail");
    mail.follows_from(Span::current());
    tokio::spawn(async { info!("mail sent") }.instrument(mail));
    StatusCode::ACCEPTED
}

// axum spawns a task for each connection and passes it no span. `crate` lets the scope see those.
#[tokio::main(crate = "tracing_span_assertions::tokio")]
async fn main() -> Result<(), Box<dyn Error>> {
    let spans = SpanAssertions::scope();
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let address = listener.local_addr()?;
    let app = Router::new().route("/users", post(sign_up)).layer(TraceLayer::new_for_http());
    tokio::spawn(axum::serve(listener, app).into_future());

    assert!(send(address, "POST /users").await?.starts_with("HTTP/1.1 202"));
    let mail = spans.span("send_mail").follows_from("sign_up").was_closed().finalize();
    mail.wait_async(Duration::from_secs(60)).await;

    spans.span("sign_up").within("request").was_created_exactly(1).mandatory();
    spans.event("mail sent").with_parent("send_mail").was_emitted_exactly(1).mandatory();
    spans.any_event().at_or_above(Level::WARN).was_not_emitted().mandatory();
    println!("{}", spans.trace());
    Ok(spans.verify()?)
}

async fn send(address: SocketAddr, request: &str) -> std::io::Result<String> {
    let mut connection = TcpStream::connect(address).await?;
    let request = format!("{request} HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\n\r\n");
    connection.write_all(request.as_bytes()).await?;
    let mut response = String::new();
    connection.read_to_string(&mut response).await?;
    Ok(response)
}
