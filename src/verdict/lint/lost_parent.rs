//! `Lint::LostParent` finds a `parent:` or a `follows_from` that names a span which has already closed.
//!
//! The link is lost, and a stock `Registry` panics on such a parent of a span. The usual cause is a missing `&`: the
//! macro takes the span, and drops it before it is used. The fix is to borrow it.

use super::interface::Message;
use crate::store::{Misuse, MisusedSpan};
use crate::text::quote;

pub(super) fn find(&MisusedSpan { callsite, what }: &MisusedSpan) -> Option<Message> {
    let (role, closed, effect, borrowed) = match what {
        Misuse::ClosedParent(parent) if callsite.is_span() => {
            ("parent", parent, "a stock `Registry` panics on that", "parent: &span")
        }
        Misuse::ClosedParent(parent) => {
            ("parent", parent, "the event is recorded without it", "parent: &span")
        }
        Misuse::ClosedCause(cause) => ("cause", cause, "the link is lost", "follows_from(&span)"),
        _ => return None,
    };
    let subject =
        if callsite.is_span() { format!("span {}", quote(callsite.name())) } else { "this event".to_owned() };
    Some(
        Message::new(format_args!(
            "the {role} of {subject}, span {}, had already closed",
            quote(closed.name())
        ))
        .note(effect)
        .help(format_args!("borrow it, as in `{borrowed}`, or keep a `Span` and not only its id")),
    )
}
