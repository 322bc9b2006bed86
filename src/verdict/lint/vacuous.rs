//! `Lint::Vacuous` finds an assertion that something did not happen, which could not have failed.
//!
//! It asks for an enclosing span that never was, or for a field that its span does not have, so it stays green after
//! a rename. The fix is to name what the code has.

use super::interface::Message;
use super::near_miss;
use crate::expect::Expectation;
use crate::verdict::Evidence;
use crate::verdict::diagnosis::why_impossible;

pub(super) fn find(expectation: &Expectation, evidence: &Evidence<'_>) -> Option<Message> {
    let count = expectation.as_count().filter(|count| count.needs_no_match())?;
    let why = why_impossible(&count.matcher, evidence)?.explanation();
    // A misspelt name is an obstacle too, but `NearMiss` says more about it, and one warning is enough.
    if near_miss::find(expectation, evidence).is_some() {
        return None;
    }
    Some(Message::new(format_args!("this assertion could not have failed: {}", why.problem)).help(why.remedy))
}
