//! `Lint::MisnestedGuard` finds a span's guard that was held across `.await`, or dropped out of order.
//!
//! The span then stays current while unrelated code runs, and takes in that code's spans and events.
//! The fix is `.instrument`, or `in_scope`.

use super::interface::Message;
use crate::store::{Misuse, MisusedSpan};
use crate::text::quote;

const INSTRUMENT: &str = "attach the span to the future with `.instrument(span)` or `#[instrument]`, or use `span.in_scope(..)` between awaits";

pub(super) fn find(misuse: &MisusedSpan) -> Option<Message> {
    let span = quote(misuse.callsite.name());
    let message = |what: &str| Message::new(format_args!("the guard of span {span} {what}"));
    let across_await = || message("was held across `.await`");
    let message = match misuse.what {
        Misuse::Suspended => across_await()
            .note("the span stays entered while its task waits, so what other tasks record lands in it"),
        Misuse::Pending(method) => {
            across_await().note(format_args!("the span was still entered when `{method}` got `Pending`"))
        }
        Misuse::ExitedElsewhere => {
            across_await().note("it exited on another thread, so the first one stays in it")
        }
        Misuse::Outlasted(enclosing) => message("was held across `.await`, or dropped out of order")
            .note(format_args!(
                "it was still entered when the enclosing span {} exited",
                quote(enclosing.name())
            ))
            .note("a tuple, a struct or a `Vec` drops its guards oldest first"),
        Misuse::ClosedParent(_) | Misuse::ClosedCause(_) => return None,
    };
    Some(message.help(INSTRUMENT))
}
