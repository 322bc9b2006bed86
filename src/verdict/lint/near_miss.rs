//! `Lint::NearMiss` finds an assertion that something did not happen, which holds only by a slip in its matcher.
//!
//! `event("job faild").was_not_emitted()` passes whatever the job does. A *near miss* is a span or event that would match
//! but for a slip, such as a typo or a wrong type. This lint counts each as a match, and warns if the assertion then
//! fails. The fix is to write what the code says.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{fmt, ptr};

use rustc_hash::FxHashSet;

use super::interface::Message;
use crate::describe::located;
use crate::expect::condition::ValueCondition;
use crate::expect::{Clause, CountExpectation, Expectation, Matcher, TimingCriterion};
use crate::store::{MESSAGE, StoredCallsite, Subject, SubjectId};
use crate::verdict::Evidence;
use crate::verdict::check::{StretchSearch, new_check};
use crate::verdict::diagnosis::{NearMiss, near_misses};
use crate::verdict::matching::matches_with_counts;

pub(super) fn find(expectation: &Expectation, evidence: &Evidence<'_>) -> Option<Message> {
    let written = expectation.as_count().filter(|_| expectation.may_hold_without_a_match())?;
    slip_in_a_matcher(written, evidence).or_else(|| meant_for_the_marker(written, evidence))
}

/// In `after("ready").with_field("shard", 2)`, the condition is about the assertion's own spans or events. If only
/// "ready" has such a field, it was meant for that.
fn meant_for_the_marker(written: &CountExpectation, evidence: &Evidence<'_>) -> Option<Message> {
    written.written_after_marker.iter().find_map(|condition| {
        let (field, _) = condition.required_field().filter(|(field, _)| *field != MESSAGE)?;
        let markers = [("after", &written.after), ("before", &written.before)];
        let (method, event) = markers.into_iter().find_map(|(method, marker)| {
            let with_condition = marker.as_ref()?.with(Clause::Value(condition.clone()));
            Some((method, matches_with_counts(&with_condition, evidence.store, &evidence.whole).first()?.0))
        })?;
        let could_have_it =
            |it: &StoredCallsite| written.matcher.could_match(it.metadata) && it.field_names.contains(&field);
        if evidence.store.callsites().iter().any(|it| could_have_it(it) && !ptr::eq(it, event.callsite())) {
            return None;
        }
        let meant = CountExpectation { matcher: written.matcher.without(condition), ..written.clone() };
        (!would_hold(meant, evidence)).then(|| field_is_on_the_marker(field, method, event))
    })
}

fn field_is_on_the_marker(field: &str, method: &str, event: Subject<'_>) -> Message {
    let event = located(event);
    Message::new(format_args!(
        "this assertion holds only because it asks for the field `{field}`, which is on the event for `{method}`"
    ))
    .note(format_args!("a condition after `{method}(..)` is not about that event, and only {event} has the field"))
    .help(format_args!("write `{method}(expect::event(..).with_field({field:?}, ..))`"))
}

fn slip_in_a_matcher(written: &CountExpectation, evidence: &Evidence<'_>) -> Option<Message> {
    let (mut meant, mut missed) = (written.clone(), Vec::new());
    // An `each` fails on a violator, which is a match that lacks what it requires. A near miss of one becomes one.
    for (violators, wanted) in written.violators().zip(&mut meant.each) {
        let found = near_misses(&violators, evidence);
        *wanted = wanted.except(&one_of(&found, wanted));
        meant.matcher.add(Clause::Or(one_of(&found, wanted)));
        missed.extend(found);
    }
    let matchers =
        [(Some(&written.matcher), Some(&mut meant.matcher)), (written.per.as_ref(), meant.per.as_mut())];
    for (written, meant) in matchers.into_iter().filter_map(|(written, meant)| written.zip(meant)) {
        let found = near_misses(written, evidence);
        meant.add(Clause::Or(one_of(&found, written)));
        missed.extend(found);
    }

    // A marking event that is never found fails the assertion, unless that has `if_any()`.
    let mut evidence = evidence.clone();
    for marker in meant.after.iter_mut().chain(&mut meant.before).filter(|_| written.if_any) {
        let everywhere = Evidence { window: evidence.whole.clone(), ..evidence.clone() };
        let found = near_misses(marker, &everywhere);
        if !found.is_empty() {
            marker.add(Clause::Or(one_of(&found, marker)));
            missed.extend(found);
            evidence = everywhere;
        }
    }
    let NearMiss { subject, slip } = missed.into_iter().next()?;
    (!would_hold(meant, &evidence)).then(|| {
        Message::new(format_args!("this assertion holds only because {}", slip.problem))
            .note(format_args!("it misses {}", located(subject)))
            .help(slip.remedy)
    })
}

/// Whether the criteria that say that something did not happen hold for `meant`.
fn would_hold(mut meant: CountExpectation, evidence: &Evidence<'_>) -> bool {
    // With `if_any()`, any criterion may have held only because the slip left it nothing to apply to.
    if !meant.if_any {
        meant.criteria.retain(|criterion| criterion.is_an_absence());
        meant.timing.retain(TimingCriterion::is_an_absence);
    }
    // A window that is not the whole trace has already been cut at the events for `after` and `before`.
    if meant.per.is_none() && evidence.window != evidence.whole {
        (meant.after, meant.before) = (None, None);
    }
    let meant = Expectation::Count(Box::new(meant));
    let check = || {
        let stretch = StretchSearch::new(&meant).find(evidence.store, &evidence.window);
        stretch.missing == Some("after") || new_check(&meant).advance(evidence.store, &stretch.window)
    };
    // A user's predicate may panic on a value that it is shown only now, and then nothing is known.
    catch_unwind(AssertUnwindSafe(check)).unwrap_or(true)
}

/// A matcher of the same kind as `like` for just these spans or events.
fn one_of(missed: &[NearMiss<'_>], like: &Matcher) -> Matcher {
    let ids = missed.iter().map(|near_miss| near_miss.subject.id).collect();
    Matcher::any(like.kind).with(Clause::on_values(IsOneOf(ids)))
}

struct IsOneOf(FxHashSet<SubjectId>);

impl ValueCondition for IsOneOf {
    fn holds(&self, subject: Subject<'_>, _: &[String]) -> bool {
        self.0.contains(&subject.id)
    }

    fn why_not(&self, _: Subject<'_>, _: &[String]) -> String {
        "it is no near miss".to_owned()
    }
}

impl fmt::Display for IsOneOf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("that is a near miss")
    }
}
