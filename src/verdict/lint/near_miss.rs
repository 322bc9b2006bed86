//! `Lint::NearMiss` finds an assertion that something did not happen, which holds only by a slip in its matcher.
//!
//! `event("job faild").was_not_emitted()` passes whatever the job does. A *near miss* is a span or event that would match
//! but for a slip, such as a typo or a wrong type. This lint counts each as a match, and warns if the assertion then
//! fails. The fix is to write what the code says.

use std::borrow::Cow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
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
    // Nearly always nothing is missed, and then the assertion need not be copied.
    let (mut meant, mut missed) = (Cow::Borrowed(written), Vec::new());
    // An `each` fails on a violator, which is a match that lacks what it requires. A near miss of one becomes one.
    for (index, violators) in written.violators().enumerate() {
        if let Some(more) = add_near_misses(&violators, evidence, &mut missed) {
            meant.to_mut().each[index].add(Clause::Except(more.clone()));
            meant.to_mut().matcher.add(Clause::Or(more));
        }
    }
    if let Some(more) = add_near_misses(&written.matcher, evidence, &mut missed) {
        meant.to_mut().matcher.add(Clause::Or(more));
    }
    if let Some(widened) = with_near_misses(&written.per, evidence, &mut missed) {
        meant.to_mut().per = Some(widened);
    }

    // A marking event that is never found fails the assertion, unless that has `if_any()`.
    let mut evidence = Cow::Borrowed(evidence);
    if written.if_any {
        let everywhere = Evidence { window: evidence.whole.clone(), ..Evidence::clone(&evidence) };
        let missed_so_far = missed.len();
        if let Some(widened) = with_near_misses(&written.after, &everywhere, &mut missed) {
            meant.to_mut().after = Some(widened);
        }
        if let Some(widened) = with_near_misses(&written.before, &everywhere, &mut missed) {
            meant.to_mut().before = Some(widened);
        }
        if missed.len() > missed_so_far {
            evidence = Cow::Owned(everywhere);
        }
    }
    let NearMiss { subject, slip } = missed.into_iter().next()?;
    (!would_hold(meant.into_owned(), &evidence)).then(|| {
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
    let meant = Expectation::Count(Arc::new(meant));
    let check = || {
        let stretch = StretchSearch::new(&meant).find(evidence.store, &evidence.window);
        stretch.missing == Some("after") || new_check(&meant).advance(evidence.store, &stretch.window)
    };
    // A user's predicate may panic on a value that it is shown only now, and then nothing is known.
    catch_unwind(AssertUnwindSafe(check)).unwrap_or(true)
}

/// Adds the near misses of `matcher` to `missed`, and gives a matcher for just those. `None` if it has none.
fn add_near_misses<'a>(
    matcher: &Matcher,
    evidence: &Evidence<'a>,
    missed: &mut Vec<NearMiss<'a>>,
) -> Option<Matcher> {
    let found = near_misses(matcher, evidence);
    if found.is_empty() {
        return None;
    }
    let ids = found.iter().map(|near_miss| near_miss.subject.id).collect();
    missed.extend(found);
    Some(Matcher::any(matcher.kind).with(Clause::on_values(IsOneOf(ids))))
}

/// Like [`add_near_misses`], but gives a matcher for both the matches and the near misses.
fn with_near_misses<'a>(
    matcher: &Option<Matcher>,
    evidence: &Evidence<'a>,
    missed: &mut Vec<NearMiss<'a>>,
) -> Option<Matcher> {
    let matcher = matcher.as_ref()?;
    Some(matcher.with(Clause::Or(add_near_misses(matcher, evidence, missed)?)))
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
