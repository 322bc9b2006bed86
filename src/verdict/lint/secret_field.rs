//! `Lint::SecretField` finds a credential in a field, in a member of a `Debug` text, or in a text or a URL.
//!
//! Whoever can read the logs can then read the credential. The fix is to skip the value, or to mask it.

use super::credentials::{Suspicion, has_credential_shape, is_revealing, suspicion_of};
use super::inside_text::{Revealed, TextSearch, has_url_password, is_worth_searching};
use super::interface::Message;
use crate::expect::Kind;
use crate::store::PastValue;
use crate::text::quote;
use crate::verdict::Evidence;

const IS_NAMED: &str = "is named like a credential, and its value is not masked";
const HAS_SHAPE: &str = "has the shape of a well-known credential";
const SKIP: &str = "leave it out, with `skip(..)` in `#[instrument]`, or record a mask";

pub(super) fn find(index: usize, evidence: &Evidence<'_>) -> Option<Message> {
    let callsite = &evidence.store.callsites()[index];
    if !callsite.has_structured_text
        && callsite.field_names.iter().all(|name| suspicion_of(name) == Suspicion::None)
    {
        return None;
    }
    let mut search = TextSearch::default();
    let subjects = [evidence.sample(index, Kind::Event), evidence.sample(index, Kind::Span)].concat();
    subjects.iter().find_map(|subject| subject.find_in_history(|past| leak_in(&past, &mut search)))
}

fn leak_in<'a>(past: &PastValue<'a>, search: &mut TextSearch<'a>) -> Option<Message> {
    let (field, suspicion) = (quote(past.name), search.suspicion_of(past.name));
    if suspicion == Suspicion::Credential && !past.is_source && is_revealing(past.name, past.value) {
        return Some(Message::new(format_args!("the field {field} {IS_NAMED}")).help(SKIP));
    }
    let text = past.value.as_str()?;
    if suspicion != Suspicion::None && has_credential_shape(text) {
        return Some(Message::new(format_args!("the value of the field {field} {HAS_SHAPE}")).help(SKIP));
    }
    if !is_worth_searching(text) {
        return None;
    }
    if let Some(Revealed { name, is_known_by_name }) = search.member(text) {
        let reason = if is_known_by_name { IS_NAMED } else { HAS_SHAPE };
        let remedy =
            "mask it in that type's `Debug` impl, or leave the value out, with `skip(..)` in `#[instrument]`";
        return Some(
            Message::new(format_args!("the member {} in the field {field} {reason}", quote(name)))
                .help(remedy),
        );
    }
    let what = match search.parameter(text) {
        Some(Revealed { name, is_known_by_name: true }) => {
            format!("a value for {} in the clear", quote(name))
        }
        Some(Revealed { name, .. }) => format!("a value for {} that {HAS_SHAPE}", quote(name)),
        None => has_url_password(text).then(|| "a URL with a password in the clear".to_owned())?,
    };
    Some(Message::new(format_args!("the field {field} has {what}")).help("leave that part out, or mask it"))
}
