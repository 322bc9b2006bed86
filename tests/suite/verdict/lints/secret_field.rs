use insta::assert_snapshot;
use rstest::rstest;
use tracing_span_assertions::{Lint, SpanAssertions, spans};

use super::{assert_fires, assert_silent, text};
use std::collections::BTreeMap;

use tracing::field::Empty;
use tracing::{info, info_span};

#[derive(Debug)]
#[expect(dead_code, reason = "read through `Debug`")]
struct Login<T> {
    user: &'static str,
    password: T,
}

fn login<T>(password: T) -> Login<T> {
    Login { user: "ann", password }
}

#[derive(Debug)]
struct Hidden;

#[rstest]
fn the_warning_leaves_the_value_out(spans: SpanAssertions) {
    info_span!("connect", api_key = "k-4711");
    info!(form = ?login("hunter2"), "logging in");
    assert_snapshot!(text(spans), @r#"
    warning[secret_field]: the field "api_key" is named like a credential, and its value is not masked
      --> tests/suite/verdict/lints/secret_field.rs:N
       = help: leave it out, with `skip(..)` in `#[instrument]`, or record a mask
       = note: `spans.allow(Lint::SecretField)` allows this

    warning[secret_field]: the member "password" in the field "form" is named like a credential, and its value is not masked
      --> tests/suite/verdict/lints/secret_field.rs:N
       = help: mask it in that type's `Debug` impl, or leave the value out, with `skip(..)` in `#[instrument]`
       = note: `spans.allow(Lint::SecretField)` allows this
    "#);
}

#[rstest]
#[case::display(|| info!(password = %"hunter2"))]
#[case::debug(|| info!(db.password = ?Some("hunter2")))]
#[case::brackets(|| info!(password = %"p4ss(w0rd)"))]
#[case::number(|| info!(client_secret = 4711))]
#[case::header(|| info!("http.request.header.authorization" = "Bearer abc"))]
#[case::camel_case(|| info!(accessToken = "abc"))]
#[case::bytes(|| info!(private_key = ?b"hi"))]
#[case::late(|| _ = info_span!("login", password = Empty).record("password", "hunter2"))]
#[case::masked_too_late(|| _ = info_span!("login", password = "hunter2").record("password", "***"))]
#[case::only_once(|| ["***", "hunter2", "***"].into_iter().for_each(|password| info!(password)))]
#[case::member(|| info!(form = ?login(Some("hunter2"))))]
#[case::member_in_the_message(|| info!("got {:#?}", login("hunter2")))]
#[case::late_member(|| _ = info_span!("login", form = Empty).record("form", tracing::field::debug(login(4711))))]
#[case::map(|| info!(headers = ?BTreeMap::from([("accept", "*/*"), ("x-api-key", "abc")])))]
#[case::cookie(|| info!(headers = %r#"{"set-cookie": "sid=hunter2"}"#))]
#[case::list(|| info!(form = ?login(["hunter2"])))]
#[case::member_bytes(|| info!(form = ?login(b"hi")))]
#[case::encrypted_token(|| info!(id_token = "eyJhbGci..48V1_ALb"))]
#[case::json(|| info!(body = r#"{"user":"ann","password":"hunter2"}"#))]
#[case::quoted_json(|| info!(body = ?r#"{"password": "hunter2"}"#))]
#[case::url_password(|| info!("connecting to postgres://app:pw@host/db"))]
#[case::url_in_a_struct(|| info!(config = %r#"Config { url: "redis://:pw@host" }"#))]
#[case::url_parameter(|| info!(uri = %"/callback?state=7&access_token=abc"))]
#[case::in_a_message(|| info!("login user=ann password={}", "hunter2"))]
#[case::connection_string(|| info!(dsn = "host=db;Password='hunter2'"))]
#[case::comma_in_a_password(|| info!(url = "postgres://app:p,w1@host/db"))]
#[case::jwt(|| info!(token = "eyJhbGciOiJIUzI1NiJ9.e30.c2ln"))]
#[case::jwt_in_a_wrapper(|| info!(jwt = ?Some("eyJhbGciOiJIUzI1NiJ9.e30.c2ln")))]
#[case::pem(|| info!(credentials = concat!("-----BEGIN RSA PRIVATE", " KEY-----\nMIIE")))]
#[case::vendor(|| info!(token = "ghp_0123456789abcdef"))]
#[case::vendor_member(|| info!(client = %r#"Client { token: "sk_live_0123456789" }"#))]
fn fires(spans: SpanAssertions, #[case] code: fn()) {
    code();
    assert_fires(Lint::SecretField, spans);
}

#[rstest]
#[case::masked(|| info!(password = "***", secret = "[REDACTED]", api_key = "sk-...f3a9", passwd = %"<not shown>"))]
#[case::empty(|| drop(info_span!("login", password = "", secret = ?None::<u8>, api_key = Empty, passwd = ?"")))]
#[case::about_it(|| info!(password_length = 12, has_password = "a long one", secret_name = "db", password = true))]
#[case::hashed(|| info!(hashed_password = "9f86d0", password = "$argon2id$v=19$abc"))]
#[case::outcome(|| info!(authorization = "denied", proxy_authorization = "Bearer"))]
#[case::path(|| info!(private_key = ?std::path::Path::new("/etc/tls/key.pem"), reset_password = "/account/reset"))]
#[case::count(|| info!(stats = %"Stats { wrong_password: 3000, password: 3 }"))]
#[case::placeholder(|| info!(password = "[PRIVATE]", api_key = "(none)", secret = "not set", authorization = ?Err::<u8, _>("no header")))]
#[case::another_cookie(|| info!(cookie = 4711, dns_cookie = "9f86d0"))]
#[case::other_tokens(|| info!(token = 7, key = "user:7", next_token = "abc", pwd = "/srv", secretary = "ann"))]
#[case::prose(|| info!("invalid password: \"too short\", {{policy}} secret: 12 chars"))]
#[case::opaque_type(|| info!(password = ?Hidden, form = ?login(Hidden)))]
#[case::masked_member(|| info!(a = ?login("***"), b = ?login(None::<u8>), c = ?login(""), d = ?login(false), e = ?login([0; 0])))]
#[case::wrapper(|| info!(password = %"SecretBox<str>([REDACTED])", form = %"Login { password: Secret(..) }"))]
#[case::sensitive_header(|| info!(headers = %r#"{"authorization": Sensitive}"#))]
#[case::nested_settings(|| info!(secret = %r#"SecretRef { name: "db" }"#))]
#[case::harmless_urls(|| info!(a = "postgres://app:***@host:5432/db", b = "ssh://git@host:22/a", c = "https://host:443/@ann?page_token=abc&key=7"))]
#[case::masked_parameter(|| info!(uri = "/callback?access_token=[REDACTED]", why = "why? password=unset"))]
#[case::placeholders(|| info!(sql = "SET password=$1, api_key=?, secret=:secret WHERE password==x", has = "has_password=yes password="))]
#[case::names_with_a_prefix(|| info!(key = "npm_package_version", cache_key = "sk-SK-translations"))]
#[case::no_values(|| info!(sql = "SET password=excluded.password, secret=crypt($1)", url = "postgres://app:$PASSWORD@host/db", usage = "--password=PASSWORD"))]
#[case::lexer(|| info!(token = ?Some("sk-learn"), page_token = "eyJvIjo3fQ.e30.c2ln", credentials = "loaded"))]
#[case::masked_vendor(|| info!(token = "ghp_01234567...", key = "-----BEGIN PUBLIC KEY-----"))]
fn is_silent(spans: SpanAssertions, #[case] code: fn()) {
    code();
    assert_silent(spans);
}

#[rstest]
#[case::registry("/home/ann/.cargo/registry/src/index-1949cf/pool-1.0.0/src/lib.rs", false)]
#[case::git(r"C:\Users\ann\.cargo\git\checkouts\pool-1f\9a\src\lib.rs", false)]
#[case::vendored("/srv/shop/vendor/pool/src/lib.rs", false)]
#[case::path_dependency("/srv/pool/src/lib.rs", true)]
#[case::a_member_called_registry("crates/registry/src/lib.rs", true)]
#[case::a_module_called_vendor("src/vendor/mod.rs", true)]
fn downloaded_code_is_skipped(spans: SpanAssertions, #[case] file: &'static str, #[case] is_reported: bool) {
    let callsite = info_span!("borrowed").metadata().unwrap().callsite();
    let fields = tracing::field::FieldSet::new(&["password"], callsite);
    let kind = tracing::metadata::Kind::EVENT;
    let metadata = tracing::Metadata::new(
        "event",
        "pool",
        tracing::Level::INFO,
        Some(file),
        Some(1),
        None,
        fields,
        kind,
    );
    let metadata = &*Box::leak(Box::new(metadata));
    let field = metadata.fields().field("password").unwrap();
    tracing::Event::dispatch(
        metadata,
        &metadata.fields().value_set(&[(&field, Some(&"hunter2" as &dyn tracing::Value))]),
    );
    assert_eq!(!text(spans).is_empty(), is_reported);
}
