//! Recognises an event whose message a pattern misses only by a slip: the text is misspelt, is only a part of the
//! message, or stands somewhere else in the event.

use super::interface::Explanation;
use super::line::slip_elsewhere_in_line;
use crate::expect::pattern::Pattern;
use crate::expect::similarity::{Words, nearly_contains};
use crate::store::{MESSAGE, Subject};

/// Explains the slip by which `pattern` misses the message of `event`, if it is one.
pub(super) fn slip_in_message(pattern: &Pattern, event: Subject<'_>) -> Option<Explanation> {
    let written = pattern.text()?;
    let message = event.value_of(MESSAGE).and_then(|value| value.as_str());
    let phrase = Words::of(written);
    let has_the_text = |text: &str| match pattern.is_search() {
        true => nearly_contains(text, written),
        false => Words::of(text).has_clause_starting_with(&phrase),
    };

    if let Some(recorded) = message {
        if !pattern.is_search() && Words::of(recorded).resemble(&phrase) {
            return Some(Explanation::of_spelling(written, recorded));
        }
        if has_the_text(recorded) {
            let whole = "a string must be the whole message: `expect::contains(..)` matches a part";
            return Some(match pattern.is_search() {
                true => Explanation::of_spelling(written, recorded),
                false => Explanation::of_difference(written, recorded, whole),
            });
        }
    }

    // A test that gives a whole message does not mean an event with another message, whatever its fields say.
    if message.is_none() || pattern.is_search() {
        let history = event.history();
        let mut fields = history.iter().filter(|past| past.name != MESSAGE);
        if let Some(past) =
            fields.find(|past| pattern.matches(past.value) || has_the_text(&past.value.to_string()))
        {
            let not_there = if message.is_some() { "not in the message" } else { "the event has no message" };
            return Some(Explanation::new(
                format!("the text is in the field `{}`, and {not_there}", past.name),
                "use `any_event().with_any_field(..)`, which searches the message and every field",
            ));
        }
    }
    slip_elsewhere_in_line(written, event)
}
