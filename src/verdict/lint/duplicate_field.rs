//! Finds a callsite that gives one field's name twice.
//!
//! JSON output and most exporters keep only one of the values. The fix is to rename one.

use super::warning::Warning;
use crate::settings::Lint;
use crate::store::{MESSAGE, StoredCallsite};
use crate::text::quote;
use crate::verdict::Evidence;

pub(super) fn is_suspect(site: &StoredCallsite) -> bool {
    repeated_names(site).next().is_some()
}

pub(super) fn find(site: usize, evidence: &Evidence<'_>) -> Option<Warning> {
    let (store, callsite) = (evidence.store, &evidence.store.callsites()[site]);
    // A name whose twin stays `Empty` loses nothing.
    let has_both = |name: &&str| {
        store
            .steps_at_callsite(site, evidence.window.clone())
            .any(|step| evidence.subject(step.subject).values_of(name).nth(1).is_some())
    };
    let name = repeated_names(callsite).find(has_both)?;
    let warning = Warning::of_callsite(
        Lint::DuplicateField,
        callsite.metadata,
        format_args!("the field {} is given twice", quote(name)),
    );
    let remedy = if name == MESSAGE {
        "rename the field: the text after the fields is called `message` too"
    } else {
        "rename one of them"
    };
    Some(warning.note("JSON output keeps only one of the values").help(remedy))
}

fn repeated_names(site: &StoredCallsite) -> impl Iterator<Item = &'static str> {
    let names = &site.field_names;
    (1..names.len()).filter(|&slot| names[..slot].contains(&names[slot])).map(|slot| names[slot])
}
