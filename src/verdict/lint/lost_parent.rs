//! Finds a `parent:` or a `follows_from` that names a span which has already closed.
//!
//! The link is lost, and a stock `Registry` panics on such a parent of a span. The usual cause is a
//! missing `&`: the macro takes the span, and drops it before it is used.

use super::warning::Warning;
use crate::settings::Lint;
use crate::store::{Misuse, MisusedSpan};
use crate::text::quote;

pub(super) fn find(incident: &MisusedSpan) -> Option<Warning> {
    let callsite = incident.callsite;
    let subject =
        if callsite.is_span() { format!("span {}", quote(callsite.name())) } else { "this event".to_owned() };
    let warning = |role: &str, closed: &str| {
        Warning::of_callsite(
            Lint::LostParent,
            callsite,
            format_args!("the {role} of {subject}, span {}, had already closed", quote(closed)),
        )
    };
    let (warning, borrowed) = match incident.what {
        Misuse::ClosedParent(parent) if callsite.is_span() => {
            (warning("parent", parent.name()).note("a stock `Registry` panics on that"), "parent: &span")
        }
        Misuse::ClosedParent(parent) => {
            (warning("parent", parent.name()).note("the event is recorded without it"), "parent: &span")
        }
        Misuse::ClosedCause(cause) => {
            (warning("cause", cause.name()).note("the link is lost"), "follows_from(&span)")
        }
        _ => return None,
    };
    Some(warning.help(format_args!("borrow it, as in `{borrowed}`, or keep a `Span` and not only its id")))
}
