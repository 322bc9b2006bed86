//! A matcher that forgives every [`Slip`], to find what the real one only just misses.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use super::judge::Judge;
use super::slip::{self, Slip};
use crate::expect::{Conditions, FieldCondition, Noun, SiteCondition};
use crate::store::{Store, Subject, Window};

/// Whether forgiving makes a matcher take in more, or, as it must inside `except`, less.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Forgiving {
    Widens,
    Narrows,
}

impl Forgiving {
    fn inside_except(self) -> Self {
        if self == Self::Widens { Self::Narrows } else { Self::Widens }
    }
}

/// The first span or event in `window` that only a slip keeps from matching.
pub(crate) fn near_miss<'a>(
    conditions: &'a Conditions,
    store: &'a Store,
    window: &Window,
) -> Option<(Subject<'a>, Slip<'a>)> {
    let search = || {
        let mut lenient = conditions.clone();
        if !forgive(&mut lenient, Forgiving::Widens, store) {
            return None;
        }
        let (mut strictly, mut leniently) = (Judge::new(conditions), Judge::new(&lenient));
        for step in store.steps(window.clone()) {
            let subject = store.subject(step.subject, window.end);
            if subject.as_span().is_some() == (conditions.noun == Noun::Span)
                && leniently.matches(&lenient, subject)
                && !strictly.matches(conditions, subject)
            {
                return Some((subject, slip_in(conditions, Forgiving::Widens, subject)?));
            }
        }
        None
    };
    // This shows a predicate values that the assertion never did.
    catch_unwind(AssertUnwindSafe(search)).ok()?
}

/// Returns whether that can make a difference.
pub(crate) fn forgive(conditions: &mut Conditions, how: Forgiving, store: &Store) -> bool {
    let (strict, mut has_changed) = (conditions.clone(), false);
    for condition in conditions.sites.iter_mut().filter(|_| how == Forgiving::Widens) {
        let (is_real, mut among, mut has_more) =
            (slip::is_real_site(condition, strict.noun, store), Vec::new(), false);
        for site in store.callsites() {
            let is_near = slip::of_site(condition, is_real, site.metadata).is_some();
            if is_near || condition.holds(site.metadata) {
                among.push(ptr::from_ref(site.metadata).addr());
            }
            has_more |= is_near;
        }
        if has_more {
            (*condition, has_changed) = (SiteCondition::Among(among), true);
        }
    }
    for condition in &mut conditions.fields {
        let (all, own, is_real) = (strict.clone(), condition.clone(), slip::is_real_field(condition, store));
        *condition =
            FieldCondition::custom(Box::new(move |subject| match (all.field_holds(&own, subject), how) {
                (false, Forgiving::Widens) => slip::of_field(&own, is_real, subject).is_some(),
                (true, Forgiving::Narrows) => slip::of_negative_field(&own, is_real, subject).is_none(),
                (holds, _) => holds,
            }));
        has_changed = true;
    }
    for (_, relative) in &mut conditions.relatives {
        has_changed |= forgive(relative, how, store);
    }
    for alternative in &mut conditions.alternatives {
        has_changed |= forgive(alternative, how, store);
    }
    for exception in &mut conditions.exceptions {
        has_changed |= forgive(exception, how.inside_except(), store);
    }
    has_changed
}

/// The slip by whose forgiving the verdict on `subject` changes.
fn slip_in<'a>(conditions: &'a Conditions, how: Forgiving, subject: Subject<'a>) -> Option<Slip<'a>> {
    let (store, mut lenient) = (subject.store, conditions.clone());
    forgive(&mut lenient, how, store);
    if Judge::new(&lenient).matches(&lenient, subject) == Judge::new(conditions).matches(conditions, subject)
    {
        return None;
    }
    let mut found = None;
    for condition in conditions.sites.iter().filter(|_| how == Forgiving::Widens) {
        found = found.or(slip::of_site(
            condition,
            slip::is_real_site(condition, conditions.noun, store),
            subject.metadata(),
        ));
    }
    for condition in &conditions.fields {
        let is_real = slip::is_real_field(condition, store);
        found = found.or(match (conditions.field_holds(condition, subject), how) {
            (false, Forgiving::Widens) => slip::of_field(condition, is_real, subject),
            (true, Forgiving::Narrows) => slip::of_negative_field(condition, is_real, subject),
            _ => None,
        });
    }
    for alternative in &conditions.alternatives {
        found = found.or(slip_in(alternative, how, subject));
    }
    for exception in &conditions.exceptions {
        found = found.or(slip_in(exception, how.inside_except(), subject));
    }
    for (relation, other) in &conditions.relatives {
        for relative in relation.candidates(subject) {
            if found.is_none() {
                found = slip_in(other, how, relative);
            }
        }
    }
    found
}
