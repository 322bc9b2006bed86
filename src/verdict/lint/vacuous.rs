//! `Lint::Vacuous` finds an assertion that something did not happen, which could not have failed.
//!
//! It asks for an enclosing span that never was, or for a field that its span does not have, so it stays green after
//! a rename. Or the work ran outside the enclosing span, because an `.instrument` was lost. The fix is to name what the
//! code has, or to mend the code.
//!
//! It also finds an assertion that looked at less than it seems to: a wait that ended early or never, and a `before`
//! that lacks `per`.

use super::interface::Message;
use super::near_miss;
use crate::describe::{located, named};
use crate::expect::{CountExpectation, Criterion, Expectation, Matcher, Times};
use crate::store::{Action, Subject};
use crate::verdict::diagnosis::{Obstacle, why_impossible};
use crate::verdict::matching::CachedMatcher;
use crate::verdict::{Evidence, Occasion};

pub(super) fn find(expectation: &Expectation, evidence: &Evidence<'_>) -> Option<Message> {
    waits_for_nothing(expectation, evidence).or_else(|| {
        let count = expectation.as_count().filter(|_| expectation.may_hold_without_a_match())?;
        nothing_could_match(expectation, count, evidence)
            .or_else(|| sees_only_the_first_span(count, evidence))
    })
}

pub(super) fn find_abandoned_wait(expectation: &Expectation) -> Option<Message> {
    Some(
        Message::new(format_args!(
            "the wait for {expectation} was abandoned, and the assertion does not hold"
        ))
        .note("the future was dropped unfinished, as when another branch of a `select!` ends first")
        .help("fail the test in the other branch, or write `mandatory()` before `wait_async`"),
    )
}

/// A wait reads as "watch for this long", but it ends as soon as the assertion holds.
fn waits_for_nothing(expectation: &Expectation, evidence: &Evidence<'_>) -> Option<Message> {
    let has_an_end = expectation.as_count().is_some_and(|count| count.before.is_some());
    (evidence.occasion == Occasion::Waited && expectation.only_rules_something_out() && !has_an_end).then(
        || {
            Message::new("this wait ended as soon as the assertion held, and so missed whatever came later")
                .note("the assertion only rules something out, and a wait does not watch until its timeout")
                .help("end it with `mandatory()`, or add `before(..)` with the event that ends the work")
        },
    )
}

/// Without `per`, `before` ends the assertion at the first marking event of the whole trace. If that event comes once
/// in each request, all later requests go unchecked.
fn sees_only_the_first_span(count: &CountExpectation, evidence: &Evidence<'_>) -> Option<Message> {
    let marker =
        count.before.as_ref().filter(|_| count.per.is_none() && evidence.window.end < evidence.whole.end)?;
    let (store, mut is_a_marker) = (evidence.store, CachedMatcher::new(marker.clone()));
    let mut enclosing =
        count.matcher.branches().iter().chain(marker.branches()).flat_map(Matcher::enclosing_spans);
    enclosing.find_map(|enclosing| {
        let mut is_meant = CachedMatcher::new(enclosing.clone());
        let mut span_of =
            |event: Subject<'_>| event.ancestors().find(|&span| is_meant.matches(span)).map(|span| span.id);
        let steps = store
            .steps(evidence.window.end..evidence.whole.end)
            .filter(|step| step.action == Action::Emitted);
        let events = steps.map(|step| store.subject(step.subject, evidence.whole.end));
        let mut markers = events.filter(|&event| is_a_marker.matches(event));
        let first = span_of(markers.next()?)?;
        let (again, span) =
            markers.find_map(|event| Some((event, span_of(event).filter(|&span| span != first)?)))?;
        let per = enclosing.span_name().map_or("..".to_owned(), |name| format!("{name:?}"));
        Some(
            Message::new(format_args!(
                "this assertion stops at the first {}, and checks nothing in the later spans",
                marker.nested()
            ))
            .note(format_args!(
                "{} came again in {}",
                located(again),
                named(store.subject(span, evidence.whole.end))
            ))
            .help(format_args!("to check each span up to its own such event, add `per({per})`")),
        )
    })
}

fn nothing_could_match(
    expectation: &Expectation,
    count: &CountExpectation,
    evidence: &Evidence<'_>,
) -> Option<Message> {
    if !count.needs_no_match() && !count.if_any {
        return None;
    }
    let allowed = count.criteria.iter().find_map(|criterion| match *criterion {
        Criterion::Count(_, Times::AtMost(allowed @ 1..)) => Some(allowed),
        _ => None,
    });
    let matcher = count.within_per(&count.matcher);
    let why = why_impossible(&matcher, allowed, evidence)?;
    // `if_any()` says that the enclosing span may rightly be missing.
    if count.if_any && matches!(why, Obstacle::NoEnclosingSpan { .. }) {
        return None;
    }
    let why = why.explanation();
    // A misspelt name is an obstacle too, but `NearMiss` says more about it, and one warning is enough.
    if near_miss::find(expectation, evidence).is_some() {
        return None;
    }
    Some(Message::new(format_args!("this assertion could not have failed: {}", why.problem)).help(why.remedy))
}
