//! Searches a trace for the spans or events that a matcher misses only by slips.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::mismatch::{could_nearly_match, misses_only_by_slips};
use crate::expect::Matcher;
use crate::expect::condition::{Explanation, RecordedNames};
use crate::store::Subject;
use crate::verdict::Evidence;
use crate::verdict::matching::MatchCache;

pub(crate) struct NearMiss<'a> {
    pub(crate) subject: Subject<'a>,
    pub(crate) slip: Explanation,
}

/// The near misses among the [sample](Evidence::sample) of each callsite, the earliest callsite first.
pub(crate) fn near_misses<'a>(matcher: &Matcher, evidence: &Evidence<'a>) -> Vec<NearMiss<'a>> {
    let search = || {
        let recorded = RecordedNames::new(evidence.store, evidence.window.end);
        let (mut cache, mut found) = (MatchCache::new(matcher), Vec::new());
        for (index, callsite) in evidence.store.callsites().iter().enumerate() {
            if !could_nearly_match(matcher, callsite.metadata, &recorded) {
                continue;
            }
            for subject in evidence.sample(index, matcher.kind) {
                if !cache.matches(matcher, subject) {
                    let slip = misses_only_by_slips(matcher, &mut cache, subject, &recorded);
                    found.extend(slip.map(|slip| NearMiss { subject, slip }));
                }
            }
        }
        found
    };
    // The search shows a user's predicate values that the assertion itself never did, and it may panic on those.
    catch_unwind(AssertUnwindSafe(search)).unwrap_or_default()
}
