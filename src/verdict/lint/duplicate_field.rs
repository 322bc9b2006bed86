//! `Lint::DuplicateField` finds a callsite that gives one field's name twice.
//!
//! JSON output and most exporters keep only one of the values. The fix is to rename one.

use super::interface::Message;
use crate::store::MESSAGE;
use crate::text::quote;
use crate::verdict::Evidence;

pub(super) fn find(callsite: usize, evidence: &Evidence<'_>) -> Option<Message> {
    let names = &evidence.store.callsites()[callsite].field_names;
    let mut repeated =
        (1..names.len()).filter(|&index| names[..index].contains(&names[index])).map(|index| names[index]);
    // Nothing is lost as long as one of the two stays `Empty`.
    let has_two_values = |name: &&str| {
        let mut steps = evidence.store.steps_at_callsite(callsite, evidence.window.clone());
        steps.any(|step| evidence.subject(step.subject).values_of(name).nth(1).is_some())
    };
    let name = repeated.find(has_two_values)?;
    let remedy = match name {
        MESSAGE => "rename the field: the text after the fields is called `message` too",
        _ => "rename one of them",
    };
    let message = Message::new(format_args!("the field {} is given twice", quote(name)));
    Some(message.note("JSON output keeps only one of the values").help(remedy))
}
