//! `Lint::Vacuous` finds an assertion that something did not happen, which could not have failed.
//!
//! It asks for an enclosing span that never was, or for a field that its span does not have, so it stays green after
//! a rename. Or the work ran outside the enclosing span, because an `.instrument` was lost. The fix is to name what the
//! code has, or to mend the code.

use super::interface::Message;
use super::near_miss;
use crate::expect::{Clause, Criterion, Expectation, Relation, Times};
use crate::verdict::Evidence;
use crate::verdict::diagnosis::why_impossible;

pub(super) fn find(expectation: &Expectation, evidence: &Evidence<'_>) -> Option<Message> {
    let count = expectation.as_count().filter(|count| count.needs_no_match())?;
    let allowed = count.criteria.iter().find_map(|criterion| match *criterion {
        Criterion::Count(_, Times::AtMost(allowed @ 1..)) => Some(allowed),
        _ => None,
    });
    let within_per =
        count.per.clone().map(|per| count.matcher.with(Clause::Relative(Relation::Ancestor, per)));
    let why = why_impossible(within_per.as_ref().unwrap_or(&count.matcher), allowed, evidence)?.explanation();
    // A misspelt name is an obstacle too, but `NearMiss` says more about it, and one warning is enough.
    if near_miss::find(expectation, evidence).is_some() {
        return None;
    }
    Some(Message::new(format_args!("this assertion could not have failed: {}", why.problem)).help(why.remedy))
}
