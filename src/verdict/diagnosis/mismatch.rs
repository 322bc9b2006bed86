//! Compares a matcher with one span or event, and gives the conditions that it does not meet as data.
//!
//! A report prints each [`Mismatch`] in words. Each can also say whether it is a slip, a difference that is almost
//! surely a mistake in the test. A span or event whose mismatches are all slips is a near miss.

use crate::describe::named;
use crate::expect::condition::{CallsiteCondition, Explanation, RecordedNames, ValueCondition};
use crate::expect::similarity::nearest;
use crate::expect::{Matcher, Relation, Root};
use crate::store::{Callsite, MESSAGE, Subject};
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

/// Every condition of `branch`, a matcher without alternatives, that `subject` does not meet. Ids are not compared.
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
        if let Some(relative) = relation.candidates(subject).into_iter().find(|&it| matches(other, it)) {
            reasons.extend(
                why_not_excepted(other, relative)
                    .iter()
                    .map(|it| format!("as for {}, {it}", named(relative))),
            );
        }
    }
    reasons
}

/// If `subject` misses `matcher` by nothing but slips, explains the first of them.
pub(super) fn misses_only_by_slips(
    matcher: &Matcher,
    cache: &mut MatchCache,
    subject: Subject<'_>,
    recorded: &RecordedNames<'_>,
) -> Option<Explanation> {
    cache.branches(matcher).find_map(|(branch, cache)| {
        let mut first = None;
        for mismatch in mismatches(branch, cache, subject) {
            first = first.or(Some(mismatch.slip(cache, recorded)?));
        }
        first
    })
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

    /// Explains the slip, if this mismatch is one. That is worked out only on request, because it compares texts word
    /// by word. `cache` is the one that [`mismatches`] was given.
    fn slip(&self, cache: &mut MatchCache, recorded: &RecordedNames<'_>) -> Option<Explanation> {
        let Self { subject, branch, .. } = *self;
        match self.unmet {
            Unmet::Callsite(condition) => slip_on_callsite(condition, branch, subject.metadata(), recorded),
            Unmet::Value(condition) => condition.slip(subject, recorded),
            Unmet::Root(_) => None,
            Unmet::Relative(index) => {
                let ((relation, other), cache) = (&branch.relatives[index], &mut cache.relatives[index]);
                let relatives =
                    if relation.allows(subject) { relation.candidates(subject) } else { Vec::new() };
                let mut nearest = relatives.iter().take(MOST_RELATIVES_COMPARED).chain(relatives.last());
                nearest.find_map(|&relative| misses_only_by_slips(other, cache, relative, recorded))
            }
            Unmet::Exception(index) => {
                matches_only_by_a_slip(&branch.exceptions[index], &mut cache.parts[index], subject, recorded)
            }
        }
    }
}

/// Beside the root, no more of a deep span's ancestors are searched for a slip.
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

/// If `subject` matches `matcher` only because of slips, explains one. Inside `except` that hides `subject` from the
/// assertion, as `except(any_span().without_field("eror"))` hides every span.
fn matches_only_by_a_slip(
    matcher: &Matcher,
    cache: &mut MatchCache,
    subject: Subject<'_>,
    recorded: &RecordedNames<'_>,
) -> Option<Explanation> {
    let mut slip = None;
    for (branch, cache) in cache.branches(matcher) {
        if !mismatches(branch, cache, subject).is_empty() {
            continue;
        }
        let mut exceptions = branch.exceptions.iter().zip(&mut cache.parts);
        let mut relatives = branch.relatives.iter().zip(&mut cache.relatives);
        // An alternative that matches without any slip settles the question.
        let of_branch = (branch.on_values.iter())
            .find_map(|condition| condition.slip_that_meets_it(subject, recorded))
            .or_else(|| exceptions.find_map(|(it, cache)| misses_only_by_slips(it, cache, subject, recorded)))
            .or_else(|| {
                relatives.find_map(|((relation, other), cache)| {
                    // Every relative that matches must owe that to a slip.
                    let mut first = None;
                    for relative in relation.candidates(subject) {
                        if cache.matches(other, relative) {
                            first = first.or(Some(matches_only_by_a_slip(other, cache, relative, recorded)?));
                        }
                    }
                    first
                })
            })?;
        slip = slip.or(Some(of_branch));
    }
    slip
}

/// Says which parent, ancestors or causes `subject` has, none of which matches `wanted`.
fn why_no_relative(relation: Relation, wanted: &Matcher, subject: Subject<'_>) -> String {
    let (one, several, none) = match relation {
        Relation::Parent(_) => ("its parent", "its parent is", "it has no parent"),
        Relation::Ancestor => ("its ancestor", "it is within", "it has no parent"),
        Relation::Cause => ("its cause", "it follows from", "it follows from no known span"),
    };
    let relatives = relation.candidates(subject);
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
