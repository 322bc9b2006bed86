//! Finds an assertion that something did not happen, which could not have failed.
//!
//! It asks for a span around its subject that never was, or for a field that the span does not have. So
//! it stays green after a rename. The fix is to name what the code has.

use std::panic::{AssertUnwindSafe, Location, catch_unwind};

use super::warning::Warning;
use crate::expect::{Conditions, CountClaim, FieldCondition, Noun, Relation};
use crate::settings::Lint;
use crate::store::Window;
use crate::text::quote;
use crate::verdict::Evidence;
use crate::verdict::matching::Judge;

struct Reason {
    cause: String,
    remedy: String,
}

pub(super) fn find(
    claim: &CountClaim,
    declared_at: &Location<'_>,
    evidence: &Evidence<'_>,
) -> Option<Warning> {
    if !claim.needs_no_match() {
        return None;
    }
    let reason = |branch: &Conditions| {
        empty_range(branch)
            .or_else(|| undeclared_field(branch, evidence))
            .or_else(|| missing_relative(branch, evidence))
    };
    // This shows a predicate values that the assertion never did.
    let Reason { cause, remedy } =
        catch_unwind(AssertUnwindSafe(|| in_each_branch(&claim.conditions, &reason))).ok()??;
    let headline = format!("this assertion could not have failed: {cause}");
    Some(Warning::of_assertion(Lint::Vacuous, declared_at, headline).help(remedy))
}

/// That of the last alternative, if each has one.
fn in_each_branch(conditions: &Conditions, reason: &dyn Fn(&Conditions) -> Option<Reason>) -> Option<Reason> {
    let mut last = None;
    for branch in conditions.branches() {
        last = Some(reason(branch)?);
    }
    last
}

fn empty_range(branch: &Conditions) -> Option<Reason> {
    branch.fields.iter().any(|it| matches!(it, FieldCondition::Lasting(range) if range.is_empty())).then(
        || Reason {
            cause: "the range given to `lasting` is empty".to_owned(),
            remedy: "for one exact duration, write `it..=it`".to_owned(),
        },
    )
}

fn undeclared_field(branch: &Conditions, evidence: &Evidence<'_>) -> Option<Reason> {
    for (_, relative) in &branch.relatives {
        if let Some(reason) = in_each_branch(relative, &|it| undeclared_field(it, evidence)) {
            return Some(reason);
        }
    }
    let name = branch.span_name().filter(|name| evidence.knows_span(name))?;
    let is_declared = |field: &str| {
        evidence
            .store
            .callsites()
            .iter()
            .any(|site| site.metadata.name() == name && site.field_names.contains(&field))
    };
    branch.fields.iter().find_map(|condition| match condition {
        FieldCondition::Has(field, _) if !is_declared(field) => Some(Reason {
            cause: format!("no span named {} declares the field {}", quote(name), quote(field)),
            remedy: format!(
                "name a field that it has, or declare `{field} = tracing::field::Empty` for `record`; to forbid the field, use `with_span_field`"
            ),
        }),
        _ => None,
    })
}

fn missing_relative(branch: &Conditions, evidence: &Evidence<'_>) -> Option<Reason> {
    let ever = evidence.store.start()..evidence.window.end;
    let is_missing = |(relation, other): &&(Relation, Conditions)| {
        *relation != Relation::Cause && !has_match(other, &ever, evidence)
    };
    let (_, missing) = branch.relatives.iter().find(is_missing)?;
    let anywhere = Conditions { relatives: Vec::new(), ..branch.clone() };
    has_match(&anywhere, &evidence.window, evidence).then(|| Reason {
        cause: format!(
            "{} was recorded, but no {}",
            anywhere.nested(),
            missing.to_string().trim_start_matches("any ")
        ),
        remedy:
            "name the span that the code has now; if that rightly did not run, assert that it was not created"
                .to_owned(),
    })
}

fn has_match(conditions: &Conditions, window: &Window, evidence: &Evidence<'_>) -> bool {
    let mut judge = Judge::new(conditions);
    evidence.store.steps(window.clone()).any(|step| {
        let subject = evidence.subject(step.subject);
        subject.as_span().is_some() == (conditions.noun == Noun::Span) && judge.matches(conditions, subject)
    })
}
