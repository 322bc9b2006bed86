//! Code that ran where a scope could not see it: whether it matters, and the remedy.

use super::finding::{is_downloaded, place_of};
use crate::expect::{Conditions, Noun, SiteCondition};
use crate::store::{UnseenCallsite, UnseenThread};
use crate::text::quote;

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
