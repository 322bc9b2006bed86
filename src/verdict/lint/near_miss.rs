//! Finds an assertion that something did not happen, which holds only by a slip in its matcher.
//!
//! A matcher that can match nothing makes a test that cannot fail. So this tries each likely correction,
//! and warns if the assertion would fail with it.

use std::panic::{AssertUnwindSafe, Location, catch_unwind};

use rustc_hash::FxHashSet;

use super::warning::Warning;
use crate::expect::{
    Claim, Conditions, CountClaim, Criterion, FieldCondition, Noun, Pattern, SiteCondition, Times,
};
use crate::settings::Lint;
use crate::store::{MESSAGE, Subject};
use crate::text::quote;
use crate::verdict::Evidence;
use crate::verdict::check::{Check, CountCheck};
use crate::verdict::matching::Judge;
use crate::verdict::report::{is_a_slip_for, located};

const ERROR: &str = "error";

/// A matcher with one slip put right.
struct Correction {
    conditions: Conditions,
    cause: String,
    remedy: String,
}

pub(super) fn find(claim: Claim<'_>, declared_at: &Location<'_>, evidence: &Evidence<'_>) -> Option<Warning> {
    let Claim::Count(claim) = claim else { return None };
    // `each` says that there was no match which breaks it.
    let none = vec![Criterion::Count(claim.conditions.noun.birth(), Times::Exactly(0))];
    let mut breakers = claim.each.iter().map(|it| CountClaim {
        conditions: claim.conditions.except(it),
        criteria: none.clone(),
        each: Vec::new(),
    });
    find_in(claim, declared_at, evidence)
        .or_else(|| breakers.find_map(|it| find_in(&it, declared_at, evidence)))
}

fn find_in(claim: &CountClaim, declared_at: &Location<'_>, evidence: &Evidence<'_>) -> Option<Warning> {
    corrections(&claim.conditions, evidence).into_iter().find_map(
        |Correction { conditions, cause, remedy }| {
            // The correction shows a predicate values that the assertion never did.
            let found = catch_unwind(AssertUnwindSafe(|| breaker(claim, conditions, evidence))).ok()??;
            let warning = Warning::of_assertion(
                Lint::NearMiss,
                declared_at,
                format_args!("this assertion holds only because {cause}"),
            );
            Some(warning.note(format_args!("it misses {}", located(found))).help(remedy))
        },
    )
}

/// What only `corrected` matches, if the claim fails by that.
fn breaker<'a>(claim: &CountClaim, corrected: Conditions, evidence: &Evidence<'a>) -> Option<Subject<'a>> {
    let criteria = claim.criteria.iter().copied().filter(|it| it.is_an_absence()).collect();
    let mut check = CountCheck::new(CountClaim { conditions: corrected.clone(), criteria, each: Vec::new() });
    if check.advance(evidence.store, &evidence.window) {
        return None;
    }
    let (mut theirs, mut ours) = (Judge::new(&claim.conditions), Judge::new(&corrected));
    let subjects = evidence.store.steps(evidence.window.clone()).map(|step| evidence.subject(step.subject));
    let mut candidates = subjects.filter(|it| it.as_span().is_some() == (corrected.noun == Noun::Span));
    candidates.find(|&it| ours.matches(&corrected, it) && !theirs.matches(&claim.conditions, it))
}

fn corrections(conditions: &Conditions, evidence: &Evidence<'_>) -> Vec<Correction> {
    let mut found = Vec::new();
    let mut add = |change: &dyn Fn(&mut Conditions), cause, remedy| {
        let mut conditions = conditions.clone();
        change(&mut conditions);
        found.push(Correction { conditions, cause, remedy });
    };
    for (index, condition) in conditions.sites.iter().enumerate() {
        for (right, cause, remedy) in of_site(condition, conditions.noun, evidence) {
            add(&|it| it.sites[index] = right.clone(), cause, remedy);
        }
    }
    for (index, condition) in conditions.fields.iter().enumerate() {
        for (right, cause, remedy) in of_field(condition, conditions.noun, evidence) {
            add(&|it| it.fields[index] = right.clone(), cause, remedy);
        }
    }
    // `#[instrument(err)]` logs such events.
    if let Some((index, pattern)) = conditions
        .message()
        .filter(|(_, it)| it.looks_for_text() && field_names(evidence).any(|name| name == ERROR))
    {
        let in_error = |it: &mut Conditions| {
            it.fields[index] = FieldCondition::Has(ERROR.to_owned(), pattern.clone());
            it.fields.push(FieldCondition::Lacks(MESSAGE.to_owned()));
        };
        let cause = "the text is in the field `error`, and the event has no message";
        let remedy = "use `any_event().with_any_field(..)`, which searches the message and every field";
        add(&in_error, cause.to_owned(), remedy.to_owned());
    }
    for (index, alternative) in conditions.alternatives.iter().enumerate() {
        for Correction { conditions: right, cause, remedy } in corrections(alternative, evidence) {
            add(&|it| it.alternatives[index] = right.clone(), cause, remedy);
        }
    }
    // A slip in what an exception must not have makes it take in everything.
    for (index, exception) in conditions.exceptions.iter().enumerate() {
        let lacks = exception.fields.iter().enumerate().filter(|(_, it)| {
            matches!(it, FieldCondition::Lacks(_))
                || matches!(it, FieldCondition::Has(_, pattern) if pattern.is_negative())
        });
        for (field, condition) in lacks {
            for (right, cause, remedy) in of_field(condition, conditions.noun, evidence) {
                add(&|it| it.exceptions[index].fields[field] = right.clone(), cause, remedy);
            }
        }
    }
    for (index, (_, relative)) in conditions.relatives.iter().enumerate() {
        for Correction { conditions: right, cause, remedy } in corrections(relative, evidence) {
            add(&|it| it.relatives[index].1 = right.clone(), cause, remedy);
        }
    }
    found
}

/// Each with its cause and its remedy.
type Corrected<T> = Vec<(T, String, String)>;

fn of_site(condition: &SiteCondition, noun: Noun, evidence: &Evidence<'_>) -> Corrected<SiteCondition> {
    let callsites = || evidence.store.sites().iter().map(|site| site.metadata);
    // A prefix is compared with as many segments as it has.
    let cut = |prefix: &str, path: &'static str| {
        path.match_indices("::").nth(prefix.matches("::").count()).map_or(path, |(end, _)| &path[..end])
    };
    match condition {
        SiteCondition::Name(name) if noun == Noun::Span => {
            respellings(name, evidence.span_names(), SiteCondition::Name)
        }
        SiteCondition::Target(target) => {
            respellings(target, callsites().map(|it| it.target()), SiteCondition::Target)
        }
        SiteCondition::UnderTarget(prefix) => {
            respellings(prefix, callsites().map(|it| cut(prefix, it.target())), SiteCondition::UnderTarget)
        }
        SiteCondition::InModule(prefix) => respellings(
            prefix,
            callsites().filter_map(|it| Some(cut(prefix, it.module_path()?))),
            SiteCondition::InModule,
        ),
        SiteCondition::Declares(name) => respellings(name, field_names(evidence), SiteCondition::Declares),
        _ => Vec::new(),
    }
}

fn of_field(condition: &FieldCondition, noun: Noun, evidence: &Evidence<'_>) -> Corrected<FieldCondition> {
    match condition {
        FieldCondition::Has(name, pattern) if name == MESSAGE && noun == Noun::Event => {
            match pattern.text() {
                Some(text) if pattern.is_exact_text() => {
                    respellings(text, evidence.sample_messages(), |right| {
                        FieldCondition::Has(name.clone(), right.into())
                    })
                }
                _ => Vec::new(),
            }
        }
        FieldCondition::Has(name, pattern) => {
            let mut found =
                respellings(name, field_names(evidence), |right| FieldCondition::Has(right, pattern.clone()));
            found.extend(retypings(pattern, |right| FieldCondition::Has(name.clone(), right)));
            found
        }
        FieldCondition::Any(pattern) => retypings(pattern, FieldCondition::Any),
        FieldCondition::Lacks(name) => respellings(name, field_names(evidence), FieldCondition::Lacks),
        FieldCondition::NoOthers | FieldCondition::Line(_) => Vec::new(),
    }
}

fn field_names<'a>(evidence: &Evidence<'a>) -> impl Iterator<Item = &'static str> + use<'a> {
    evidence.store.sites().iter().flat_map(|site| site.field_names.iter().copied())
}

/// None if `written` occurs too: then it is a real name.
fn respellings<'a, T>(
    written: &str,
    recorded: impl Iterator<Item = &'a str>,
    condition: impl Fn(String) -> T,
) -> Corrected<T> {
    let mut seen = FxHashSet::default();
    let recorded: Vec<_> = recorded.filter(|&name| seen.insert(name)).collect();
    if seen.contains(written) {
        return Vec::new();
    }
    let correct = |right: &str| {
        let cause = format!("it says {} where the code says {}", quote(written), quote(right));
        let is_a_package = written.contains('-') && written.replace('-', "_") == right;
        let why = if is_a_package { ": in a module path, a package's `-` is `_`" } else { "" };
        (condition(right.to_owned()), cause, format!("write {}{why}", quote(right)))
    };
    recorded.into_iter().filter(|right| is_a_slip_for(written, right)).map(correct).collect()
}

fn retypings<T>(pattern: &Pattern, condition: impl Fn(Pattern) -> T) -> Corrected<T> {
    let correct = |right: Pattern| {
        let cause = format!("it says {pattern} where the value's type needs {right}");
        let remedy = format!("write the pattern as {right}");
        (condition(right), cause, remedy)
    };
    pattern.in_other_types().into_iter().map(correct).collect()
}
