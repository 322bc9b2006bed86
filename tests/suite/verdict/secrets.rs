//! `secret(value).was_not_recorded()`.

use rstest::rstest;
use tracing::field::Empty;
use tracing::{info, info_span, instrument};
use tracing_span_assertions::{AssertionRegistry, AssertionsLayer, SpanAssertions, spans};
use tracing_subscriber::layer::SubscriberExt;

use crate::support::{Chain, assert_contains, panic_of, report};

const TEXT: &str = "k\"é\ny";

#[instrument]
fn sign(key: &[u8]) {}

#[rstest]
#[case::field(|| info!(value = TEXT), "as it is")]
#[case::message(|| info!("got {TEXT}!"), "as it is")]
#[case::overwritten(|| _ = info_span!("job", value = TEXT).record("value", "***"), "an overwritten value of value")]
#[case::late(|| _ = info_span!("job", value = Empty).record("value", TEXT), "as it is")]
#[case::source(|| info!(error = Chain::of(&["failed", TEXT]).as_error()), "a source of error")]
#[case::debug(|| info!(value = ?Some(TEXT)), "escaped by `Debug`")]
#[case::debug_twice(|| info!(value = ?format!("{TEXT:?}")), "escaped twice")]
#[case::byte_string(|| info!(value = ?axum::body::Bytes::from(TEXT)), "escaped by `Debug`")]
#[case::instrument(|| sign(format!("<{TEXT}>").as_bytes()), "as a list of bytes")]
#[case::pretty(|| info!("{:#?}", Some(TEXT.as_bytes())), "as a list of bytes")]
#[case::pretty_and_escaped(|| info!(value = ?format!("{:#?}", TEXT.as_bytes())), "as a list of bytes")]
#[case::bytes(|| info!(value = TEXT.as_bytes()), "in hex")]
#[case::hex_list(|| info!("{:#X?}", TEXT.as_bytes()), "in hex")]
#[case::hex(|| info!(value = "006b22c3a90a79"), "in hex")]
#[case::upper_hex(|| info!(value = "0x6B22C3A90A79"), "in hex")]
fn text_is_found(spans: SpanAssertions, #[case] leak: fn(), #[case] how: &str) {
    spans.secret(TEXT).was_not_recorded().mandatory();
    spans.secret(TEXT.as_bytes()).was_not_recorded().mandatory();
    leak();
    let report = report(spans);
    assert_contains(&report, "2 of 2");
    assert_contains(&report, how);
}

#[rstest]
#[case::typed(|| info!(pin = 4711_u16), true)]
#[case::float(|| info!(pin = 4711.0), true)]
#[case::member(|| info!(login = %"Credentials { pin: 4711 }"), true)]
#[case::sentence(|| info!("order 14711 has the PIN 4711."), true)]
#[case::padded(|| info!("code {:06}", 4711), true)]
#[case::dotted(|| info!("user.7.4711"), true)]
#[case::bytes(|| sign(b"pin=4711"), true)]
#[case::longer(|| info!(order = 47110, "orders 14711 and 1004711"), false)]
#[case::fraction(|| info!("took 0.4711 s of 4711.5"), false)]
fn an_integer_is_found_whole(spans: SpanAssertions, #[case] code: fn(), #[case] is_found: bool) {
    code();
    assert_eq!(spans.secret(4711).was_not_recorded().finalize().check().is_err(), is_found);
}

#[rstest]
fn digits_given_as_text_find_the_number(spans: SpanAssertions) {
    info!(pin = 4711);
    assert!(!spans.secret("4711").was_not_recorded().finalize().try_assert());
}

#[rstest]
fn bytes_that_are_not_text(spans: SpanAssertions) {
    let key = vec![0xff, 0, 7];
    let is_safe = spans.secret(&key).was_not_recorded().finalize();
    sign(&[0xff, 0, 70]);
    info!(other = %String::from_utf8_lossy(&[0xfe, 0, 7]));
    assert!(is_safe.try_assert());
    sign(&key);
    assert!(!is_safe.try_assert());
}

#[rstest]
fn bytes_as_the_crate_of_that_name_spells_them(spans: SpanAssertions) {
    const KEY: &[u8] = &[0xff, 0, b'\'', 7];
    info!(key = ?axum::body::Bytes::from(KEY));
    assert!(!spans.secret(KEY).was_not_recorded().finalize().try_assert());
}

#[rstest]
fn what_only_resembles_it_is_not_found(spans: SpanAssertions) {
    info!(before = "hi");
    spans.secret(b"hi").starting_now().was_not_recorded().mandatory();
    info!(a = ?[1104, 105], b = ?[104, 1050], c = ?[104, 0, 105], d = "Hi", hi = 1, e = 104, f = 105);
}

#[rstest]
fn an_empty_secret_is_refused(spans: SpanAssertions) {
    assert_contains(&panic_of(|| spans.secret("")), "the secret is empty");
    assert_contains(&panic_of(|| spans.secret(Vec::new())), "the secret is empty");
}

#[test]
fn a_registry_names_a_leak_that_it_has_forgotten() {
    let registry = AssertionRegistry::default();
    let _default = tracing::subscriber::set_default(
        tracing_subscriber::registry().with(AssertionsLayer::new(&registry)),
    );
    let is_safe = registry.secret("hunter2").was_not_recorded().finalize();
    let each = registry
        .any_event()
        .each(tracing_span_assertions::expect::any_event().without_field("word"))
        .finalize();
    info!(word = "hunter2");
    (0..3).for_each(|_| info!(filler = "-".repeat(600 << 10)));
    assert_contains(&is_safe.check().unwrap_err().to_string(), "in word, as it is");
    assert_contains(&each.check().unwrap_err().to_string(), r#"word is "hunter2", expected no value"#);
}

/// Writes its text as it is, so that `{:#?}` indents each line.
struct Raw(&'static str);

impl std::fmt::Debug for Raw {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0)
    }
}

#[rstest]
#[case::all_encoded("a@b/c", || info!(url = "/login?pw=a%40b%2Fc"), Some("percent-encoded"))]
#[case::some_encoded("a@b/c d", || info!(url = "/login?pw=a%40b/c+d"), Some("percent-encoded"))]
#[case::another_byte("a@b/c", || info!(url = "/login?pw=a%41b%2Fc"), None)]
#[case::indented("one\n two", || info!("{:#?}", Some(Raw("one\n two"))), Some("with its lines indented"))]
#[case::another_line("one\n two", || info!("{:#?}", Some(Raw("one\n too"))), None)]
fn rewritten(
    spans: SpanAssertions,
    #[case] secret: &str,
    #[case] code: fn(),
    #[case] spelling: Option<&str>,
) {
    code();
    spans.secret(secret).was_not_recorded().mandatory();
    match spelling {
        Some(spelling) => assert_contains(&report(spans), spelling),
        None => spans.verify().unwrap(),
    }
}
