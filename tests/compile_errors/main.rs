//! A misuse that does not compile gets an error that names its remedy.
//!
//! The test runs `cargo check` on a project that it generates. That is slow the first time, so the test is
//! kept out of the main suite.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

/// Each with the text that its error must have.
const MISUSES: [(&str, &str); 7] = [
    (r#"spans.any_event().with_field("currency", Currency::Eur)"#, "write `expect::debug(&value)`"),
    (r#"spans.any_span().with_field("timeout", std::time::Duration::ZERO)"#, "write `expect::debug(&value)`"),
    (r#"expect::any_span().with_field("coupon", Some(1))"#, "give that, or use `without_field`"),
    (r#"spans.any_event().within(spans.span("c").with_field("n", 1))"#, "write `expect::span(..)`"),
    (r#"spans.any_event().except(spans.event("c").with_field("n", 1))"#, "write `expect::event(..)`"),
    (r#"spans.secret(0.5)"#, "expected a string, bytes or an integer"),
    (r#"spans.sequence().created(7)"#, "expected a span's name"),
];

#[test]
fn each_error_is_short_and_names_the_remedy() {
    let (ours, project) =
        (Path::new(env!("CARGO_MANIFEST_DIR")), Path::new(env!("CARGO_TARGET_TMPDIR")).join("misuses"));
    let dependency = format!("tracing-span-assertions = {{ path = {ours:?}, default-features = false }}");
    let manifest = format!(
        "[package]\nname = \"misuses\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependency}"
    );
    let mut source = "#![allow(unused)] use tracing_span_assertions::*; enum Currency { Eur }\n".to_owned();
    for (number, (code, _)) in MISUSES.iter().enumerate() {
        source += &format!("fn misuse_{number}(spans: SpanAssertions) {{ {code}; }}\n");
    }
    fs::create_dir_all(project.join("src")).unwrap();
    fs::write(project.join("Cargo.toml"), manifest).unwrap();
    fs::write(project.join("src/lib.rs"), source).unwrap();
    fs::copy(ours.join("Cargo.lock"), project.join("Cargo.lock")).unwrap();

    let mut cargo = Command::new(env!("CARGO"));
    let output = cargo
        .args(["check", "--offline", "--color=never", "--target-dir=target"])
        .current_dir(project)
        .output()
        .unwrap();
    let output = String::from_utf8_lossy(&output.stderr);
    let errors: Vec<_> = output.split("error[E0277]").skip(1).collect();
    assert_eq!(errors.len(), MISUSES.len(), "{output}");
    for (error, (_, remedy)) in errors.into_iter().zip(MISUSES) {
        assert!(
            error.contains(remedy) && !error.contains("consider removing") && !error.contains("From<"),
            "{error}"
        );
    }
}
