//! Finds a credential in a field, in a member of a `Debug` text, or in a text or a URL.
//!
//! Whoever can read the logs can then read it. The fix is to skip the value, or to mask it.

use super::credential_shapes::{
    has_credential_shape, has_url_password, may_be_credential, revealing_parameter,
};
use super::credentials::{is_credential, is_revealing, revealing_member};
use super::warning::Warning;
use crate::settings::Lint;
use crate::store::{Action, PastValue, StoredCallsite, Subject, SubjectId};
use crate::text::quote;
use crate::verdict::Evidence;

const SKIP: &str = "leave it out, with `skip(..)` in `#[instrument]`, or record a mask";

pub(super) fn is_suspect(site: &StoredCallsite) -> bool {
    site.has_structured_text || site.field_names.iter().any(|name| is_a_lead(name))
}

fn is_a_lead(name: &str) -> bool {
    is_credential(name) || may_be_credential(name)
}

pub(super) fn find(site: usize, evidence: &Evidence<'_>) -> Option<Warning> {
    let (store, callsite) = (evidence.store, &evidence.store.callsites()[site]);
    let mut leads = callsite.field_names.clone();
    leads.retain(|name| is_a_lead(name));
    let search = |subject: Subject<'_>| {
        let (headline, remedy) =
            subject.history().iter().find_map(|past| leak_in(past, leads.contains(&past.name)))?;
        Some(Warning::of_callsite(Lint::SecretField, callsite.metadata, headline).help(remedy))
    };
    let mut births = store
        .steps_at_callsite(site, evidence.window.clone())
        .filter(|step| matches!(step.action, Action::Created | Action::Emitted));
    births.find_map(|step| search(evidence.subject(step.subject))).or_else(|| {
        store.spans_open_at(evidence.window.start).find_map(|span| {
            Some(evidence.subject(SubjectId::Span(span)))
                .filter(|it| it.callsite_index() == site)
                .and_then(search)
        })
    })
}

/// A headline, and the remedy.
fn leak_in(past: &PastValue<'_>, is_a_lead: bool) -> Option<(String, &'static str)> {
    const NAMED: &str = "is named like a credential, and its value is not masked";
    let field = quote(past.name);
    if is_a_lead && !past.is_source && is_credential(past.name) && is_revealing(past.name, past.value) {
        return Some((format!("the field {field} {NAMED}"), SKIP));
    }
    let text = past.value.as_str()?;
    if is_a_lead && has_credential_shape(text) {
        return Some((
            format!("the value of the field {field} has the shape of a well-known credential"),
            SKIP,
        ));
    }
    if let Some(member) = revealing_member(text) {
        let remedy =
            "mask it in that type's `Debug` impl, or leave the value out, with `skip(..)` in `#[instrument]`";
        return Some((format!("the member {} in the field {field} {NAMED}", quote(member)), remedy));
    }
    let what = match revealing_parameter(text) {
        Some(name) => format!("a value for {}", quote(name)),
        None => has_url_password(text).then(|| "a URL with a password".to_owned())?,
    };
    Some((format!("the field {field} has {what} in the clear"), "leave that part out, or mask it"))
}
