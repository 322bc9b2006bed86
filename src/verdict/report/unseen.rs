//! Code that ran where a scope could not see it: whether it matters, and the remedy.

use super::finding::{is_downloaded, place_of};
use crate::expect::{Conditions, Noun, SiteCondition};
use crate::store::{UnseenCallsite, UnseenThread};
use crate::text::quote;
use crate::verdict::Evidence;

pub(crate) const DISPLACED_REMEDY: &str = "put that fixture before `spans`, or give the scope its layers with `SpanAssertions::options().with_layer(..)`";

pub(crate) fn remedy_for(place: UnseenThread) -> &'static str {
    match place {
        UnseenThread::OwnThread => {
            "give the scope those layers instead, with `SpanAssertions::options().with_layer(..)`"
        }
        UnseenThread::OwnRuntime => {
            "add `crate = \"tracing_span_assertions::tokio\"` to `#[tokio::test]`, or build the runtime with that module's `Builder`"
        }
        UnseenThread::Elsewhere => {
            "write `own_process!(spans);` first in the test; without it a span has to be entered on that thread, and `parent:` is not enough"
        }
    }
}

/// Why a trace may lack what the test's code has logged, and the remedy. Whoever reads the trace of a test that has
/// failed for any reason would otherwise take it for complete.
pub(super) fn what_a_trace_lacks(evidence: &Evidence<'_>) -> Option<(String, &'static str)> {
    let facts = evidence.facts?;
    if let Some(runtime) = facts.unseen_runtime {
        let cause = "this scope cannot see the runtime's worker threads, so the trace may lack what tasks have logged";
        return Some((cause.to_owned(), remedy_for(runtime)));
    }
    let is_of_this_test = |it: &&UnseenCallsite| {
        facts.runs_alone
            && it.place != UnseenThread::OwnThread
            && !it.is_a_question()
            && !is_downloaded(it.callsite)
    };
    let most_severe =
        evidence.unseen_callsites().iter().filter(is_of_this_test).min_by_key(|it| it.callsite.level())?;
    Some((
        format!("{}, which this scope cannot see", describe_sighting(most_severe)),
        remedy_for(most_severe.place),
    ))
}

pub(crate) fn describe_sighting(sighting: &UnseenCallsite) -> String {
    let UnseenCallsite { callsite, thread_name, .. } = sighting;
    let what = if sighting.is_a_question() {
        format!("`enabled!` for {}", callsite.level())
    } else if callsite.is_span() {
        format!("span {}", quote(callsite.name()))
    } else {
        format!("an event of level {}", callsite.level())
    };
    let place = place_of(callsite).map(|place| format!(" at {place}")).unwrap_or_default();
    let thread =
        thread_name.as_ref().map_or("an unnamed thread".to_owned(), |name| format!("thread {}", quote(name)));
    format!("{what} was reached{place} on {thread}")
}

/// `enabled!` shows only a target and a level, and a dependency's own threads log much that is nothing to
/// the test. So those count only for a matcher that names the target.
pub(crate) fn fits_sighting(branch: &Conditions, sighting: &UnseenCallsite) -> bool {
    use SiteCondition::{InModule, Target, UnderTarget};
    let names_a_target = branch.sites.iter().any(|it| matches!(it, Target(_) | UnderTarget(_) | InModule(_)));
    if sighting.is_a_question() {
        names_a_target && branch.noun == Noun::Event && branch.admit(sighting.callsite)
    } else {
        (names_a_target || !is_downloaded(sighting.callsite)) && branch.could_match(sighting.callsite)
    }
}
