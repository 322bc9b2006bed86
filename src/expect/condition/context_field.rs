//! The condition `with_context_field`: an event's log line has a matching value for a field, be it the event's own or
//! that of a span around it.

use std::{fmt, iter};

use super::field::HasField;
use super::interface::{Explanation, RecordedNames, ValueCondition};
use super::line::MOST_ANCESTORS_SEARCHED;
use crate::describe::named;
use crate::store::Subject;
use crate::text::{Escaped, REPORT_WIDTH, quote};

/// This applies the inner condition to whichever of the event and its spans has given the line its value.
pub(crate) struct ContextField(pub(crate) HasField);

impl ValueCondition for ContextField {
    fn holds(&self, event: Subject<'_>, _: &[String]) -> bool {
        event.holder_of(&self.0.name).is_some_and(|holder| self.0.holds(holder, &[]))
    }

    fn why_not(&self, event: Subject<'_>, _: &[String]) -> String {
        let HasField { name, pattern } = &self.0;
        let holder = event.holder_of(name);
        let found = match holder.and_then(|it| Some((it, it.value_of(name)?))) {
            Some((holder, value)) if holder.id == event.id => return self.0.why_wrong(value),
            Some((span, value)) => format!("in {}, {}", named(span), self.0.why_wrong(value)),
            None => {
                format!("neither it nor a span around it had a value for {}, expected {pattern}", quote(name))
            }
        };
        // A span that lies outside the holder could not have given the line its value.
        let spans = event
            .at_present()
            .ancestors()
            .take_while(|it| holder.is_none_or(|own| it.as_span() >= own.as_span()));
        let late =
            spans.filter(|&span| self.0.holds(span, &[])).find_map(|span| Some((span, span.value_of(name)?)));
        let Some((span, value)) = late else { return found };
        let (span, value) = (quote(span.metadata().name()), value.drawn(REPORT_WIDTH));
        format!("{found} (the value came too late: span {span} got {name} = {value} only after the event)")
    }

    fn slip(&self, event: Subject<'_>, recorded: &RecordedNames<'_>) -> Option<Explanation> {
        match event.holder_of(&self.0.name) {
            Some(holder) => self.0.slip_in_latest_values(holder, recorded),
            None if recorded.has_field(&self.0.name) => None,
            None => (iter::successors(Some(event.when_emitted()), |it| it.parent())
                .take(MOST_ANCESTORS_SEARCHED))
            .find_map(|it| self.0.slip(it, recorded)),
        }
    }

    fn slip_that_meets_it(&self, event: Subject<'_>, recorded: &RecordedNames<'_>) -> Option<Explanation> {
        self.0.slip_that_meets_it(event.holder_of(&self.0.name)?, recorded)
    }

    fn named_field(&self) -> Option<&str> {
        Some(&self.0.name)
    }
}

impl fmt::Display for ContextField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "with {} {} in its context", Escaped::bare(&self.0.name), self.0.pattern.after_name())
    }
}
