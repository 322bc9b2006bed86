//! One question for each condition: does a record hold what it spells out, though it does not match?

use tracing::{Level, Metadata};

use super::words::{Words, is_a_slip_for, nearly_contains};
use crate::expect::{FieldCondition, Noun, Pattern, SiteCondition, is_under};
use crate::store::{MESSAGE, Store, Subject, Typed, Value};
use crate::trace::label;

/// Keeps a deep trace from taking quadratic time.
const MOST_ANCESTORS_SEARCHED: usize = 64;

/// In bytes. Comparing is quadratic, and nobody types a longer text.
const LONGEST_COMPARED: usize = 300;

/// How a record misses a condition that was almost surely meant to match it.
pub(crate) enum Slip<'a> {
    Spelling {
        written: &'a str,
        recorded: &'a str,
    },
    /// The message says it, and more.
    Part {
        written: &'a str,
        recorded: &'a str,
    },
    Subtarget {
        written: &'a str,
        recorded: &'a str,
    },
    /// The value reads as one that matches.
    Value {
        pattern: &'a Pattern,
        found: Value<'a>,
    },
    OnSpan {
        field: &'a str,
        span: Subject<'a>,
    },
    InField {
        field: &'a str,
        has_message: bool,
    },
    /// `lasting` matches only a span that has closed.
    StillOpen,
    InLine {
        written: &'a str,
    },
}

/// A name or a message that is really recorded is no misspelling of another.
pub(super) fn is_real_site(condition: &SiteCondition, noun: Noun, store: &Store) -> bool {
    store
        .callsites()
        .iter()
        .any(|site| site.metadata.is_span() == (noun == Noun::Span) && condition.holds(site.metadata))
}

pub(super) fn is_real_field(condition: &FieldCondition, store: &Store) -> bool {
    match condition {
        FieldCondition::Has(name, pattern) if name == MESSAGE => {
            let mut subjects = store.steps(store.start()..store.end()).map(|step| store.subject_after(step));
            pattern.is_exact_text()
                && subjects.any(|it| it.value_of(MESSAGE).is_some_and(|it| pattern.matches(it)))
        }
        FieldCondition::Has(name, _) | FieldCondition::Lacks(name) => {
            store.callsites().iter().any(|site| site.field_names.contains(&name.as_str()))
        }
        _ => true,
    }
}

pub(super) fn of_site<'a>(
    condition: &'a SiteCondition,
    is_real: bool,
    site: &'static Metadata<'static>,
) -> Option<Slip<'a>> {
    let misspelt = |written: &'a str, recorded: &'a str| {
        (!is_real && is_a_slip_for(written, recorded)).then_some(Slip::Spelling { written, recorded })
    };
    // A prefix is compared with as many segments as it has.
    let misspelt_prefix = |prefix: &'a str, path: &'a str| {
        let end = path.match_indices("::").nth(prefix.matches("::").count());
        misspelt(prefix, end.map_or(path, |(end, _)| &path[..end]))
    };
    match condition {
        _ if condition.holds(site) => None,
        SiteCondition::Name(written)
            if !is_real && site.name().strip_suffix(written).is_some_and(|it| it.ends_with(['.', ':'])) =>
        {
            Some(Slip::Spelling { written, recorded: site.name() })
        }
        SiteCondition::Name(name) => misspelt(name, site.name()),
        SiteCondition::Target(written) if !is_real && is_under(site.target(), written) => {
            Some(Slip::Subtarget { written, recorded: site.target() })
        }
        SiteCondition::Target(written) => {
            misspelt(written, site.target()).or_else(|| misspelt_prefix(written, site.target()))
        }
        SiteCondition::UnderTarget(prefix) => misspelt_prefix(prefix, site.target()),
        SiteCondition::InModule(prefix) => misspelt_prefix(prefix, site.module_path()?),
        SiteCondition::Declares(name) => site.fields().iter().find_map(|field| misspelt(name, field.name())),
        SiteCondition::Level(_) | SiteCondition::AtOrAbove(_) | SiteCondition::Among(_) => None,
    }
}

/// For a `subject` that does not meet `condition`.
pub(super) fn of_field<'a>(
    condition: &'a FieldCondition,
    is_real: bool,
    subject: Subject<'a>,
) -> Option<Slip<'a>> {
    if matches!(condition, FieldCondition::Lasting(range) if !range.has_upper_bound() && subject.is_open()) {
        return Some(Slip::StillOpen);
    }
    let (FieldCondition::Has(_, pattern) | FieldCondition::Any(pattern) | FieldCondition::Line(pattern)) =
        condition
    else {
        return None;
    };
    pattern.choices().iter().find_map(|pattern| match condition {
        _ if pattern.text().is_some_and(|text| text.len() > LONGEST_COMPARED) => None,
        FieldCondition::Has(name, _) if name == MESSAGE && subject.as_span().is_none() => {
            if is_real {
                None
            } else {
                of_message(pattern, subject)
            }
        }
        FieldCondition::Has(name, _) => of_named_field(name, pattern, is_real, subject),
        FieldCondition::Line(_) => of_line(pattern.text()?, subject),
        _ => subject
            .history()
            .iter()
            .find_map(|past| of_value(pattern, past.value))
            .or_else(|| in_line(pattern.text()?, subject)),
    })
}

/// For a `subject` that meets a negative `condition`.
pub(super) fn of_negative_field<'a>(
    condition: &'a FieldCondition,
    is_real: bool,
    subject: Subject<'a>,
) -> Option<Slip<'a>> {
    match condition {
        FieldCondition::Lacks(written) if !is_real => {
            let (recorded, _) = subject.values().find(|(name, _)| is_a_slip_for(written, name))?;
            Some(Slip::Spelling { written, recorded })
        }
        FieldCondition::Has(name, pattern) => {
            let value = subject.value_of(name)?;
            pattern.negated()?.choices().iter().find_map(|pattern| of_value(pattern, value))
        }
        _ => None,
    }
}

fn of_message<'a>(pattern: &'a Pattern, event: Subject<'a>) -> Option<Slip<'a>> {
    let written = pattern.text()?;
    let (phrase, message) = (Words::of(written), event.value_of(MESSAGE).and_then(|it| it.as_str()));
    if let Some(recorded) = message {
        let words = Words::of(recorded);
        let is_misspelt =
            if pattern.is_search() { nearly_contains(recorded, written) } else { words.resemble(&phrase) };
        if is_misspelt {
            return Some(Slip::Spelling { written, recorded });
        }
        if !pattern.is_search() && words.say(&phrase) {
            return Some(Slip::Part { written, recorded });
        }
    }
    // Whoever gives a whole message means no event that has another.
    if message.is_none() || pattern.is_search() {
        for past in event.history().iter().filter(|past| past.name != MESSAGE) {
            let text = past.value.to_string();
            if pattern.matches(past.value)
                || if pattern.is_search() {
                    nearly_contains(&text, written)
                } else {
                    Words::of(&text).say(&phrase)
                }
            {
                return Some(Slip::InField { field: past.name, has_message: message.is_some() });
            }
        }
    }
    in_line(written, event)
}

fn of_line<'a>(written: &'a str, event: Subject<'a>) -> Option<Slip<'a>> {
    // A level is not the same word in a message.
    let recorded = event
        .value_of(MESSAGE)
        .and_then(|it| it.as_str())
        .filter(|_| written.trim().parse::<Level>().is_err());
    match recorded {
        Some(recorded) if nearly_contains(recorded, written) => Some(Slip::Spelling { written, recorded }),
        _ => in_line(written, event),
    }
}

/// A word that is only the name of a span, a module or a field is no evidence. A level is, and so is a
/// name with its value.
fn in_line<'a>(written: &'a str, event: Subject<'a>) -> Option<Slip<'a>> {
    let is_like_a_line = written.contains('=')
        || written.contains(": ")
        || written.trim_start().split(' ').next() == Some(event.metadata().level().as_str());
    if !is_like_a_line {
        return None;
    }
    // Part by part, since a whole line can be as long as the trace.
    let holds = |part: &str| Words::of(part).hold(&Words::of(written));
    let is_in_span = |span: Subject<'_>| {
        span.callsite().field_names.iter().any(|name| written.contains(name))
            && holds(&label(span, LONGEST_COMPARED).to_string())
    };
    (holds(&event.line_within(Vec::new())) || event.ancestors().take(MOST_ANCESTORS_SEARCHED).any(is_in_span))
        .then_some(Slip::InLine { written })
}

fn of_named_field<'a>(
    written: &'a str,
    pattern: &'a Pattern,
    is_real: bool,
    subject: Subject<'a>,
) -> Option<Slip<'a>> {
    let fits = |value| pattern.matches(value) || of_value(pattern, value).is_some();
    if let Some(value) = subject.value_of(written) {
        return of_value(pattern, value);
    }
    if !is_real {
        // With the right value as well, a plural is no other word.
        let is_meant = |name: &str| {
            is_a_slip_for(written, name) || written.trim_end_matches('s') == name.trim_end_matches('s')
        };
        let (recorded, _) = subject.values().find(|&(name, value)| is_meant(name) && fits(value))?;
        return Some(Slip::Spelling { written, recorded });
    }
    // An event's line shows the fields of its spans, as if they were its own.
    let mut around =
        subject.ancestors().take(if subject.as_span().is_none() { MOST_ANCESTORS_SEARCHED } else { 0 });
    around
        .find(|span| span.value_of(written).is_some_and(fits))
        .map(|span| Slip::OnSpan { field: written, span })
}

fn of_value<'a>(pattern: &'a Pattern, found: Value<'a>) -> Option<Slip<'a>> {
    let shown = found.to_string();
    let reads_as = |text: &str| match pattern.text() {
        Some(written) if found.as_str().is_none() => written == text,
        Some(written) if pattern.is_search() => nearly_contains(text, written),
        Some(written) if written.eq_ignore_ascii_case(text.trim_matches('"')) => true,
        _ => pattern.matches(Value(Typed::Text(text))),
    };
    let mut text = shown.as_str();
    while let Some(inner) = unwrapped(text).filter(|_| !reads_as(text)) {
        text = inner;
    }
    // As in "503 Service Unavailable". A fraction still lies in a range of integers.
    let bare = text.trim_matches('"');
    let number = bare
        .split([' ', if pattern.is_range() { '.' } else { ' ' }])
        .next()
        .filter(|it| it.parse::<f64>().is_ok());
    (pattern.is_literal() && (reads_as(text) || number.is_some_and(reads_as)))
        .then_some(Slip::Value { pattern, found })
}

/// What `Some(..)`, `Ok(..)` or a newtype holds.
fn unwrapped(text: &str) -> Option<&str> {
    let (name, inner) = text.strip_suffix(')')?.split_once('(')?;
    (name.starts_with(char::is_uppercase) && !name.contains(' ') && name != "Err").then_some(inner)
}
