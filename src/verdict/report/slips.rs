//! Words a slip, for the lint and for the hint alike.

use super::finding::{Finding, named};
use crate::expect::Conditions;
use crate::store::Typed;
use crate::text::{REPORT_WIDTH, quote};
use crate::verdict::Evidence;
use crate::verdict::matching::{Slip, near_miss};

pub(crate) fn cause_and_remedy(slip: &Slip<'_>) -> (String, String) {
    let differs =
        |written, recorded| format!("it says {} where the code says {}", quote(written), quote(recorded));
    match *slip {
        Slip::Spelling { written, recorded } => {
            let is_a_package = written.contains('-') && written.replace('-', "_") == recorded;
            let why = if is_a_package { ": in a module path, a package's `-` is `_`" } else { "" };
            (differs(written, recorded), format!("write {}{why}", quote(recorded)))
        }
        Slip::Part { written, recorded } => (
            differs(written, recorded),
            "a string must be the whole message: `expect::contains(..)` matches a part".to_owned(),
        ),
        Slip::Subtarget { written, recorded } => (
            differs(written, recorded),
            format!("`with_target` is exact: use `under_target({})`", quote(written)),
        ),
        Slip::Value { pattern, found } => {
            let shown = found.drawn(REPORT_WIDTH);
            match found.0 {
                Typed::Text(_) => (
                    format!("it says {pattern} where the value is the text {shown}"),
                    "match all of that with `expect::debug(..)` or `expect::display(..)`, or record the plain value".to_owned(),
                ),
                _ if pattern.is_range() => (
                    format!("it says {pattern} where the value's type needs {shown}"),
                    "a range matches only its own kind of number: write it in that kind, or record the value as one".to_owned(),
                ),
                Typed::Str(_) if pattern.text().is_some() => {
                    (format!("it says {pattern} where the code says {shown}"), format!("write {shown}"))
                }
                _ => (format!("it says {pattern} where the value's type needs {shown}"), format!("write the pattern as {shown}")),
            }
        }
        Slip::OnSpan { field, span } => (
            format!("the field `{field}` is on the enclosing span {}", named(span)),
            format!("ask with `within(expect::any_span().with_field({}, ..))`", quote(field)),
        ),
        Slip::InField { field, has_message } => (
            format!(
                "the text is in the field `{field}`, and {}",
                if has_message { "not in the message" } else { "the event has no message" }
            ),
            "use `any_event().with_any_field(..)`, which searches the message and every field".to_owned(),
        ),
        Slip::StillOpen => (
            "the span is still open, and `lasting` matches only one that has closed".to_owned(),
            "let it close first; to say that none is slow, write `each(expect::any_span().lasting(..limit))`"
                .to_owned(),
        ),
        Slip::InLine { written } => (
            format!(
                "the event's line spells out {}, if case, quotes and punctuation are set aside",
                quote(written)
            ),
            "use `with_field` or `at_level`, or search the line for the very text that `spans.logs()` gives"
                .to_owned(),
        ),
    }
}

/// Adds a hint, and says so, if only a slip keeps something from matching.
pub(super) fn hint_at_slip(conditions: &Conditions, evidence: &Evidence<'_>, finding: &mut Finding) -> bool {
    let Some((missed, slip)) = near_miss(conditions, evidence.store, &evidence.window) else { return false };
    let (cause, remedy) = cause_and_remedy(&slip);
    finding.add_all("hint", [&format!("it misses {} because {cause};", named(missed)), &remedy]);
    finding.focus.push(missed.id);
    true
}
