//! The condition `with_line`, which `logs_contain` also uses: the event's log line matches.

use std::fmt;

use tracing::Level;

use super::interface::{Explanation, RecordedNames, ValueCondition};
use super::value_slip::{LONGEST_COMPARED, comparable_choices};
use crate::expect::pattern::Pattern;
use crate::expect::similarity::{Words, nearly_contains};
use crate::store::{MESSAGE, Subject, Typed, Value};
use crate::text::{Escaped, REPORT_WIDTH, quote};
use crate::trace::label;

/// A search for a slip looks at no more of the spans around an event, so that a deep trace does not take long.
pub(super) const MOST_ANCESTORS_SEARCHED: usize = 64;

pub(crate) struct LineMatches(pub(crate) Pattern);

impl ValueCondition for LineMatches {
    fn holds(&self, event: Subject<'_>, _: &[String]) -> bool {
        self.0.matches(Value(Typed::Str(&event.log_line())))
    }

    fn why_not(&self, event: Subject<'_>, _: &[String]) -> String {
        format!(
            "its line is {}, expected {}",
            Escaped::quoted(&event.log_line()).cut(3 * REPORT_WIDTH),
            self.0
        )
    }

    fn searched_text(&self) -> Option<&Pattern> {
        Some(&self.0)
    }

    fn slip(&self, event: Subject<'_>, _: &RecordedNames<'_>) -> Option<Explanation> {
        let message = event.value_of(MESSAGE).and_then(|value| value.as_str());
        comparable_choices(&self.0).filter_map(Pattern::text).find_map(|written| {
            // A search for "ERROR" means the level, and not the word "error" in a message.
            let is_a_level = written.trim().parse::<Level>().is_ok();
            match message {
                Some(message) if !is_a_level && nearly_contains(message, written) => {
                    Some(Explanation::of_spelling(written, message))
                }
                _ => slip_elsewhere_in_line(written, event),
            }
        })
    }
}

/// Whether `written` could be a piece of the line of an event at `level`, and not only of one of its values.
pub(crate) fn looks_like_a_line(written: &str, level: Level) -> bool {
    written.contains('=')
        || written.contains(": ")
        || written.trim_start().split(' ').next() == Some(level.as_str())
}

/// Gives the parts of the line of `event` that [`slip_elsewhere_in_line`] may search.
pub(crate) fn searched_parts_of_line(event: Subject<'_>) -> impl Iterator<Item = String> {
    let spans =
        event.ancestors().take(MOST_ANCESTORS_SEARCHED).map(|span| label(span, LONGEST_COMPARED).to_string());
    spans.chain([event.log_line_within(Vec::new())])
}

/// Explains that the line of `event` has the words of `written`, if `written` looks like a piece of a log line.
///
/// A level, or a name with its value, does look so. A bare word that is only the name of a span, a module or a field
/// does not, since tests often search for a word that the code also uses as a name.
pub(super) fn slip_elsewhere_in_line(written: &str, event: Subject<'_>) -> Option<Explanation> {
    if !looks_like_a_line(written, *event.metadata().level()) {
        return None;
    }
    // The event and each span are searched apart, because the whole line of a deep event is very long.
    let phrase = Words::of(written);
    let has_the_words = |part: &str| Words::of(part).contain(&phrase);
    let is_in_span = |span: Subject<'_>| {
        span.callsite().field_names.iter().any(|name| written.contains(name))
            && has_the_words(&label(span, LONGEST_COMPARED).to_string())
    };
    let is_found = has_the_words(&event.log_line_within(Vec::new()))
        || event.ancestors().take(MOST_ANCESTORS_SEARCHED).any(is_in_span);
    is_found.then(|| {
        Explanation::new(
            format!(
                "the event's line spells out {}, if case, quotes and punctuation are set aside",
                quote(written)
            ),
            "use `with_field` or `at_level`, or search the line for the very text that `spans.logs()` gives",
        )
    })
}

impl fmt::Display for LineMatches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "with its line {}", self.0.after_name())
    }
}
