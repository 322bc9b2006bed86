//! Finds the signs of a lost `.instrument`: a span exists, but the work that belongs in it ran outside.
//!
//! There are two. The span was created and never entered, as when `let _span = info_span!(..)` lacks `.entered()`. Or
//! it ran, but the work was spawned as a task or a thread that did not take the span along.

use crate::describe::{located, named};
use crate::expect::condition::{Explanation, Named};
use crate::expect::{Clause, Kind, Matcher, ParentSource, Relation};
use crate::store::{Action, Subject, Window};
use crate::verdict::Evidence;
use crate::verdict::matching::{MatchCache, has_match, matches_with_counts};

/// If spans match `context`, but none was ever entered or has anything in it, explains that by the first of them.
pub(crate) fn never_entered(context: &Matcher, evidence: &Evidence<'_>) -> Option<Explanation> {
    let (store, ever) = (evidence.store, ever(evidence));
    let mut cache = MatchCache::new(context);
    let mut first = None;
    // The steps of a callsite come newest first, so the last one to be seen is the creation of its first span.
    for step in store.steps_at_callsites(&|callsite| context.allows(callsite.metadata), &ever) {
        let span = store.subject(step.subject, ever.end);
        if span.as_span().is_some() && cache.matches(context, span) {
            if step.action == Action::Entered {
                return None;
            }
            first = Some(span);
        }
    }
    let first = first?;
    let is_a_child = Clause::Relative(Relation::Parent(ParentSource::Either), context.clone());
    let has_child = |kind| has_match(&Matcher::any(kind).with(is_a_child.clone()), store, &ever);
    (!has_child(Kind::Span) && !has_child(Kind::Event)).then(|| {
        Explanation::new(
            format!("{} was never entered, and has nothing in it", located(first)),
            "creating a span does not enter it: use `.instrument(span)` on a future, or `.entered()` or `in_scope(..)`",
        )
    })
}

/// If what matches `subject` seems to have lost a span that matches `context` as its ancestor, explains that.
///
/// That is so if none of it lies in any span of that name, and some of it began while one was open, or later and
/// without a parent. What was given `parent: None`, or lies in a span that was, is outside on purpose.
///
/// Correct programs also do such work beside a span, as when they log at shutdown or refresh a cache. So there must
/// be more of it beside one span than the `allowed` number, which means that the loss has changed the verdict. The
/// exception is the clearest sign: work that `subject` names began without any parent while the span was open.
pub(crate) fn lost_its_parent(
    subject: &Matcher,
    context: &Matcher,
    allowed: usize,
    evidence: &Evidence<'_>,
) -> Option<Explanation> {
    let (store, window) = (evidence.store, &evidence.window);
    let inside = subject.with(Clause::Relative(Relation::Ancestor, any_of_that_name(context)));
    if !has_match(subject, store, window) || has_match(&inside, store, window) {
        return None;
    }
    let contexts = matches_with_counts(context, store, window);
    let contexts: Vec<_> = contexts.iter().filter_map(|(span, _)| span.as_span()).collect();
    let older = contexts.partition_point(|&span| store.is_older(span, window.start));
    let (mut open, mut latest) = (contexts[..older].to_vec(), None);

    let is_named = subject.has_name_or_message();
    // This counts the matches that have come in a row beside one span.
    let (mut counted_beside, mut count) = (None, 0);
    let mut cache = MatchCache::new(subject);
    for step in store.steps(window.clone()) {
        let found = evidence.subject(step.subject);
        let context = found.as_span().filter(|span| contexts.binary_search(span).is_ok());
        match (step.action, context) {
            (Action::Created, Some(span)) => {
                open.push(span);
                latest = Some(span);
            }
            (Action::Closed, Some(span)) => _ = open.binary_search(&span).map(|index| open.remove(index)),
            (action, None) if action == subject.kind.first_action() && cache.matches(subject, found) => {
                let beside = open.last().copied().or(latest.filter(|_| found.parent().is_none()));
                let Some(beside) = beside.map(|span| store.span(span, window.end)) else { continue };
                if is_detached_on_purpose(found) || is_in_older_work(found, beside) {
                    continue;
                }
                count = if counted_beside.replace(beside.id) == Some(beside.id) { count + 1 } else { 1 };
                if count > allowed || is_named && found.parent().is_none() && !open.is_empty() {
                    return Some(Explanation::new(
                        format!("{} is outside {}", located(found), named(beside)),
                        "a spawned task or thread does not inherit the current span: give it `.in_current_span()` or \
                         `.instrument(span)`, or enter the span there",
                    ));
                }
            }
            _ => {}
        }
    }
    None
}

/// All steps of the store up to the end of the scope, since a span may be older than the assertion's window.
pub(super) fn ever(evidence: &Evidence<'_>) -> Window {
    evidence.store.start()..evidence.whole.end
}

/// Matches the spans with the name that `context` asks for, whatever their values. Work that lies in one of those has
/// kept its parent, and is rightly not in another.
fn any_of_that_name(context: &Matcher) -> Matcher {
    let by_name = |branch: &Matcher| match branch.span_name() {
        Some(name) => Matcher::any(Kind::Span).with(Clause::on_callsite(Named(name.to_owned()))),
        None => Matcher { on_callsite: branch.on_callsite.clone(), ..Matcher::any(Kind::Span) },
    };
    Matcher { alternatives: context.branches().iter().map(by_name).collect(), ..Matcher::any(Kind::Span) }
}

fn is_detached_on_purpose(subject: Subject<'_>) -> bool {
    subject.ancestors().last().unwrap_or(subject).has_explicit_parent()
}

/// Whether `subject` lies in a span that is older than `context` and not around it, such as that of a background task.
/// `context` cannot have started such work.
fn is_in_older_work(subject: Subject<'_>, context: Subject<'_>) -> bool {
    let nearest_older = subject.ancestors().find(|span| span.as_span() < context.as_span());
    nearest_older.is_some_and(|older| context.ancestors().all(|span| span.id != older.id))
}
