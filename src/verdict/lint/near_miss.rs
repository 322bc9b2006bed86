//! Finds an assertion that something did not happen, which holds only by a slip in its matcher.
//!
//! A matcher that can match nothing makes a test that cannot fail. So this forgives every slip, and warns
//! if the assertion then fails.

use std::panic::{AssertUnwindSafe, Location, catch_unwind};

use super::warning::Warning;
use crate::expect::CountClaim;
use crate::settings::Lint;
use crate::verdict::Evidence;
use crate::verdict::check::check_of;
use crate::verdict::matching::{Forgiving, forgive, near_miss};
use crate::verdict::report::{cause_and_remedy, located};

pub(super) fn find(
    claim: &CountClaim,
    declared_at: &Location<'_>,
    evidence: &Evidence<'_>,
) -> Option<Warning> {
    // `each` says that there was no match which breaks it.
    let mut absent = vec![claim.conditions.clone()];
    if let Some(per) = &claim.per {
        absent.insert(0, per.clone());
    }
    for wanted in &claim.each {
        absent.push(claim.conditions.except(wanted));
    }
    let (missed, slip) =
        absent.iter().rev().find_map(|it| near_miss(it, evidence.store, &evidence.window))?;
    if catch_unwind(AssertUnwindSafe(|| holds_if_forgiven(claim, evidence))).unwrap_or(true) {
        return None;
    }
    let (cause, remedy) = cause_and_remedy(&slip);
    let warning = Warning::of_assertion(
        Lint::NearMiss,
        declared_at,
        format_args!("this assertion holds only because {cause}"),
    );
    Some(warning.note(format_args!("it misses {}", located(missed))).help(remedy))
}

fn holds_if_forgiven(claim: &CountClaim, evidence: &Evidence<'_>) -> bool {
    let mut lenient = claim.clone();
    lenient.criteria.retain(|it| it.is_an_absence());
    lenient.gaps.clear();
    forgive(&mut lenient.conditions, Forgiving::Widens, evidence.store);
    if let Some(per) = &mut lenient.per {
        forgive(per, Forgiving::Widens, evidence.store);
    }
    for wanted in &mut lenient.each {
        forgive(wanted, Forgiving::Narrows, evidence.store);
    }
    check_of(lenient).advance(evidence.store, &evidence.window)
}
