//! Searches a trace for the spans or events that a matcher misses only by slips.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::mismatch::{SlipSearch, could_nearly_match};
use crate::expect::condition::{Explanation, RecordedNames, looks_like_a_line, searched_parts_of_line};
use crate::expect::similarity::Fingerprint;
use crate::expect::{Kind, Matcher};
use crate::store::{MESSAGE, Subject};
use crate::verdict::Evidence;
use crate::verdict::matching::MatchCache;

pub(crate) struct NearMiss<'a> {
    pub(crate) subject: Subject<'a>,
    pub(crate) slip: Explanation,
}

/// The near misses among the [sample](Evidence::sample) of each callsite, the earliest callsite first.
pub(crate) fn near_misses<'a>(matcher: &Matcher, evidence: &Evidence<'a>) -> Vec<NearMiss<'a>> {
    let search = || {
        let mut search = SlipSearch::new(RecordedNames::new(evidence.store, evidence.window.end));
        let (mut cache, mut found) = (MatchCache::new(matcher), Vec::new());
        for (index, callsite) in evidence.store.callsites().iter().enumerate() {
            if !could_nearly_match(matcher, callsite.metadata, &search.recorded) {
                continue;
            }
            let candidates = match required_text(matcher) {
                // A pattern for part of a text may match another field in the middle of a number.
                Some(text)
                    if callsite.field_names != [MESSAGE]
                        && !matcher.message().is_none_or(|(_, it)| it.is_exact_text()) =>
                {
                    events_that_may_have(text.trim_matches(|it: char| it.is_ascii_digit()), index, evidence)
                }
                Some(text) => events_that_may_have(text, index, evidence),
                None => evidence.sample(index, matcher.kind),
            };
            for subject in candidates {
                if !cache.matches(matcher, subject) {
                    let slip = search.misses_only_by_slips(matcher, &mut cache, subject);
                    found.extend(slip.map(|slip| NearMiss { subject, slip }));
                }
            }
        }
        found
    };
    // The search shows a user's predicate values that the assertion itself never did, and it may panic on those.
    catch_unwind(AssertUnwindSafe(search)).unwrap_or_default()
}

/// The text that every near miss of `matcher` must have, slips aside.
///
/// A pattern for part of a message may match in the middle of a number, where a fingerprint does not see it. So it
/// serves only as the sole condition, since an event that matches it is then no near miss.
fn required_text(matcher: &Matcher) -> Option<&str> {
    let pattern =
        matcher.on_values.iter().find_map(|it| it.searched_text()).filter(|_| matcher.kind == Kind::Event)?;
    let is_sole_condition = matcher.on_values.len() == 1
        && matcher.on_callsite.iter().all(|it| !it.names_a_path() && it.required_name().is_none())
        && matcher.relatives.is_empty()
        && matcher.exceptions.is_empty();
    let is_whole_message =
        pattern.is_exact_text() && matcher.message().is_some_and(|(_, it)| std::ptr::eq(it, pattern));
    pattern.text().filter(|_| is_sole_condition || is_whole_message)
}

/// Those of a callsite's sample whose fingerprint allows that they have `text`. Comparing texts word by word is slow,
/// and a test may rule out a thousand messages.
fn events_that_may_have<'a>(text: &str, callsite: usize, evidence: &Evidence<'a>) -> Vec<Subject<'a>> {
    let reads_lines = looks_like_a_line(text, *evidence.store.callsites()[callsite].metadata.level());
    let mut known = evidence.fingerprints.borrow_mut();
    let (window, events) = known.entry((callsite, evidence.may_sample, reads_lines)).or_default();
    if *window != evidence.window {
        let sample = evidence.sample(callsite, Kind::Event).into_iter();
        *events = sample.map(|event| (event.id, fingerprint(event, reads_lines))).collect();
        *window = evidence.window.clone();
    }
    let required = Fingerprint::of(text).without_letters_a_typo_can_add();
    events.iter().filter(|(_, it)| it.includes(required)).map(|&(id, _)| evidence.subject(id)).collect()
}

fn fingerprint(event: Subject<'_>, reads_lines: bool) -> Fingerprint {
    let mut fingerprint = Fingerprint::default();
    event.find_in_history(|past| {
        match past.value.as_str() {
            Some(text) => fingerprint.add(text),
            None => fingerprint.add(&past.value.to_string()),
        }
        None::<()>
    });
    if reads_lines {
        searched_parts_of_line(event).for_each(|part| fingerprint.add(&part));
    }
    fingerprint
}
