//! Searches a window once for what matches. The checks do not use this: they read only what is new at each check.

use rustc_hash::FxHashMap;

use super::cached_matcher::CachedMatcher;
use crate::expect::{Counts, Kind, Matcher};
use crate::store::{Store, StoredCallsite, Subject, SubjectId, Window};

/// Whether a span or event that has a step in `window` matches. Only the callsites that allow a match are read.
pub(crate) fn has_match(matcher: &Matcher, store: &Store, window: &Window) -> bool {
    let mut cached = CachedMatcher::new(matcher.clone());
    let is_wanted = |callsite: &StoredCallsite| matcher.allows(callsite.metadata);
    store
        .steps_at_callsites(&is_wanted, window)
        .any(|step| cached.matches(store.subject(step.subject, window.end)))
}

/// Those of [`counted_subjects`] that match.
pub(crate) fn matches_with_counts<'a>(
    matcher: &Matcher,
    store: &'a Store,
    window: &Window,
) -> Vec<(Subject<'a>, Counts)> {
    let mut cached = CachedMatcher::new(matcher.clone());
    let mut subjects = counted_subjects(matcher.kind, store, window);
    subjects.retain(|&(subject, _)| cached.matches(subject));
    subjects
}

/// Every span that was open at some time in `window`, or every event in it, in order, each with its own counts.
pub(crate) fn counted_subjects<'a>(
    kind: Kind,
    store: &'a Store,
    window: &Window,
) -> Vec<(Subject<'a>, Counts)> {
    let (mut subjects, mut places) = (Vec::new(), FxHashMap::default());
    if kind == Kind::Span {
        for span in store.spans_open_at(window.start) {
            places.insert(SubjectId::Span(span), subjects.len());
            subjects.push((store.span(span, window.end), Counts::one_open_span()));
        }
    }
    for step in store.steps(window.clone()) {
        let subject = store.subject(step.subject, window.end);
        if kind.includes(subject) {
            let next = subjects.len();
            let place = if kind == Kind::Span { *places.entry(subject.id).or_insert(next) } else { next };
            if place == next {
                subjects.push((subject, Counts::default()));
            }
            subjects[place].1.add(step.action);
        }
    }
    subjects
}
