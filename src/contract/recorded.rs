//! Makes the entries for what a scope has recorded, one for each callsite.
//!
//! They depend only on the trace and the source, and never on the contract's file. That is what makes an update
//! independent of the order of the tests.

use std::ptr;

use rustc_hash::FxHashMap;

use super::coverage::Coverage;
use super::entry::{Identity, Message, Types, Usage};
use super::source::format_string_at;
use crate::expect::Kind;
use crate::store::{Action, Callsite, MESSAGE, Store, Subject, SubjectId, Window};

/// The entry for the spans or the events of one callsite.
pub(super) struct Recorded<'a> {
    pub(super) callsite: Callsite,
    pub(super) identity: Identity,
    pub(super) usage: Usage,
    /// One of its messages, by which it is looked up if its format string is not known.
    message: Option<&'a str>,
}

impl Recorded<'_> {
    /// Whether `listed` has the target, the name, the message and the fields of this entry, whatever its level.
    pub(super) fn is_at_some_level(&self, listed: &Identity) -> bool {
        let ours = &self.identity;
        (&ours.target, ours.kind, &ours.name, &ours.fields)
            == (&listed.target, listed.kind, &listed.name, &listed.fields)
            && self.has_message_of(listed)
    }

    /// Whether the message of `listed` is this entry's. An entry that takes any message does not stand for one whose
    /// format string is known, or it would hide every change to the other messages of its module.
    pub(super) fn has_message_of(&self, listed: &Identity) -> bool {
        match (&self.identity.message, &listed.message) {
            (Message::Any, Message::Format(format)) => {
                self.message.is_none_or(|message| format.fits(message))
            }
            (ours, theirs) => ours == theirs,
        }
    }
}

/// Returns the entries for the steps in `window` whose code the contract covers, at any level.
pub(super) fn recorded_entries<'a>(
    store: &'a Store,
    window: &Window,
    coverage: &Coverage,
) -> Vec<Recorded<'a>> {
    let callsites = store.callsites();
    let is_covered: Vec<_> = callsites.iter().map(|it| coverage.has_code_of(it.metadata)).collect();
    let mut parents = Parents {
        counts: (callsites.iter().zip(&is_covered))
            .map(|(it, &is_covered)| is_covered && coverage.has_level(*it.metadata.level()))
            .collect(),
        around_skipped: FxHashMap::default(),
    };
    // A bridge from another logging crate may use one callsite for both spans and events.
    let mut sightings: Vec<[Option<Sighting>; 2]> = callsites.iter().map(|_| [None, None]).collect();
    for step in store.steps(window.clone()) {
        let (Action::Created | Action::Emitted | Action::Recorded) = step.action else { continue };
        let subject = store.subject_after(step);
        let index = subject.callsite_index();
        if !is_covered[index] {
            continue;
        }
        let sighting = sightings[index][usize::from(matches!(step.action, Action::Emitted))]
            .get_or_insert_with(|| Sighting {
                types: vec![Types::default(); callsites[index].field_names.len()],
                parents: Vec::new(),
            });
        let types = sighting.types.as_mut_slice();
        subject.visit_kinds_from(step, |field, kind| types[field].add(Types::of(kind)));
        if !matches!(step.action, Action::Recorded) {
            sighting.add_parent(parents.of(subject));
        }
    }

    let mut entries = Vec::new();
    for (index, [of_spans, of_events]) in sightings.into_iter().enumerate() {
        entries.extend(of_spans.map(|it| it.into_entry(Kind::Span, index, store, window)));
        entries.extend(of_events.map(|it| it.into_entry(Kind::Event, index, store, window)));
    }
    entries
}

/// What the spans or the events of one callsite have had so far.
struct Sighting {
    /// The types for each of the callsite's `field_names`.
    types: Vec<Types>,
    /// The callsite of each parent, or `None` for having none.
    parents: Vec<Option<Callsite>>,
}

impl Sighting {
    fn add_parent(&mut self, parent: Option<Callsite>) {
        let is_same = |known: &Option<Callsite>| match (*known, parent) {
            (Some(known), Some(parent)) => ptr::eq(known, parent),
            (known, parent) => known.is_none() && parent.is_none(),
        };
        // Nearly every record has the parent that the last one had.
        if !matches!(self.parents.as_slice(), [.., last] if is_same(last))
            && !self.parents.iter().any(is_same)
        {
            self.parents.push(parent);
        }
    }

    fn into_entry<'a>(self, kind: Kind, index: usize, store: &'a Store, window: &Window) -> Recorded<'a> {
        let stored = &store.callsites()[index];
        let callsite = stored.metadata;
        let mut usage = Usage::default();
        usage.parents.extend(self.parents.iter().map(|parent| parent.map(|it| it.name().to_owned())));
        for (place, (name, types)) in stored.field_names.iter().zip(self.types).enumerate() {
            // A field that a bridge has sent without declaring it may come from outside the window.
            if place < callsite.fields().len() || types != Types::default() {
                usage.types.entry((*name).to_owned()).or_default().add(types);
            }
        }

        let messages = || {
            let events =
                store.steps_at_callsite(index, window.clone()).filter(|it| it.action == Action::Emitted);
            events.filter_map(|step| store.subject_after(step).value_of(MESSAGE)?.as_str())
        };
        let message = match kind == Kind::Event && usage.types.contains_key(MESSAGE) {
            true => format_string_at(callsite, messages()).map_or(Message::Any, Message::Format),
            false => Message::None,
        };
        let identity = Identity {
            target: callsite.target().to_owned(),
            kind,
            name: (kind == Kind::Span || has_a_given_name(callsite)).then(|| callsite.name().to_owned()),
            message,
            level: *callsite.level(),
            fields: usage.types.keys().cloned().collect(),
        };
        Recorded { callsite, identity, usage, message: messages().next() }
    }
}

/// Whether the code has named an event. Otherwise `tracing` names it after its file and line, and `tracing-log` gives
/// every record the same name.
fn has_a_given_name(event: Callsite) -> bool {
    let place = event.name().strip_prefix("event ").and_then(|place| place.rsplit_once(':'));
    event.name() != "log event" && place.is_none_or(|(_, line)| line.parse::<u32>().is_err())
}

/// Finds the nearest enclosing span that the contract covers.
struct Parents {
    /// For each callsite, whether its spans count as parents.
    counts: Vec<bool>,
    /// The answer for each span that was passed over, so that a deep trace is not climbed again and again.
    around_skipped: FxHashMap<SubjectId, Option<Callsite>>,
}

impl Parents {
    fn of(&mut self, subject: Subject<'_>) -> Option<Callsite> {
        let parent = subject.parent()?;
        if self.counts[parent.callsite_index()] {
            return Some(parent.metadata());
        }
        let mut skipped = Vec::new();
        let found = subject.ancestors().find_map(|span| {
            if self.counts[span.callsite_index()] {
                return Some(Some(span.metadata()));
            }
            skipped.push(span.id);
            self.around_skipped.get(&span.id).copied()
        });
        let found = found.flatten();
        self.around_skipped.extend(skipped.into_iter().map(|span| (span, found)));
        found
    }
}
