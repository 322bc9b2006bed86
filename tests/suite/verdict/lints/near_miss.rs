use insta::assert_snapshot;
use rstest::rstest;
use tracing_span_assertions::{Lint, SpanAssertions, expect, spans};

use super::{assert_fires, assert_silent, text};
use tracing::{info, info_span, instrument};

#[instrument(err)]
fn charge() -> Result<(), String> {
    Err("card declined".to_owned())
}

fn checkout() {
    let _checkout = info_span!("checkout", attempt = 1).entered();
    drop([
        info_span!("query"),
        info_span!("sync"),
        info_span!("get_user"),
        info_span!("step1"),
        info_span!("insert"),
        info_span!("contract"),
        info_span!("trial"),
    ]);
    info!(target: "my_shop::http", status = 500, code = "404", cached = true, "payment accepted");
    charge().unwrap_err();
}

#[rstest]
fn the_warning(spans: SpanAssertions) {
    spans.event(expect::contains("declined")).was_not_emitted().mandatory();
    spans.any_event().with_field("status", "500").was_not_emitted().mandatory();
    spans.span("qeury").was_not_created().mandatory();
    spans.any_event().under_target("my-shop").was_not_emitted().mandatory();
    checkout();
    assert_snapshot!(text(spans), @r#"
    warning[near_miss]: this assertion holds only because the text is in the field `error`, and the event has no message
      --> tests/suite/verdict/lints/near_miss.rs:N
       = note: it misses ERROR (no message) error=card declined at tests/suite/verdict/lints/near_miss.rs:N
       = help: use `any_event().with_any_field(..)`, which searches the message and every field
       = note: `spans.allow(Lint::NearMiss)` allows this

    warning[near_miss]: this assertion holds only because it says "500" where the value's type needs 500
      --> tests/suite/verdict/lints/near_miss.rs:N
       = note: it misses INFO "payment accepted" status=500 code="404" cached=true at tests/suite/verdict/lints/near_miss.rs:N
       = help: write the pattern as 500
       = note: `spans.allow(Lint::NearMiss)` allows this

    warning[near_miss]: this assertion holds only because it says "qeury" where the code says "query"
      --> tests/suite/verdict/lints/near_miss.rs:N
       = note: it misses query at tests/suite/verdict/lints/near_miss.rs:N
       = help: write "query"
       = note: `spans.allow(Lint::NearMiss)` allows this

    warning[near_miss]: this assertion holds only because it says "my-shop" where the code says "my_shop"
      --> tests/suite/verdict/lints/near_miss.rs:N
       = note: it misses INFO "payment accepted" status=500 code="404" cached=true at tests/suite/verdict/lints/near_miss.rs:N
       = help: write "my_shop": in a module path, a package's `-` is `_`
       = note: `spans.allow(Lint::NearMiss)` allows this
    "#);
}

type Asks = fn(&SpanAssertions);

#[rstest]
#[case::number_for_string(|it: &SpanAssertions| it.any_event().with_field("code", 404).was_not_emitted().assert())]
#[case::float_for_integer(|it: &SpanAssertions| it.any_event().with_field("status", 500.0).was_not_emitted().assert())]
#[case::string_for_bool(|it: &SpanAssertions| it.any_event().with_field("cached", "true").was_emitted_exactly(0).assert())]
#[case::search(|it: &SpanAssertions| it.any_event().with_any_field(expect::contains("500")).was_not_emitted().assert())]
#[case::case(|it: &SpanAssertions| it.span("Query").was_not_entered().was_not_created().assert())]
#[case::hyphen(|it: &SpanAssertions| it.span("get-user").was_created_at_most(0).assert())]
#[case::lost_letter(|it: &SpanAssertions| it.span("chekout").was_not_created().assert())]
#[case::doubled_letter(|it: &SpanAssertions| it.span("querry").was_not_created().finalize().check().unwrap())]
#[case::ancestor(|it: &SpanAssertions| it.any_event().within("checkuot").was_not_emitted().assert())]
#[case::field(|it: &SpanAssertions| it.any_event().with_field("stauts", 500).was_not_emitted().assert())]
#[case::message(|it: &SpanAssertions| it.event("payment acepted").was_not_emitted().assert())]
#[case::alternative(|it: &SpanAssertions| it.span("refund").or("qeury").was_not_created().assert())]
#[case::each(|it: &SpanAssertions| it.any_event().each(expect::any_event().without_field("stauts")).assert())]
#[case::not(|it: &SpanAssertions| it.event("payment accepted").each(expect::any_event().with_field("status", expect::not("500"))).assert())]
#[case::one_of(|it: &SpanAssertions| it.event(expect::one_of(["card declined", "expired"])).was_not_emitted().assert())]
#[case::module(|it: &SpanAssertions| it.any_event().in_module("suite::verdict::lints::near-miss").was_not_emitted().assert())]
fn fires(spans: SpanAssertions, #[case] ask: Asks) {
    checkout();
    ask(&spans);
    assert_fires(Lint::NearMiss, spans);
}

#[rstest]
fn another_word_is_no_slip(
    spans: SpanAssertions,
    #[values(
        "queue",
        "queries",
        "async",
        "set_user",
        "get_users",
        "step2",
        "step",
        "invert",
        "inert",
        "charged",
        "checkin",
        "contact",
        "trail"
    )]
    name: &str,
) {
    checkout();
    spans.span(name).was_not_created().assert();
    assert_silent(spans);
}

#[rstest]
#[case::another_value(|it: &SpanAssertions| it.any_event().with_field("status", "404").was_not_emitted().assert())]
#[case::not(|it: &SpanAssertions| it.event("payment accepted").each(expect::any_event().with_field("status", expect::not(404))).assert())]
#[case::exception(|it: &SpanAssertions| it.span("refund").except("qeury").was_not_created().assert())]
#[case::another_error(|it: &SpanAssertions| it.event(expect::contains("expired")).was_not_emitted().assert())]
#[case::would_hold_anyway(|it: &SpanAssertions| it.span("qeury").was_created_at_most(1).assert())]
#[case::elsewhere(|it: &SpanAssertions| it.span("qeury").without_parent().was_not_created().assert())]
#[case::another_crate(|it: &SpanAssertions| it.any_event().under_target("my_shop_cli").was_not_emitted().assert())]
#[case::only_asked(|it: &SpanAssertions| assert!(it.span("qeury").was_not_created().finalize().try_assert()))]
#[case::too_early(|it: &SpanAssertions| it.span("qeury").starting_now().was_not_created().assert())]
#[case::a_real_name(|it: &SpanAssertions| {
    info_span!("Query");
    it.span("Query").within("checkout").was_not_created().assert();
})]
fn is_silent(spans: SpanAssertions, #[case] ask: Asks) {
    checkout();
    ask(&spans);
    assert_silent(spans);
}
