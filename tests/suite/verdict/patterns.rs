//! Which values each pattern matches.

use rstest::rstest;
use tracing::field::{Value, debug, display};
use tracing_span_assertions::expect::{self, Pattern, any_value, contains, satisfies, starts_with};
use tracing_span_assertions::{SpanAssertions, spans};

use crate::support::Chain;

fn matches(spans: &SpanAssertions, pattern: impl Into<Pattern>, value: impl Value) -> bool {
    let matched = spans.any_event().starting_now().with_field("value", pattern).was_emitted().finalize();
    tracing::info!(value);
    matched.try_assert()
}

#[rstest]
#[case::integer(3, 3_u8, 4_u8)]
#[case::reference(&3, 3, 4)]
#[case::bool_reference(&false, false, true)]
#[case::wide_integer(3_u64, 3_i128, -3_i128)]
#[case::negative(-1, -1_i8, u64::MAX)]
#[case::largest(u128::MAX, u128::MAX, -1_i128)]
#[case::smallest(i128::MIN, i128::MIN, 1_u128 << 127)]
#[case::integer_is_no_string(3, 3, "3")]
#[case::integer_is_no_float(3, 3, 3.0)]
#[case::float(0.5, 0.5_f32, 0.25)]
#[case::float_is_no_integer(3.0, 3.0, 3)]
#[case::single(0.1_f32, 0.1_f32, 0.1_f64)]
#[case::nan(f64::NAN, f32::NAN, 0.0)]
#[case::nan_is_no_number(0.0, -0.0, f64::NAN)]
#[case::bool(true, true, false)]
#[case::bool_is_no_string(true, true, "true")]
#[case::string("ann", "ann", "anna")]
#[case::owned_string(String::from("ann"), String::from("ann"), "Ann")]
#[case::string_is_no_integer("3", "3", 3)]
#[case::string_keeps_its_quotes("ann", "ann", "\"ann\"")]
#[case::range(1..5, 1, 5)]
#[case::range_start(1..5, 4, 0)]
#[case::inclusive_range(1..=5, 5_u8, 6)]
#[case::range_from(-2.., u128::MAX, -3)]
#[case::range_to(..0, i128::MIN, 0)]
#[case::range_to_inclusive(..=0_u8, -7, 1)]
#[case::float_range(0.0..1.0, 0.0, 1.0)]
#[case::float_range_has_no_nan(0.0.., f64::INFINITY, f64::NAN)]
#[case::single_range(0.0_f32..=0.1, 0.1_f32, 0.2_f32)]
#[case::spelt_integer(3, debug(3), debug(30))]
#[case::spelt_negative(-3, display(-3), debug("-3"))]
#[case::spelt_in_range(1..5, debug(3), debug(5))]
#[case::spelt_float(0.1, debug(0.1), debug(0.2))]
#[case::spelt_single(0.1_f32, debug(0.1_f32), debug(0.2_f32))]
#[case::spelt_bool(false, debug(false), debug(true))]
#[case::displayed_string("ann", display("ann"), display("bob"))]
#[case::quoted_string("ann", debug("ann"), debug(Some("ann")))]
#[case::escaped_string("\"a\"\n\r\t\0\\\u{7f}", debug("\"a\"\n\r\t\0\\\u{7f}"), debug("\"a\""))]
#[case::two_quoted_strings("a\" \"b", debug("a\" \"b"), display("\"a\" \"b\""))]
#[case::error("timed out", boxed(&["timed out"]), boxed(&["failed", "timed out"]))]
#[case::contains(contains("nn"), "anna", "ana")]
#[case::contains_in_text(contains("nn"), debug(["anna"]), debug(["ana"]))]
#[case::contains_where_escaped(contains("a\"b"), debug(Some("a\"bc")), debug(Some("abc")))]
#[case::contains_no_typed_number(contains("3"), debug(30), 30)]
#[case::starts_with(starts_with("an"), "ann", "dan")]
#[case::starts_with_inside_quotes(starts_with("an"), debug("ann"), debug("dan"))]
#[case::debug(expect::debug(&Some(1)), debug(Some(1)), debug(Some(2)))]
#[case::debug_of_a_string(expect::debug("ann\0"), "ann\0", "bob")]
#[case::debug_of_two_lines(expect::debug(&format_args!("a\nb")), display("a\nb"), display("a\\nb"))]
#[case::debug_of_a_number(expect::debug(&1.0), 1.0, 1)]
#[case::any_value(any_value(), "", tracing::field::Empty)]
#[case::satisfies(satisfies("even", |value| value.as_i64().is_some_and(|n| n % 2 == 0)), 2, 3)]
fn matches_one_value_and_not_the_other(
    spans: SpanAssertions,
    #[case] pattern: impl Into<Pattern>,
    #[case] accepted: impl Value,
    #[case] rejected: impl Value,
) {
    let pattern = pattern.into();
    assert!(matches(&spans, &pattern, accepted), "{pattern} should match:\n{}", spans.trace());
    assert!(!matches(&spans, &pattern, rejected), "{pattern} should not match:\n{}", spans.trace());
}

fn boxed(messages: &[&'static str]) -> Box<dyn std::error::Error> {
    Box::new(Chain::of(messages))
}

#[rstest]
#[case::one_of(expect::one_of([1, 30]), [true, true, false, false])]
#[case::one_of_others(expect::one_of([expect::ends_with("x"), 31.into()]), [false; 4])]
#[case::not(expect::not(30), [false, false, true, false])]
#[case::ends_with(expect::ends_with("0"), [false, true, true, false])]
#[case::display(expect::display(&30), [true, true, true, false])]
#[case::another_display(expect::display(&3), [false; 4])]
#[case::typed(expect::typed(30), [true, false, false, false])]
#[case::typed_string(expect::typed("30"), [false, false, true, false])]
fn on_a_number_its_text_a_string_and_no_value(
    spans: SpanAssertions,
    #[case] pattern: expect::Pattern,
    #[case] expected: [bool; 4],
) {
    tracing::info!(number = 30, text = ?30, string = "30", empty = tracing::field::Empty);
    let matches = |field| spans.any_event().with_field(field, &pattern).was_emitted().finalize().try_assert();
    assert_eq!(["number", "text", "string", "empty"].map(matches), expected);
}

#[test]
#[should_panic = "`one_of` was given no pattern"]
fn one_of_nothing() {
    expect::one_of([0; 0]);
}
