//! Compares a matcher with one span or event, and gives the conditions that it does not meet as data.
//!
//! A report prints each [`Mismatch`] in words. Each can also say whether it is a slip, a difference that is almost
//! surely a mistake in the test. A span or event whose mismatches are all slips is a near miss.

use std::ptr;

use rustc_hash::FxHashMap;

use crate::describe::named;
use crate::expect::condition::{CallsiteCondition, Explanation, RecordedNames, ValueCondition};
use crate::expect::similarity::nearest;
use crate::expect::{Matcher, Relation, Root};
use crate::store::{Callsite, MESSAGE, Subject, SubjectId};
use crate::text::quote;
use crate::verdict::matching::MatchCache;

const MOST_RELATIVES_LISTED: usize = 5;

/// One condition that one span or event does not meet.
pub(crate) struct Mismatch<'a> {
    subject: Subject<'a>,
    /// The matcher, or the alternative of it, that has the condition.
    branch: &'a Matcher,
    unmet: Unmet<'a>,
}

enum Unmet<'a> {
    Callsite(&'a dyn CallsiteCondition),
    Value(&'a dyn ValueCondition),
    Root(Root),
    /// No parent, ancestor or cause matches the entry with this index in the branch's `relatives`.
    Relative(usize),
    /// The entry with this index in the branch's `exceptions` matches.
    Exception(usize),
}

/// Every condition of `branch`, a matcher without alternatives, that `subject` does not meet.
/// A condition with an `expect::id()` is skipped, since only a sequence can judge it.
pub(crate) fn mismatches<'a>(
    branch: &'a Matcher,
    cache: &mut MatchCache,
    subject: Subject<'a>,
) -> Vec<Mismatch<'a>> {
    let mut mismatches = Vec::new();
    let mut require = |holds: bool, unmet: Unmet<'a>| {
        if !holds {
            mismatches.push(Mismatch { subject, branch, unmet });
        }
    };
    for condition in &branch.on_callsite {
        require(condition.holds(subject.metadata()), Unmet::Callsite(&**condition));
    }
    for condition in &branch.on_values {
        require(condition.holds(subject, &branch.named_fields), Unmet::Value(&**condition));
    }
    for &root in &branch.roots {
        require(root.holds(subject), Unmet::Root(root));
    }
    for index in 0..branch.relatives.len() {
        require(cache.relative_matches(branch, index, subject), Unmet::Relative(index));
    }
    for (index, exception) in branch.exceptions.iter().enumerate() {
        let is_excepted =
            !exception.uses_ids() && cache.parts[index].answer_for_part(exception, subject).holds;
        require(!is_excepted, Unmet::Exception(index));
    }
    mismatches
}

/// Words the first mismatch of `subject` with the alternative that comes closest. `None` if it matches.
pub(crate) fn why_not(matcher: &Matcher, subject: Subject<'_>) -> Option<String> {
    let has_another_name =
        |branch: &Matcher| branch.span_name().is_some_and(|it| it != subject.metadata().name());
    let branches =
        matcher.branches().iter().map(|it| (it, mismatches(it, &mut MatchCache::new(it), subject)));
    let (branch, found) = branches.min_by_key(|(branch, found)| (has_another_name(branch), found.len()))?;
    let reason = found.first()?.reason();
    Some(if matcher.alternatives.is_empty() { reason } else { format!("for {}, {reason}", branch.nested()) })
}

/// Says why each exception in `matcher` has not kept `subject`, which matches, from counting. That includes the
/// exceptions for the spans that `subject` must be related to.
pub(crate) fn why_not_excepted(matcher: &Matcher, subject: Subject<'_>) -> Vec<String> {
    let matches = |matcher: &Matcher, subject| MatchCache::new(matcher).matches(matcher, subject);
    let Some(branch) = matcher.branches().iter().find(|branch| matches(branch, subject)) else {
        return Vec::new();
    };
    let of_exception =
        |it: &Matcher| Some(format!("it is not excepted as {}: {}", it.nested(), why_not(it, subject)?));
    let mut reasons: Vec<_> = branch.exceptions.iter().filter_map(of_exception).collect();
    for (relation, other) in &branch.relatives {
        if let Some(relative) = relation.candidates(subject).find(|&it| matches(other, it)) {
            reasons.extend(
                why_not_excepted(other, relative)
                    .iter()
                    .map(|it| format!("as for {}, {it}", named(relative))),
            );
        }
    }
    reasons
}

/// Whether each condition on the callsite holds or misses by a slip. If not, nothing from `callsite` is a near miss.
pub(super) fn could_nearly_match(
    matcher: &Matcher,
    callsite: Callsite,
    recorded: &RecordedNames<'_>,
) -> bool {
    matcher.branches().iter().any(|branch| {
        let is_near = |it: &dyn CallsiteCondition| slip_on_callsite(it, branch, callsite, recorded).is_some();
        branch.on_callsite.iter().all(|condition| condition.holds(callsite) || is_near(&**condition))
    })
}

impl<'a> Mismatch<'a> {
    /// The field that the unmet condition requires, unless that is the message.
    pub(crate) fn field(&self) -> Option<&'a str> {
        let Unmet::Value(condition) = self.unmet else { return None };
        condition.required_field().map(|(name, _)| name).filter(|&name| name != MESSAGE)
    }
    /// Says what the span or event has, and what was expected.
    pub(crate) fn reason(&self) -> String {
        let Self { subject, branch, .. } = *self;
        match self.unmet {
            Unmet::Callsite(condition) => condition.why_not(subject),
            Unmet::Value(condition) => condition.why_not(subject, &branch.named_fields),
            Unmet::Root(root) => root.why_not(subject),
            Unmet::Relative(index) => {
                why_no_relative(branch.relatives[index].0, &branch.relatives[index].1, subject)
            }
            Unmet::Exception(index) => format!("it is excepted as {}", branch.exceptions[index]),
        }
    }
}

/// One search for slips, with all its spans and events at one position.
pub(super) struct SlipSearch<'a> {
    pub(super) recorded: RecordedNames<'a>,
    /// The answer for each related span, by the address of the matcher for it. Many events share one parent, which may
    /// have had thousands of values.
    of_relatives: FxHashMap<(*const Matcher, SubjectId), Option<Explanation>>,
    /// The outermost span around each that has been climbed past.
    roots: FxHashMap<SubjectId, SubjectId>,
}

impl<'a> SlipSearch<'a> {
    pub(super) fn new(recorded: RecordedNames<'a>) -> Self {
        Self { recorded, of_relatives: FxHashMap::default(), roots: FxHashMap::default() }
    }

    /// If `subject` misses `matcher` by nothing but slips, explains the first of them.
    pub(super) fn misses_only_by_slips(
        &mut self,
        matcher: &Matcher,
        cache: &mut MatchCache,
        subject: Subject<'_>,
    ) -> Option<Explanation> {
        cache.branches(matcher).find_map(|(branch, cache)| {
            first_if_all(mismatches(branch, cache, subject).iter().map(|mismatch| self.slip(mismatch, cache)))
        })
    }

    /// Explains the slip, if `mismatch` is one. That is worked out only on request, because it compares texts word by
    /// word. `cache` is the one that [`mismatches`] was given.
    fn slip(&mut self, mismatch: &Mismatch<'_>, cache: &mut MatchCache) -> Option<Explanation> {
        let Mismatch { subject, branch, .. } = *mismatch;
        match mismatch.unmet {
            Unmet::Callsite(condition) => {
                slip_on_callsite(condition, branch, subject.metadata(), &self.recorded)
            }
            Unmet::Value(condition) => condition.slip(subject, &self.recorded),
            Unmet::Root(_) => None,
            Unmet::Relative(index) => {
                let ((relation, other), cache) = (&branch.relatives[index], &mut cache.relatives[index]);
                self.relatives_to_compare(*relation, subject).into_iter().find_map(|relative| {
                    let key = (ptr::from_ref(other), relative.id);
                    self.of_relatives.get(&key).cloned().unwrap_or_else(|| {
                        let slip = self.misses_only_by_slips(other, cache, relative);
                        self.of_relatives.entry(key).or_insert(slip).clone()
                    })
                })
            }
            Unmet::Exception(index) => {
                self.matches_only_by_a_slip(&branch.exceptions[index], &mut cache.parts[index], subject)
            }
        }
    }

    /// The nearest spans that `subject` is related to in this way, and the farthest.
    fn relatives_to_compare<'s>(&mut self, relation: Relation, subject: Subject<'s>) -> Vec<Subject<'s>> {
        if relation != Relation::Ancestor {
            let all: Vec<_> = relation.candidates(subject).filter(|_| relation.allows(subject)).collect();
            return all.iter().take(MOST_RELATIVES_COMPARED).chain(all.last()).copied().collect();
        }
        let mut nearest: Vec<_> = subject.ancestors().take(MOST_RELATIVES_COMPARED).collect();
        if let Some(&farthest) = nearest.get(MOST_RELATIVES_COMPARED - 1) {
            let unknown: Vec<_> =
                farthest.ancestors().take_while(|it| !self.roots.contains_key(&it.id)).collect();
            let outermost = unknown.last().copied().unwrap_or(farthest);
            let root = outermost.parent().map_or(outermost.id, |known| self.roots[&known.id]);
            self.roots.extend(unknown.iter().map(|span| (span.id, root)));
            nearest.push(subject.other(root));
        }
        nearest
    }

    /// If `subject` matches `matcher` only because of slips, explains one. Inside `except` that hides `subject` from the
    /// assertion, as `except(any_span().without_field("eror"))` hides every span.
    fn matches_only_by_a_slip(
        &mut self,
        matcher: &Matcher,
        cache: &mut MatchCache,
        subject: Subject<'_>,
    ) -> Option<Explanation> {
        // An alternative that matches without any slip settles the question.
        first_if_all(cache.branches(matcher).filter_map(|(branch, cache)| {
            mismatches(branch, cache, subject)
                .is_empty()
                .then(|| self.slip_that_meets(branch, cache, subject))
        }))
    }

    /// Explains a slip without which `subject` would not match `branch`.
    fn slip_that_meets(
        &mut self,
        branch: &Matcher,
        cache: &mut MatchCache,
        subject: Subject<'_>,
    ) -> Option<Explanation> {
        let mut exceptions = branch.exceptions.iter().zip(&mut cache.parts);
        let mut relatives = branch.relatives.iter().zip(&mut cache.relatives);
        (branch.on_values.iter().find_map(|condition| condition.slip_that_meets_it(subject, &self.recorded)))
            .or_else(|| exceptions.find_map(|(it, cache)| self.misses_only_by_slips(it, cache, subject)))
            .or_else(|| {
                relatives.find_map(|((relation, other), cache)| {
                    // Every relative that matches must owe that to a slip.
                    let matching: Vec<_> =
                        relation.candidates(subject).filter(|&it| cache.matches(other, it)).collect();
                    first_if_all(matching.into_iter().map(|it| self.matches_only_by_a_slip(other, cache, it)))
                })
            })
    }
}

/// Gives the first of `answers`, but only if none of them is `None`.
pub(super) fn first_if_all<T>(answers: impl Iterator<Item = Option<T>>) -> Option<T> {
    answers.collect::<Option<Vec<_>>>()?.into_iter().next()
}

/// The search for a slip compares at most this many ancestors or causes of a span, and then the last one.
const MOST_RELATIVES_COMPARED: usize = 64;

fn slip_on_callsite(
    condition: &dyn CallsiteCondition,
    branch: &Matcher,
    callsite: Callsite,
    recorded: &RecordedNames<'_>,
) -> Option<Explanation> {
    // A name that the code really uses is no misspelling of another.
    if recorded.has_callsite(branch.kind, condition) { None } else { condition.slip(callsite) }
}

/// Says which parent, ancestors or causes `subject` has, none of which matches `wanted`.
fn why_no_relative(relation: Relation, wanted: &Matcher, subject: Subject<'_>) -> String {
    let (one, several, none) = match relation {
        Relation::Parent(_) => ("its parent", "its parent is", "it has no parent"),
        Relation::Ancestor => ("its ancestor", "it is within", "it has no parent"),
        Relation::Cause => ("its cause", "it follows from", "it follows from no known span"),
    };
    let relatives: Vec<_> = relation.candidates(subject).collect();
    let has_the_name = |relative: &&Subject<'_>| {
        wanted
            .branches()
            .iter()
            .any(|it| it.span_name().is_none_or(|name| name == relative.metadata().name()))
    };
    if let Some(&relative) = relatives.iter().find(has_the_name) {
        let why = match why_not(wanted, relative) {
            Some(reason) => reason,
            // The parent itself matches, so it must have been given in the wrong way.
            None if subject.has_explicit_parent() => {
                "it came from `parent:`, expected the current span".into()
            }
            None => "it was the current span, expected `parent:`".into(),
        };
        return format!("{one} is {}, but {why}", named(relative));
    }

    let listed = &relatives[..relatives.len().min(MOST_RELATIVES_LISTED)];
    let mut labels: Vec<_> = listed.iter().map(|&relative| named(relative).to_string()).collect();
    if relatives.len() > listed.len() {
        labels.push(format!("{} more", relatives.len() - listed.len()));
    }
    let found = if labels.is_empty() { none.to_owned() } else { format!("{several} {}", labels.join(", ")) };
    format!("{found}, expected {}{}", wanted.nested(), advice(relation, wanted, subject, listed))
}

/// Gives words to add to a report that none of the `relatives` of `subject` has the name that `wanted` asks for.
fn advice(relation: Relation, wanted: &Matcher, subject: Subject<'_>, relatives: &[Subject<'_>]) -> String {
    let names: Vec<_> = relatives.iter().map(|relative| relative.metadata().name()).collect();
    if let Some(near) = wanted.span_name().and_then(|name| nearest(name, &names)) {
        return format!("; did you mean {}?", quote(near));
    }
    match relation {
        Relation::Parent(_)
            if subject.ancestors().any(|it| Some(it.metadata().name()) == wanted.span_name()) =>
        {
            "; that is a higher ancestor, which `within` would accept".into()
        }
        Relation::Cause if subject.links().any(|cause| cause.is_none()) => {
            "; a cause that had closed or was not recorded when it was linked is unknown".into()
        }
        _ => String::new(),
    }
}
