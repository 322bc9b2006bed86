//! `Lint::UnknownName` finds a rule that names a span, a message or a field which the code no longer has.
//!
//! After `db` is renamed, `span("db").was_not_created()` passes for ever. One trace cannot show that, since the span
//! is rightly missing from it. The contract can, because it lists what the whole suite records. The fix is to write
//! the new name.

use std::iter;

use super::interface::Message;
use crate::contract::{Catalogue, Identity};
use crate::expect::condition::RecordedNames;
use crate::expect::similarity::likeness;
use crate::expect::{Expectation, Kind, Matcher, Pattern};
use crate::store::MESSAGE;
use crate::text::quote;
use crate::verdict::Evidence;

pub(super) fn find(expectation: &Expectation, evidence: &Evidence<'_>) -> Option<Message> {
    let catalogues: Vec<_> = evidence.contracts.iter().filter_map(|contract| contract.catalogue()).collect();
    if catalogues.is_empty() || !expectation.may_hold_without_a_match() {
        return None;
    }
    let names =
        KnownNames { catalogues, recorded: RecordedNames::new(evidence.store, evidence.whole.end), evidence };
    let Unknown { what, closest } = expectation.matchers().into_iter().find_map(|it| names.unknown_in(it))?;
    let mut message = Message::new(format_args!(
        "this assertion names {what}, which neither the contract nor the trace has"
    ));
    if let Some(closest) = closest {
        message = message.note(format_args!("the closest entry is {closest}"));
    }
    Some(message.help(
        "if it was renamed, write the new name; if it is a dependency's, have the contract cover that with `including`",
    ))
}

/// A name that nothing has, and the entry that was most likely meant.
struct Unknown {
    what: String,
    closest: Option<String>,
}

/// The names in the scope's contracts and in its trace.
struct KnownNames<'a> {
    catalogues: Vec<&'a Catalogue>,
    recorded: RecordedNames<'a>,
    evidence: &'a Evidence<'a>,
}

impl<'a> KnownNames<'a> {
    /// Looks at `matcher` and at the spans that it must be related to. A name in `except` is left alone, since an
    /// outdated one only makes the assertion stricter.
    fn unknown_in(&self, matcher: &Matcher) -> Option<Unknown> {
        matcher.branches().iter().find_map(|branch| {
            let messages = branch.message().map_or(&[][..], |(_, pattern)| pattern.choices());
            let mut fields = branch.named_fields.iter().filter(|name| *name != MESSAGE);
            (branch.span_name().and_then(|name| self.unknown_span(name)))
                .or_else(|| messages.iter().find_map(|pattern| self.unknown_message(pattern, branch)))
                .or_else(|| fields.find_map(|name| self.unknown_field(name)))
                .or_else(|| branch.relatives.iter().find_map(|(_, other)| self.unknown_in(other)))
        })
    }

    fn unknown_span(&self, name: &str) -> Option<Unknown> {
        let spans = || self.entries().filter(|entry| entry.kind == Kind::Span);
        if self.evidence.span_names().contains(&name) || spans().any(|it| it.name.as_deref() == Some(name)) {
            return None;
        }
        let closest = closest(name, spans().filter_map(|entry| Some((entry.name.as_deref()?, entry))));
        Some(Unknown {
            what: format!("the span {}", quote(name)),
            closest: closest.map(|(_, it)| it.to_string()),
        })
    }

    fn unknown_message(&self, pattern: &Pattern, branch: &Matcher) -> Option<Unknown> {
        let text = pattern.text()?;
        let may_have_it = |entry: &Identity| match entry.format_string() {
            Some(format) if pattern.is_exact_text() => format.has_text() && format.fits(text),
            Some(format) => format.may_contain(text),
            None => entry.takes_any_message() && branch.allows_level(entry.level),
        };
        if self.entries().any(may_have_it) || self.recorded.has_message(text, pattern) {
            return None;
        }
        let closest =
            closest(text, self.entries().filter_map(|it| Some((it.format_string()?.as_written(), it))));
        Some(Unknown {
            what: format!("the message {}", quote(text)),
            closest: closest.map(|(_, it)| it.to_string()),
        })
    }

    fn unknown_field(&self, name: &str) -> Option<Unknown> {
        let fields = || self.entries().flat_map(|entry| iter::zip(&entry.fields, iter::repeat(entry)));
        if self.recorded.has_field(name) || fields().any(|(field, _)| field == name) {
            return None;
        }
        let others =
            fields().map(|(field, entry)| (field.as_str(), entry)).filter(|(field, _)| *field != MESSAGE);
        let closest =
            closest(name, others).map(|(field, entry)| format!("{entry}, with the field {}", quote(field)));
        Some(Unknown { what: format!("the field {}", quote(name)), closest })
    }

    fn entries(&self) -> impl Iterator<Item = &'a Identity> {
        self.catalogues.iter().flat_map(|catalogue| catalogue.identities())
    }
}

/// The candidate whose text is most like `wanted`. A new name often looks nothing like the old one, so even a distant
/// one is given.
fn closest<'a>(
    wanted: &str,
    candidates: impl Iterator<Item = (&'a str, &'a Identity)>,
) -> Option<(&'a str, &'a Identity)> {
    let shared_letters = |text: &str| wanted.chars().filter(|&letter| text.contains(letter)).count();
    candidates.max_by_key(|(text, _)| (likeness(wanted, text), text.contains(wanted), shared_letters(text)))
}
