//! Puts the differences between a trace and its contract into words, as a short diff of the file's own lines.
//!
//! One change may fail hundreds of tests, so each report has to be a few lines.

use super::compare::{Comparison, Difference};
use super::entry::{Entry, Identity, Message, Usage};
use super::print::{UPDATE_COMMAND, lines_of};
use super::recorded::Recorded;
use crate::describe::source_line;
use crate::expect::{Kind, ReportLines};
use crate::store::MESSAGE;
use crate::text::{counted, quote};

/// A report explains at most this many differences, and only counts the rest.
const MOST_EXPLAINED: usize = 10;

/// Returns no lines if there are no differences.
pub(super) fn report(comparison: &Comparison<'_>) -> ReportLines {
    let (mut lines, mut renamed_spans) = (Vec::new(), Vec::new());
    let (mut explained, mut in_renamed_span, mut left_out) = (Vec::<&Recorded<'_>>::new(), 0, 0);
    // Spans come first, since a renamed one explains the new parent of all that is in it.
    let mut differences: Vec<_> = comparison.differences().collect();
    differences.sort_by_key(|it| (comparison.listed.get(&it.identity).is_some(), it.identity.kind));
    for recorded in differences {
        if explained.iter().any(|it| it.identity == recorded.identity && it.usage.includes(&recorded.usage)) {
            continue;
        }
        if differs_only_by(&renamed_spans, recorded, comparison) {
            in_renamed_span += 1;
        } else if explained.len() == MOST_EXPLAINED {
            left_out += 1;
        } else {
            let difference = comparison.explain(recorded);
            renamed_spans.extend(renaming(&difference));
            lines.extend(describe(&difference));
            explained.push(recorded);
        }
    }
    if in_renamed_span > 0 {
        lines.push((
            "note",
            format!("the new name is also the parent at {}", counted(in_renamed_span, "other callsite")),
        ));
    }
    if left_out > 0 {
        lines.push(("", format!("… and {}", counted(left_out, "more difference"))));
    }
    if !lines.is_empty() {
        lines.push(("hint", format!("if this is intended, run `{UPDATE_COMMAND}` and commit the file")));
    }
    lines
}

/// Gives words such as `span "charge" at src/pay.rs:7`.
pub(super) fn located(recorded: &Recorded<'_>) -> String {
    let place = source_line(recorded.callsite)
        .unwrap_or_else(|| format!("the target {}", quote(&recorded.identity.target)));
    format!("{} at {place}", recorded.identity)
}

/// The old and the new name, if the difference is that a span was renamed.
fn renaming<'a>(difference: &Difference<'a>) -> Option<(&'a Option<String>, &'a Option<String>)> {
    let (ours, (listed, _)) = (&difference.recorded.identity, difference.closest?);
    (difference.is_a_change && ours.kind == Kind::Span && ours.name != listed.name)
        .then_some((&listed.name, &ours.name))
}

/// Whether `recorded` would be listed if its parents still had their old names.
fn differs_only_by(
    renamed_spans: &[(&Option<String>, &Option<String>)],
    recorded: &Recorded<'_>,
    comparison: &Comparison<'_>,
) -> bool {
    let old_name = |name: &Option<String>| {
        renamed_spans.iter().find(|(_, new)| *new == name).map_or(name, |(old, _)| old).clone()
    };
    let as_before =
        Usage { parents: recorded.usage.parents.iter().map(old_name).collect(), ..recorded.usage.clone() };
    comparison.listed.get(&recorded.identity).is_some_and(|(_, listed)| listed.includes(&as_before))
}

fn describe(&Difference { recorded, closest, is_a_change }: &Difference<'_>) -> ReportLines {
    let added = |line: &String| ("", format!("+ {line}"));
    let Some((listed, usage)) = closest.filter(|_| is_a_change) else {
        let mut lines = vec![("new", located(recorded))];
        lines.extend(lines_of((&recorded.identity, &recorded.usage), false).iter().map(added));
        lines.extend(
            closest.map(|(it, _)| ("closest", format!("{it}, which the code seems to have as well"))),
        );
        return lines;
    };

    // One test sees only some of an entry's types and parents. Those that it has not seen are no difference.
    let mut shown = recorded.usage.clone();
    for (field, types) in &mut shown.types {
        if usage.types_of(field).includes(*types) {
            *types = usage.types_of(field);
        }
    }
    if shown.parents.is_subset(&usage.parents) {
        shown.parents.clone_from(&usage.parents);
    }
    let message = if recorded.has_message_of(listed) { &listed.message } else { &recorded.identity.message };
    let identity = Identity { message: message.clone(), ..recorded.identity.clone() };

    let (old, new) = (lines_of((listed, usage), false), lines_of((&identity, &shown), false));
    let summary = changes((listed, usage), (&identity, &shown)).join(", ");
    let mut lines =
        vec![("changed", format!("{}: {summary}", located(recorded))), ("closest", listed.to_string())];
    lines.extend(old.iter().filter(|line| !new.contains(line)).map(|line| ("", format!("- {line}"))));
    lines.extend(new.iter().filter(|line| !old.contains(line)).map(added));
    lines
}

/// Names each change from the entry `old` to `new` in a few words.
fn changes((old, old_usage): Entry<'_>, (new, new_usage): Entry<'_>) -> Vec<String> {
    let mut changes = Vec::new();
    if old.name != new.name {
        changes.push(
            old.name
                .as_ref()
                .map_or("it has got a name".to_owned(), |it| format!("renamed from {}", quote(it))),
        );
    }
    if old.message != new.message {
        let is_reworded = old.message != Message::None && new.message != Message::None;
        changes.push(
            if is_reworded { "its message was reworded" } else { "its message came or went" }.to_owned(),
        );
    }
    if old.target != new.target {
        changes.push("its target has changed".to_owned());
    }
    if old.level != new.level {
        changes.push(format!("its level went from {} to {}", old.level, new.level));
    }

    let only_in = |one: &Identity, other: &Identity| -> Vec<String> {
        let names =
            one.fields.difference(&other.fields).filter(|name| one.kind == Kind::Span || *name != MESSAGE);
        names.map(|name| quote(name).to_string()).collect()
    };
    match (only_in(old, new).as_slice(), only_in(new, old).as_slice()) {
        ([gone], [come]) => changes.push(format!("the field {gone} was renamed to {come}")),
        (gone, come) => {
            changes.extend(gone.iter().map(|name| format!("the field {name} is gone")));
            changes.extend(come.iter().map(|name| format!("the field {name} is new")));
        }
    }
    for name in old.fields.intersection(&new.fields) {
        if old_usage.types_of(name) != new_usage.types_of(name) {
            changes.push(format!("the field {} has a new type", quote(name)));
        }
    }
    changes.extend(new_usage.parents.difference(&old_usage.parents).map(|parent| match parent {
        Some(name) => format!("it has the new parent {}", quote(name)),
        None => "it has no parent".to_owned(),
    }));
    changes
}
