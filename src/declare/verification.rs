//! Turns answers and warnings into a verdict: on one assertion when it is asked, or on a whole scope as it ends.

use std::fmt::Display;
use std::panic::Location;
use std::slice;
use std::sync::Arc;

use super::ledger::{Ledger, Mandatory};
use super::owner::Owner;
use super::printing::{has_shown, note_shown, print_once};
use crate::fail::fail_at;
use crate::settings::{Settings, Severity};
use crate::text::counted;
use crate::verdict::lint::{self, PassedAssertion, Warning};
use crate::verdict::report::{Failure, Finding, MOST_EXPLAINED, early_return};
use crate::verdict::{Evaluation, Evidence, Occasion, View};

/// Checks one assertion, and gives a report that starts with `headline` unless it holds.
pub(super) fn check(
    owner: &Owner,
    evaluation: &Evaluation,
    headline: &str,
    occasion: Occasion,
) -> Result<(), Failure> {
    if owner.runs_in_another_process() {
        return Ok(());
    }
    owner.read(|view| {
        if evaluation.answer(view) != Some(true) {
            return Err(failure_of(owner, evaluation, headline, view, occasion));
        }
        if occasion != Occasion::Asked || !evaluation.concerns_the_lints() || !owner.is_scope() {
            return Ok(());
        }
        // If the scope has ended already, nobody would run the lints later.
        let Err(held) = keep_for_lints(owner, evaluation, view, occasion) else { return Ok(()) };
        let evidence = Evidence::new(view, held.facts.as_ref(), occasion);
        conclude(owner, Vec::new(), &[], &evidence, &|least| {
            lints(owner, least, &|it, _| it.on_assertions(slice::from_ref(&held), &evidence))
        })
    })
}

/// Whether an assertion holds, in which case `if_it_holds` is called. Having no answer fails the test at `asked_at`.
pub(super) fn try_answer(
    owner: &Owner,
    evaluation: &Evaluation,
    asked_at: &Location<'_>,
    if_it_holds: &mut dyn FnMut(&View<'_>),
) -> bool {
    let answer = owner.read(|view| match evaluation.answer(view) {
        Some(true) => {
            if_it_holds(view);
            Ok(true)
        }
        Some(false) => Ok(false),
        None => Err(failure_of(owner, evaluation, "assertion cannot be checked", view, Occasion::Asked)),
    });
    match answer {
        Ok(holds) => holds,
        Err(failure) => fail_with(owner, &failure, asked_at),
    }
}

/// Leaves an assertion that has just held with the scope, for the lints. It is given back if the scope has ended.
pub(super) fn keep_for_lints(
    owner: &Owner,
    evaluation: &Evaluation,
    view: &View<'_>,
    occasion: Occasion,
) -> Result<(), Arc<PassedAssertion>> {
    let held = Arc::new(evaluation.as_held(view, occasion, owner.facts_for_lints()));
    owner.with_ledger(|ledger| _ = ledger.held.insert(evaluation.number, held.clone())).ok_or(held)
}

/// Verifies all that the `ledger` of a scope holds, as that ends.
pub(crate) fn verify(owner: &Owner, ledger: Ledger, occasion: Occasion) -> Result<(), Failure> {
    judge(owner, &ledger, occasion)?;
    #[cfg(feature = "contract")]
    for (contract, declared_at) in &ledger.to_update {
        update_contract(owner, contract, declared_at)?;
    }
    Ok(())
}

/// Adds what the scope has recorded to the file of `contract`, and prints what was new.
#[cfg(feature = "contract")]
pub(super) fn update_contract(
    owner: &Owner,
    contract: &crate::contract::Contract,
    declared_at: &Location<'_>,
) -> Result<(), Failure> {
    let added = owner.read(|view| contract.update(view.store, &view.whole)).map_err(|lines| {
        let findings = [Finding::without_trace(declared_at, contract, lines)];
        owner.examine(Occasion::Asked, |evidence| {
            Failure::new("the update failed", &findings, &[""; 0], evidence)
        })
    })?;
    if !added.is_empty() && owner.settings().is_some_and(|settings| !settings.is_quiet) {
        crate::capture::process::print_past_capture(&format!(
            "note: updated {contract}, and added:\n  {}",
            added.join("\n  ")
        ));
    }
    Ok(())
}

fn judge(owner: &Owner, ledger: &Ledger, occasion: Occasion) -> Result<(), Failure> {
    owner.examine(occasion, |evidence| {
        let (held, mut findings) = answer_all(&ledger.mandatory, evidence);
        let mut headlines = Vec::new();
        if !findings.is_empty() {
            headlines.push(format!(
                "{} of {} mandatory assertions failed",
                findings.len(),
                ledger.mandatory.len()
            ));
        }
        if !ledger.never_ended.is_empty() {
            headlines.push(format!("{} never ended", counted(ledger.never_ended.len(), "assertion")));
            findings.extend(ledger.never_ended.iter().map(|line| Finding::never_ended(line)));
        }
        if let Some(((used_at, title), why)) = ledger.use_of_incomplete_trace.zip(evidence.incomplete) {
            headlines.push("an incomplete trace was used".to_owned());
            let mut finding = Finding::new(used_at, title);
            finding.add_incomplete(why, evidence);
            findings.push(finding);
        }
        if let Some((threads, required_at)) =
            ledger.required_threads.iter().find(|(it, _)| !owner.records(*it))
        {
            headlines.push("the scope does not record the threads that it requires".to_owned());
            findings.push(threads.finding(required_at));
        }
        let held = [ledger.held(), held, abandoned(&ledger.unfinished_waits, evidence)].concat();
        conclude(owner, headlines, &findings, evidence, &|least| all_warnings(owner, least, &held, evidence))
            .inspect_err(|_| note_shown(owner, &evidence.whole))
    })
}

/// The report for a test that is panicking as its scope ends: the unmet assertions, and the trace. `None` if the
/// panic came from a report that has said all there is to say.
pub(crate) fn report_after_panic(owner: &Owner, ledger: &Ledger) -> Option<Failure> {
    owner.examine(Occasion::Panicking, |evidence| {
        let evidence = &Evidence { is_trace_shown: has_shown(owner, &evidence.view()), ..evidence.clone() };
        let (_, findings) = answer_all(&ledger.mandatory, evidence);
        let headline = match findings.len() {
            0 if evidence.is_trace_shown => return None,
            0 => "the test panicked".to_owned(),
            unmet => format!(
                "the test panicked with {unmet} of {} mandatory assertions unmet",
                ledger.mandatory.len()
            ),
        };
        let warnings = match evidence.is_trace_shown {
            true => Vec::new(),
            false => all_warnings(owner, Severity::Warn, &ledger.held(), evidence),
        };
        note_shown(owner, &evidence.whole);
        Some(Failure::new(&headline, &findings, &warnings, evidence))
    })
}

/// What the scope would warn of if it ended now.
pub(crate) fn warnings(owner: &Owner) -> Vec<Warning> {
    let (mut held, mandatory, waits) = owner
        .with_ledger(|ledger| (ledger.held(), ledger.mandatory.clone(), ledger.unfinished_waits.clone()))
        .unwrap_or_default();
    owner.examine(Occasion::Dropped, |evidence| {
        let holding = mandatory.iter().filter(|it| it.evaluation.answer(&evidence.view()) == Some(true));
        held.extend(holding.filter_map(|it| as_held(&it.evaluation, evidence)));
        held.extend(abandoned(&waits, evidence));
        all_warnings(owner, Severity::Warn, &held, evidence)
    })
}

/// Fails the test with `failure` as its message. `place` is the `file:line:column` in the user's code to point at.
#[track_caller]
pub(crate) fn fail_with(owner: &Owner, failure: &Failure, place: impl Display) -> ! {
    owner.read(|view| note_shown(owner, &view.whole));
    fail_at(place, failure.to_string())
}

/// The report of one assertion that does not hold, with the warnings that the scope has so far.
fn failure_of(
    owner: &Owner,
    evaluation: &Evaluation,
    headline: &str,
    view: &View<'_>,
    occasion: Occasion,
) -> Failure {
    let facts = owner.facts();
    let evidence = &Evidence::new(view, facts.as_ref(), occasion);
    let held = owner.with_ledger(|ledger| ledger.held()).unwrap_or_default();
    evaluation.failure(headline, &all_warnings(owner, Severity::Warn, &held, evidence), evidence)
}

/// Checks the mandatory assertions. It returns those that the lints should look at, and a finding for each that fails.
fn answer_all(mandatory: &[Mandatory], evidence: &Evidence<'_>) -> (Vec<Arc<PassedAssertion>>, Vec<Finding>) {
    let (mut held, mut findings) = (Vec::new(), Vec::new());
    for Mandatory { evaluation, declared_after } in mandatory {
        if evaluation.answer(&evidence.view()) == Some(true) {
            held.extend(as_held(evaluation, evidence));
            continue;
        }
        let mut finding = evaluation.finding(evidence, findings.len() < MOST_EXPLAINED);
        // If all steps came before the declaration, the test has not returned early between the two.
        let follows_the_code =
            *declared_after > evidence.whole.start && *declared_after == evidence.whole.end;
        if evidence.occasion == Occasion::Dropped && !follows_the_code {
            early_return(&mut finding);
        }
        findings.push(finding);
    }
    (held, findings)
}

fn as_held(evaluation: &Evaluation, evidence: &Evidence<'_>) -> Option<Arc<PassedAssertion>> {
    evaluation
        .concerns_the_lints()
        .then(|| Arc::new(evaluation.as_held(&evidence.view(), evidence.occasion, None)))
}

/// Those of the unfinished `waits` whose assertion does not hold, for the lints.
fn abandoned(waits: &[Arc<Evaluation>], evidence: &Evidence<'_>) -> Vec<Arc<PassedAssertion>> {
    let view = evidence.view();
    let unmet = waits.iter().filter(|evaluation| evaluation.answer(&view) != Some(true));
    unmet.map(|evaluation| Arc::new(evaluation.as_held(&view, Occasion::Abandoned, None))).collect()
}

/// The warnings about the `held` assertions and the instrumentation, of the lints with at least the severity `least`.
fn all_warnings(
    owner: &Owner,
    least: Severity,
    held: &[Arc<PassedAssertion>],
    evidence: &Evidence<'_>,
) -> Vec<Warning> {
    #[cfg(feature = "contract")]
    let evidence = &Evidence { contracts: &owner.contracts(), ..evidence.clone() };
    lints(owner, least, &|lints, settings| {
        let mut warnings = lints.on_assertions(held, evidence);
        if let Some(denied_at) = settings.denied_at.or(owner.opened_at()).filter(|_| settings.denies_a_lint())
        {
            lints.on_strict_scope(denied_at, evidence, &mut warnings);
        }
        warnings.append(&mut lints.on_instrumentation(evidence));
        warnings
    })
}

/// Has `run` run the lints with at least the severity `least`, and puts the denied warnings first. A registry has no
/// lints.
fn lints(
    owner: &Owner,
    least: Severity,
    run: &dyn Fn(&lint::Lints, &Settings) -> Vec<Warning>,
) -> Vec<Warning> {
    let Some(settings) = owner.settings() else { return Vec::new() };
    let mut warnings = run(&lint::select(&settings, least), &settings);
    warnings.sort_by_key(|warning| !warning.is_denied);
    warnings
}

/// Gives a report if there are `headlines` or denied warnings, and otherwise prints the warnings. `warnings_from` runs
/// the lints from the given severity up.
fn conclude(
    owner: &Owner,
    mut headlines: Vec<String>,
    findings: &[Finding],
    evidence: &Evidence<'_>,
    warnings_from: &dyn Fn(Severity) -> Vec<Warning>,
) -> Result<(), Failure> {
    // Under `SPAN_ASSERTIONS=quiet` a warning is seen only in a report, so a passing test runs only the denied lints.
    let is_quiet = owner.settings().is_none_or(|settings| settings.is_quiet);
    if is_quiet && headlines.is_empty() && warnings_from(Severity::Deny).is_empty() {
        return Ok(());
    }
    let warnings = warnings_from(Severity::Warn);
    let denied = warnings.iter().filter(|warning| warning.is_denied).count();
    if denied > 0 {
        headlines.push(counted(denied, "denied warning"));
    }
    if !headlines.is_empty() {
        let mut failure = Failure::new(&headlines.join("; "), findings, &warnings, evidence);
        failure.place = failure.place.or(warnings.first().map(Warning::exact_place));
        return Err(failure);
    }
    warnings.iter().for_each(print_once);
    Ok(())
}
