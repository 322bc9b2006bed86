//! Applies a matcher to spans and events, and remembers the answers for as long as they stay true.
//!
//! Without that memory, `within("request")` would climb from every event to the root, and each check of a polled
//! assertion would repeat the work of the last. An answer about an open span can stop being true, because `record`
//! and `follows_from` change a span. So each answer says whether it is final, and a check reports each such change.
//!
//! A matcher may hold other matchers, and its cache has the same shape. For
//! `span("query").within("request").except(fast)`:
//!
//! - `span("request")` is a *relative*: a matcher for another span, which is the parent, an ancestor or a cause.
//! - `fast` is a *part*: a matcher for the same span. The parts are the exceptions or, after `or`, the alternatives.
//! - The matcher has one *branch*, which is itself. After `or` it would have one for each alternative.
//!
//! Only `diagnosis` and `report` use this type directly, since they take a matcher apart. All else uses `CachedMatcher`.

use std::iter;

use super::span_map::SpanMap;
use crate::expect::{Matcher, Relation};
use crate::store::{SpanIndex, Subject};

/// Whether a span or event matches.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Answer {
    pub(crate) holds: bool,
    /// Whether no later step can change `holds`.
    pub(crate) is_final: bool,
}

impl Answer {
    const YES: Self = Self { holds: true, is_final: true };
    const NO: Self = Self { holds: false, is_final: true };

    /// Works as `||` does. A "no" is final only if both sides are, since either could turn into a "yes".
    fn or(self, other: impl FnOnce() -> Self) -> Self {
        if self.holds {
            return self;
        }
        let other = other();
        Self { holds: other.holds, is_final: other.is_final && (other.holds || self.is_final) }
    }

    /// Works as `&&` does.
    fn and(self, other: impl FnOnce() -> Self) -> Self {
        self.negated().or(|| other().negated()).negated()
    }

    fn negated(self) -> Self {
        Self { holds: !self.holds, ..self }
    }
}

/// The remembered answers for one [`Matcher`]. Every method must be given that same matcher.
///
/// The subjects that it is shown must all be as they stood at one position. To move on to a later position, call
/// [`revise`](Self::revise) for each span that has changed in between.
///
/// A condition `with_id` is taken to hold here. Which span an id stands for differs between the attempts at a
/// sequence, so `Bindings` compares the ids afterwards.
#[derive(Default)]
pub(crate) struct MatchCache {
    /// For each callsite, whether it allows a match.
    callsites: Vec<Option<bool>>,
    /// For each span, whether it matches.
    spans: SpanMap<Answer>,
    /// For each span, whether it or one of its ancestors matches.
    spans_or_ancestors: SpanMap<Answer>,
    /// One cache for each of the matcher's `relatives`.
    pub(crate) relatives: Vec<MatchCache>,
    /// One cache for each of the matcher's `parts`, which are its alternatives or its exceptions.
    pub(crate) parts: Vec<MatchCache>,
}

/// Which of a matcher's parts an event meets by its own callsite and values, whatever spans it is in.
///
/// The entry of a part is `None` if the event does not meet it, and otherwise says the same about that part's own
/// parts. Events with one parent and an equal `PartsMet` get the same answer, now and after any change to their spans.
/// So a count can keep one number for all of them, and let a registry forget the events.
#[derive(Default, PartialEq)]
pub(crate) struct PartsMet(Vec<Option<PartsMet>>);

impl MatchCache {
    pub(crate) fn new(matcher: &Matcher) -> Self {
        Self {
            relatives: matcher.relatives.iter().map(|(_, other)| Self::new(other)).collect(),
            parts: matcher.parts().iter().map(Self::new).collect(),
            ..Self::default()
        }
    }

    /// Each of the matcher's `branches` with its cache.
    pub(crate) fn branches<'m, 'c>(
        &'c mut self,
        matcher: &'m Matcher,
    ) -> impl Iterator<Item = (&'m Matcher, &'c mut Self)> {
        let caches =
            if matcher.alternatives.is_empty() { std::slice::from_mut(self) } else { &mut self.parts };
        iter::zip(matcher.branches(), caches)
    }

    pub(crate) fn matches(&mut self, matcher: &Matcher, subject: Subject<'_>) -> bool {
        self.answer(matcher, subject).holds
    }

    pub(crate) fn answer(&mut self, matcher: &Matcher, subject: Subject<'_>) -> Answer {
        if !self.allows_callsite(matcher, subject) {
            return Answer::NO;
        }
        if matcher.is_decided_by_callsite() {
            return Answer::YES;
        }
        match subject.as_span() {
            Some(span) => self.spans.get(span).unwrap_or_else(|| {
                let answer = self.compute(matcher, subject);
                self.spans.insert(span, answer)
            }),
            None => self.compute(matcher, subject),
        }
    }

    /// Like [`answer`](Self::answer), for the cache of an alternative or an exception. It does not remember the answer,
    /// because `revise` clears only the one that the enclosing matcher has remembered.
    pub(crate) fn answer_for_part(&mut self, part: &Matcher, subject: Subject<'_>) -> Answer {
        if self.allows_callsite(part, subject) { self.compute(part, subject) } else { Answer::NO }
    }

    /// Does the half of the work on an event that needs no span. `None` if the event cannot match in any span.
    pub(crate) fn parts_met_by(&mut self, matcher: &Matcher, event: Subject<'_>) -> Option<PartsMet> {
        if !self.allows_callsite(matcher, event) || !of_itself(matcher, event).holds {
            return None;
        }
        if self.parts.is_empty() {
            return Some(PartsMet::default());
        }
        let parts = self.parts.iter_mut().zip(matcher.parts());
        Some(PartsMet(parts.map(|(cache, part)| cache.parts_met_by(part, event)).collect()))
    }

    /// Does the other half: gives the answer for every event directly under `parent` that has these `parts_met`.
    pub(crate) fn answer_under(
        &mut self,
        matcher: &Matcher,
        parts_met: &PartsMet,
        parent: Option<Subject<'_>>,
    ) -> Answer {
        self.of_relatives(matcher, parent, None).and(|| {
            self.of_parts(matcher, &mut |index, cache, part| match &parts_met.0[index] {
                Some(parts_met) => cache.answer_under(part, parts_met, parent),
                None => Answer::NO,
            })
        })
    }

    /// Whether `subject` meets the entry with this index in the matcher's `relatives`.
    pub(crate) fn relative_matches(&mut self, matcher: &Matcher, index: usize, subject: Subject<'_>) -> bool {
        let (relation, other) = &matcher.relatives[index];
        relation.allows(subject)
            && self.relatives[index].of_relation(*relation, other, subject.parent(), Some(subject)).holds
    }

    /// Forgets the answers that a change to `span` may have made false. Its own answer is always among them. If those
    /// of other spans are too, this returns the oldest such span, and everything from there on must be asked again.
    pub(super) fn revise(&mut self, matcher: &Matcher, span: Subject<'_>) -> Option<SpanIndex> {
        let index = span.as_span()?;
        self.spans.remove(index);
        if !self.has_changed_as_a_relative(matcher, span, index) {
            return None;
        }
        // A span's descendants are all younger than it is, but a span of any age can follow from it.
        let oldest = if matcher.link_depth() > 0 { SpanIndex::FIRST } else { index };
        self.forget_from(oldest);
        Some(oldest)
    }

    /// Whether `span` has been asked about as a parent, ancestor or cause, and would now give another answer.
    fn has_changed_as_a_relative(&mut self, matcher: &Matcher, span: Subject<'_>, index: SpanIndex) -> bool {
        let mut parts = self.parts.iter_mut().zip(matcher.parts());
        parts.any(|(cache, part)| cache.has_changed_as_a_relative(part, span, index))
            || self.relatives.iter_mut().zip(&matcher.relatives).any(|(cache, (_, other))| {
                cache.has_changed_as_a_relative(other, span, index)
                    || cache.spans.get(index).is_some_and(|old| old.holds != cache.compute(other, span).holds)
            })
    }

    /// Forgets every answer but those about callsites, which never change.
    pub(super) fn forget_spans(&mut self) {
        (self.spans, self.spans_or_ancestors) = Default::default();
        self.relatives.iter_mut().chain(&mut self.parts).for_each(Self::forget_spans);
    }

    fn forget_from(&mut self, oldest: SpanIndex) {
        self.spans.remove_from(oldest);
        self.spans_or_ancestors.remove_from(oldest);
        self.relatives.iter_mut().chain(&mut self.parts).for_each(|cache| cache.forget_from(oldest));
    }

    fn allows_callsite(&mut self, matcher: &Matcher, subject: Subject<'_>) -> bool {
        let index = subject.callsite_index();
        if self.callsites.len() <= index {
            self.callsites.resize(index + 1, None);
        }
        *self.callsites[index].get_or_insert_with(|| matcher.allows(subject.metadata()))
    }

    /// Applies every condition but those on the callsite, which the caller has applied.
    fn compute(&mut self, matcher: &Matcher, subject: Subject<'_>) -> Answer {
        of_itself(matcher, subject)
            .and(|| self.of_relatives(matcher, subject.parent(), Some(subject)))
            .and(|| self.of_parts(matcher, &mut |_, cache, part| cache.answer_for_part(part, subject)))
    }

    /// Combines the answers that `of_part` gives: one alternative must match, and no exception may. An exception with
    /// an id is left out, since only `Bindings` knows which span that stands for.
    fn of_parts(
        &mut self,
        matcher: &Matcher,
        of_part: &mut dyn FnMut(usize, &mut Self, &Matcher) -> Answer,
    ) -> Answer {
        let are_alternatives = !matcher.alternatives.is_empty();
        let mut answer = if are_alternatives { Answer::NO } else { Answer::YES };
        for (index, part) in matcher.parts().iter().enumerate() {
            let cache = &mut self.parts[index];
            if are_alternatives {
                answer = answer.or(|| of_part(index, cache, part));
            } else if !part.uses_ids() {
                answer = answer.and(|| of_part(index, cache, part).negated());
            }
        }
        answer
    }

    /// Applies the conditions on related spans. `span` is the subject, which only `follows_from` needs.
    fn of_relatives(
        &mut self,
        matcher: &Matcher,
        parent: Option<Subject<'_>>,
        span: Option<Subject<'_>>,
    ) -> Answer {
        let mut answer = Answer::YES;
        for (cache, (relation, other)) in self.relatives.iter_mut().zip(&matcher.relatives) {
            answer = answer.and(|| cache.of_relation(*relation, other, parent, span));
        }
        answer
    }

    /// Whether `matcher` matches the parent, an ancestor or a cause of `span`, whose parent is `parent`.
    fn of_relation(
        &mut self,
        relation: Relation,
        matcher: &Matcher,
        parent: Option<Subject<'_>>,
        span: Option<Subject<'_>>,
    ) -> Answer {
        match (relation, parent, span) {
            (Relation::Parent(_), Some(parent), _) => self.answer(matcher, parent),
            (Relation::Ancestor, Some(parent), _) => self.of_span_or_ancestors(matcher, parent),
            (Relation::Cause, _, Some(span)) => {
                // A span that is open can still be given a cause.
                let no_cause = Answer { holds: false, is_final: !span.is_open() };
                span.causes().fold(no_cause, |answer, cause| answer.or(|| self.answer(matcher, cause)))
            }
            _ => Answer::NO,
        }
    }

    /// Whether `span` or one of its ancestors matches. This climbs to the first span with a known answer and fills in
    /// the answers on the way back, so that a deep trace costs neither stack nor quadratic time.
    fn of_span_or_ancestors(&mut self, matcher: &Matcher, span: Subject<'_>) -> Answer {
        let (mut climbed, mut above) = (Vec::new(), Answer::NO);
        let mut next = Some(span);
        while let Some((index, span)) = next.and_then(Subject::indexed) {
            if let Some(known) = self.spans_or_ancestors.get(index) {
                above = known;
                break;
            }
            let own = self.answer(matcher, span);
            climbed.push((index, own));
            next = span.parent().filter(|_| !own.holds);
        }
        while let Some((index, own)) = climbed.pop() {
            above = self.spans_or_ancestors.insert(index, own.or(|| above));
        }
        above
    }
}

/// Applies the conditions that need neither the callsite nor another span's values.
fn of_itself(matcher: &Matcher, subject: Subject<'_>) -> Answer {
    let has_the_right_kind_of_parent = (matcher.roots.is_empty()
        || matcher.roots.iter().all(|it| it.holds(subject)))
        && (matcher.relatives.is_empty()
            || matcher.relatives.iter().all(|(relation, _)| relation.allows(subject)));
    if !has_the_right_kind_of_parent {
        return Answer::NO;
    }
    Answer {
        holds: matcher.on_values.iter().all(|condition| condition.holds(subject, &matcher.named_fields)),
        is_final: matcher.on_values.is_empty() || !subject.is_open(),
    }
}
