//! Finds a value that is named like a credential, as a field or as a member in a `Debug` text.
//!
//! Whoever can read the logs can then read it. The fix is to skip the value, or to mask it.

use super::credentials::{is_credential, is_revealing, revealing_member};
use super::warning::Warning;
use crate::settings::Lint;
use crate::store::{Action, Site, Step, Subject, SubjectId};
use crate::text::quote;
use crate::verdict::Evidence;

pub(super) fn is_suspect(site: &Site) -> bool {
    site.has_braces || site.field_names.iter().any(|name| is_credential(name))
}

pub(super) fn find(site: usize, evidence: &Evidence<'_>) -> Option<Warning> {
    let (store, callsite) = (evidence.store, &evidence.store.sites()[site]);
    let credentials: Vec<_> = callsite.field_names.iter().filter(|name| is_credential(name)).collect();
    let is_birth = |step: &Step| matches!(step.action, Action::Created | Action::Emitted);
    let subjects = store
        .steps_at_site(site, evidence.window.clone())
        .filter(is_birth)
        .map(|step| evidence.subject(step.subject));
    let older =
        store.spans_open_at(evidence.window.start).map(|span| evidence.subject(SubjectId::Span(span)));
    let subjects = subjects.chain(older.filter(|span| span.site_index() == site));

    let (name, member) = subjects.flat_map(Subject::history).find_map(|past| {
        if credentials.contains(&&past.name) && !past.is_source && is_revealing(past.name, past.value) {
            return Some((past.name, None));
        }
        Some((past.name, Some(revealing_member(past.value.as_str()?)?)))
    })?;
    let (what, remedy) = match member {
        None => (
            format!("the field {}", quote(name)),
            "leave it out, with `skip(..)` in `#[instrument]`, or record a mask",
        ),
        Some(member) => (
            format!("the member {} in the field {}", quote(member), quote(name)),
            "mask it in that type's `Debug` impl, or leave the value out, with `skip(..)` in `#[instrument]`",
        ),
    };
    let headline = format!("{what} is named like a credential, and its value is not masked");
    Some(Warning::of_callsite(Lint::SecretField, callsite.metadata, headline).help(remedy))
}
