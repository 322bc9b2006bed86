//! Recognises a value that a pattern misses only by its type, its case or a wrapper: `"500"` or `Some(500)` for `500`.

use super::interface::Explanation;
use crate::expect::pattern::Pattern;
use crate::expect::similarity::nearly_contains;
use crate::store::{Typed, Value};
use crate::text::REPORT_WIDTH;

/// Comparing texts takes quadratic time, and nobody types, or mistypes, a text of more bytes than this.
pub(super) const LONGEST_COMPARED: usize = 300;

/// The choices of a `one_of`, or else `pattern` itself, without any whose text is too long to compare.
pub(super) fn comparable_choices(pattern: &Pattern) -> impl Iterator<Item = &Pattern> {
    pattern.choices().iter().filter(|choice| choice.text().is_none_or(|text| text.len() <= LONGEST_COMPARED))
}

/// Explains the slip by which `pattern` misses `found`, if `found` reads as a value that would match.
pub(super) fn slip_in_value(pattern: &Pattern, found: Value<'_>) -> Option<Explanation> {
    if !pattern.is_literal() {
        return None;
    }
    let reads_as_a_match = |text: &str| match pattern.text() {
        Some(written) if found.as_str().is_none() => written == text,
        Some(written) if pattern.is_search() => nearly_contains(text, written),
        Some(written) if written.eq_ignore_ascii_case(text.trim_matches('"')) => true,
        _ => pattern.matches(Value(Typed::Text(text))),
    };
    let shown = found.to_string();
    let mut text = shown.as_str();
    while let Some(inner) = unwrapped(text).filter(|_| !reads_as_a_match(text)) {
        text = inner;
    }
    // A text may start with its number, as "503 Service Unavailable" does. For a range of integers the fraction is
    // left out too, because 250.5 lies in `100..`.
    let ends_the_number = |character| character == ' ' || character == '.' && pattern.is_range();
    let number = text.trim_matches('"').split(ends_the_number).next().filter(|it| it.parse::<f64>().is_ok());
    (reads_as_a_match(text) || number.is_some_and(reads_as_a_match)).then(|| explain(pattern, found))
}

/// Gives the text inside `Some(..)`, `Ok(..)` or a newtype.
fn unwrapped(text: &str) -> Option<&str> {
    let (name, inner) = text.strip_suffix(')')?.split_once('(')?;
    (name.starts_with(char::is_uppercase) && !name.contains(' ') && name != "Err").then_some(inner)
}

fn explain(pattern: &Pattern, found: Value<'_>) -> Explanation {
    let shown = found.drawn(REPORT_WIDTH);
    let wrong_type = format!("it says {pattern} where the value's type needs {shown}");
    match (found.0, pattern.text()) {
        (Typed::Text(recorded), Some(written)) if written.eq_ignore_ascii_case(recorded) => {
            Explanation::of_spelling(written, recorded)
        }
        (Typed::Text(_), _) => Explanation::new(
            format!("it says {pattern} where the value is the text {shown}"),
            "match all of that with `expect::debug(..)` or `expect::display(..)`, or record the plain value",
        ),
        _ if pattern.is_range() => Explanation::new(
            wrong_type,
            "a range matches only its own kind of number: write it in that kind, or record the value as one",
        ),
        (Typed::Str(_), Some(_)) => Explanation::new(
            format!("it says {pattern} where the code says {shown}"),
            format!("write {shown}"),
        ),
        _ => Explanation::new(wrong_type, format!("write the pattern as {shown}")),
    }
}
