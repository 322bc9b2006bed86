//! The condition `with_field`, which `with_message` and `event("message")` also give: a field has a matching value.

use std::fmt;

use super::interface::{Explanation, RecordedNames, ValueCondition};
use super::line::MOST_ANCESTORS_SEARCHED;
use super::message::slip_in_message;
use super::value_slip::{comparable_choices, slip_in_value};
use crate::describe::{field_of, named, quote_around};
use crate::expect::pattern::Pattern;
use crate::expect::similarity::{is_a_slip_for, nearest};
use crate::store::{MESSAGE, PastValue, Store, StoredCallsite, Subject, Typed, Value};
use crate::text::{Escaped, REPORT_WIDTH, quote};

pub(crate) struct HasField {
    pub(crate) name: String,
    pub(crate) pattern: Pattern,
}

impl ValueCondition for HasField {
    fn holds(&self, subject: Subject<'_>, _: &[String]) -> bool {
        subject.values_of(&self.name).any(|value| self.pattern.matches(value))
    }

    fn why_not(&self, subject: Subject<'_>, _: &[String]) -> String {
        let Self { name, pattern } = self;
        let Some(value) = subject.value_of(name) else {
            if !subject.callsite().field_names.contains(&name.as_str()) {
                return why_undeclared(name, subject);
            }
            if let Some(note) = self.came_too_late(subject) {
                return format!("{name} had no value yet, expected {pattern}{note}");
            }
            let advice = on_a_child_event(name, subject).unwrap_or_default();
            return format!("{name} is declared but has no value, expected {pattern}{advice}");
        };
        let note = match self.first_match_ever(subject) {
            Some(past) if past.is_source => {
                " (a source of the error matches, and only `with_any_field` searches those)"
            }
            Some(_) => " (it matched before `record` overwrote it)",
            None => &self.came_too_late(subject).unwrap_or_default(),
        };
        format!("{}{note}", self.why_wrong(value))
    }

    fn slip(&self, subject: Subject<'_>, recorded: &RecordedNames<'_>) -> Option<Explanation> {
        self.find_slip(subject, recorded, &|| {
            self.first_match_ever(subject).is_some_and(|past| past.is_source)
        })
    }

    fn searched_text(&self) -> Option<&Pattern> {
        (self.name == MESSAGE).then_some(&self.pattern)
    }

    fn slip_that_meets_it(&self, subject: Subject<'_>, _: &RecordedNames<'_>) -> Option<Explanation> {
        let value = subject.value_of(&self.name)?;
        self.pattern.negated()?.choices().iter().find_map(|pattern| slip_in_value(pattern, value))
    }

    fn why_impossible(&self, span_name: Option<&str>, recorded: &RecordedNames<'_>) -> Option<Explanation> {
        let (span, field) = (span_name?, self.name.as_str());
        let callsites = recorded.callsites_of_span(span);
        let declares_it = |&index: &usize| recorded.store().callsites()[index].field_names.contains(&field);
        if callsites.is_empty() || callsites.iter().any(declares_it) {
            return None;
        }
        let undeclared = format!("no span named {} declares the field {}", quote(span), quote(field));
        let is_meant = |parent: Subject<'_>| callsites.contains(&parent.callsite_index());
        Some(match event_with_field(field, recorded.store(), &is_meant) {
            Some(event) => Explanation::new(
                format!("{undeclared}, which is on its event {}", named(event)),
                ask_of_the_event(field, span),
            ),
            None if is_added_by_instrument(field) => Explanation::new(
                undeclared,
                format!(
                    "`#[instrument]` puts `{field}` on an event inside the span, so {}",
                    ask_of_the_event(field, span)
                ),
            ),
            None => Explanation::new(
                undeclared,
                format!(
                    "name a field that it has, or declare `{field} = tracing::field::Empty` for `record`; to forbid \
                     the field, use `with_span_field`"
                ),
            ),
        })
    }

    /// The label shows the field, so only a match that needs the escapes of `Debug` undone is a surprise.
    fn where_met(&self, subject: Subject<'_>) -> Option<String> {
        if !self.pattern.is_literal() {
            return None;
        }
        let found = self.first_match_ever(subject)?;
        self.pattern.needs_unescaping(found.value).then(|| {
            let shown = found.value.drawn(REPORT_WIDTH);
            format!("matched in {}, once its text is unescaped: {shown}", field_of(subject, &found))
        })
    }

    fn required_field(&self) -> Option<(&str, &Pattern)> {
        Some((&self.name, &self.pattern))
    }
}

impl HasField {
    /// Like `slip`, but it reads no value that was overwritten. Each event in a span may ask this about that span, which
    /// may have had a new value for each of them.
    pub(super) fn slip_in_latest_values(
        &self,
        subject: Subject<'_>,
        recorded: &RecordedNames<'_>,
    ) -> Option<Explanation> {
        self.find_slip(subject, recorded, &|| {
            subject.sources_of(&self.name).any(|it| self.pattern.matches(it))
        })
    }

    /// `is_in_a_source` says whether the pattern matches a source of an error in the field.
    fn find_slip(
        &self,
        subject: Subject<'_>,
        recorded: &RecordedNames<'_>,
        is_in_a_source: &dyn Fn() -> bool,
    ) -> Option<Explanation> {
        let mut choices = comparable_choices(&self.pattern);
        if self.name != MESSAGE || subject.as_span().is_some() {
            return choices
                .find_map(|pattern| self.slip_in_field(pattern, subject, recorded, is_in_a_source));
        }
        let slip = choices.find_map(|pattern| slip_in_message(pattern, subject))?;
        let whole_message = self.pattern.text().filter(|_| self.pattern.is_exact_text());
        (!whole_message.is_some_and(|text| recorded.has_message(text, &self.pattern))).then_some(slip)
    }

    /// The first value of the field that matches, even if it was overwritten or is an error's source.
    fn first_match_ever<'a>(&self, subject: Subject<'a>) -> Option<PastValue<'a>> {
        subject.find_in_history(|past| {
            (past.name == self.name && self.pattern.matches(past.value)).then_some(past)
        })
    }

    /// Gives words to add to a mismatch, if the span matches by now. A step of a sequence and an assertion with `before`
    /// see an earlier state of it than the drawing of the trace shows.
    fn came_too_late(&self, span: Subject<'_>) -> Option<String> {
        let value = span.at_present().values_of(&self.name).find(|&value| self.pattern.matches(value))?;
        Some(format!(
            " (the value came too late: `record` set it to {} only afterwards)",
            value.drawn(REPORT_WIDTH)
        ))
    }

    /// Compares the field's `value` with the pattern, which it does not match.
    pub(super) fn why_wrong(&self, value: Value<'_>) -> String {
        let Self { name, pattern } = self;
        let found = match value.as_str() {
            Some(message) if name == MESSAGE => quote(message).to_string(),
            _ => value.drawn(REPORT_WIDTH).to_string(),
        };
        if let Some((found_type, wanted_type)) = pattern.type_clash(value) {
            return format!(
                "{name} is {found}, expected {pattern} ({found_type} never matches {wanted_type})"
            );
        }
        // A report cuts both texts, so a difference that comes late would not show.
        if let Some((wanted, found)) = pattern.text().filter(|_| !pattern.is_search()).zip(value.as_str()) {
            let same = wanted.bytes().zip(found.bytes()).take_while(|(a, b)| a == b).count();
            if same >= REPORT_WIDTH {
                let (found, wanted) = (quote_around(found, same), quote_around(wanted, same));
                return format!("{name} differs at byte {same}: it has {found}, expected {wanted}");
            }
        }
        format!("{name} is {found}, expected {pattern}{}", pattern_that_was_meant(value, pattern))
    }

    /// Looks for the wanted value in another type, under a similar name, or on a span around an event.
    fn slip_in_field(
        &self,
        pattern: &Pattern,
        subject: Subject<'_>,
        recorded: &RecordedNames<'_>,
        is_in_a_source: &dyn Fn() -> bool,
    ) -> Option<Explanation> {
        let written = self.name.as_str();
        if let Some(value) = subject.value_of(written) {
            if pattern.is_literal() && is_in_a_source() {
                return Some(Explanation::new(
                    format!(
                        "the text is in a source of the error in `{written}`, and not in its own message"
                    ),
                    "use `with_any_field(..)`, which searches the sources of an error too",
                ));
            }
            return slip_in_value(pattern, value);
        }
        let fits = |value| pattern.matches(value) || slip_in_value(pattern, value).is_some();
        if !recorded.has_field(written) {
            // A plural alone could be another word, but not when the value is right as well.
            let is_meant = |name: &str| {
                is_a_slip_for(written, name) || written.trim_end_matches('s') == name.trim_end_matches('s')
            };
            let (name, _) = subject.values().find(|&(name, value)| is_meant(name) && fits(value))?;
            return Some(Explanation::of_spelling(written, name));
        }
        if subject.as_span().is_some() {
            return None;
        }
        // A log line shows the fields of the event's spans, so they are easily taken for the event's own.
        let mut spans = subject.ancestors().take(MOST_ANCESTORS_SEARCHED);
        let span = spans.find(|span| span.value_of(written).is_some_and(fits))?;
        let is_in_the_line =
            subject.holder_of(written).is_some_and(|holder| holder.value_of(written).is_some_and(fits));
        let remedy = match is_in_the_line {
            true => {
                format!("ask with `with_context_field({}, ..)`, which reads the spans too", quote(written))
            }
            false => format!("ask with `within(expect::any_span().with_field({}, ..))`", quote(written)),
        };
        Some(Explanation::new(
            format!("the field `{written}` is on the enclosing span {}", named(span)),
            remedy,
        ))
    }
}

/// Gives advice to add to a mismatch, if another kind of pattern would match `value`.
fn pattern_that_was_meant(value: Value<'_>, pattern: &Pattern) -> &'static str {
    let is_a_part = pattern.text().zip(value.as_str()).is_some_and(|(wanted, found)| found.contains(wanted));
    let as_f32 = value.as_f64().filter(|&it| f64::from(it as f32) == it).map(|it| (it as f32).to_string());
    if is_a_part && pattern.is_exact_text() {
        "; `expect::contains` matches a part"
    } else if as_f32.is_some_and(|text| pattern.matches(Value(Typed::Text(&text)))) {
        "; it was an `f32`, so give the pattern as one"
    } else {
        ""
    }
}

/// Says that `subject` has no field of this name, and where that field may be instead.
pub(super) fn why_undeclared(name: &str, subject: Subject<'_>) -> String {
    let declares_it = |other: &Subject<'_>| other.callsite().field_names.contains(&name);
    let advice = if let Some(advice) = on_a_child_event(name, subject) {
        advice
    } else if let Some(near) = nearest(name, &subject.callsite().field_names) {
        format!("; did you mean {}?", quote(near))
    } else if let Some(span) = subject.ancestors().find(declares_it) {
        let method = if subject.as_span().is_some() { "within" } else { "with_context_field" };
        format!("; {} has it, so ask with `{method}`", named(span))
    } else if subject.as_span().is_some() && is_added_by_instrument(name) {
        format!(" (`#[instrument]` puts `{name}` on an event inside the span, and it has no such event)")
    } else if subject.as_span().is_some() {
        " (`record` ignores a field that the span did not declare)".to_owned()
    } else {
        String::new()
    };
    format!("it has no field {}{advice}", quote(name))
}

/// Gives advice to add to a mismatch, if `subject` is a span that lacks the field `name` and has an event with it.
fn on_a_child_event(name: &str, subject: Subject<'_>) -> Option<String> {
    subject.as_span()?;
    let event = event_with_field(name, subject.store, &|parent| parent.id == subject.id)?;
    Some(format!(
        "; its event {} has it, so {}",
        named(event),
        ask_of_the_event(name, subject.metadata().name())
    ))
}

/// Finds an event that has a value for the field `name`, and whose parent `is_meant` accepts.
fn event_with_field<'a>(
    name: &str,
    store: &'a Store,
    is_meant: &dyn Fn(Subject<'_>) -> bool,
) -> Option<Subject<'a>> {
    let (ever, declares_it) =
        (store.start()..store.end(), |callsite: &StoredCallsite| callsite.field_names.contains(&name));
    let mut events = store.steps_at_callsites(&declares_it, &ever).map(|step| store.subject_after(step));
    events.find(|event| {
        event.as_span().is_none() && event.parent().is_some_and(is_meant) && event.value_of(name).is_some()
    })
}

fn ask_of_the_event(field: &str, span: &str) -> String {
    format!("ask with `any_event().with_field({}, ..).with_parent({})`", quote(field), quote(span))
}

/// Whether `#[instrument(err)]` or `#[instrument(ret)]` records a field of this name.
fn is_added_by_instrument(name: &str) -> bool {
    matches!(name, "error" | "return")
}

impl fmt::Display for HasField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "with {} {}", Escaped::bare(&self.name), self.pattern.after_name())
    }
}
