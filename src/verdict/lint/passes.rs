//! Runs the lints: three on an assertion that has held, and four on the instrumentation.

use super::warning::Warning;
use super::{duplicate_field, lost_parent, misnested_guard, near_miss, secret_field, unseen_work, vacuous};
use crate::expect::Claim;
use crate::verdict::report::is_downloaded;
use crate::verdict::{Evaluation, Evidence};

pub(crate) fn lint_assertion(evaluation: &Evaluation, evidence: &Evidence<'_>) -> Vec<Warning> {
    let declared_at = evaluation.declared_at;
    evaluation.with_claim(evidence, |claim, evidence, is_worth_reading| {
        if claim.absences().is_empty() || !evidence.is_scope() {
            return Vec::new();
        }
        let unseen = unseen_work::find(claim, declared_at, evidence);
        let slip = match claim {
            Claim::Count(claim) if is_worth_reading => near_miss::find(claim, declared_at, evidence)
                .or_else(|| vacuous::find(claim, declared_at, evidence)),
            _ => None,
        };
        [slip, unseen].into_iter().flatten().collect()
    })
}

/// Only `UnseenWork`, for an absence that was merely asked about.
pub(crate) fn lint_blindness(evaluation: &Evaluation, evidence: &Evidence<'_>) -> Option<Warning> {
    evaluation
        .with_claim(evidence, |claim, evidence, _| unseen_work::find(claim, evaluation.declared_at, evidence))
}

/// Likewise only `NearMiss`.
pub(crate) fn lint_slip(evaluation: &Evaluation, evidence: &Evidence<'_>) -> Option<Warning> {
    evaluation.with_claim(evidence, |claim, evidence, _| match claim {
        Claim::Count(claim) => near_miss::find(claim, evaluation.declared_at, evidence),
        _ => None,
    })
}

pub(crate) fn lint_instrumentation(evidence: &Evidence<'_>) -> Vec<Warning> {
    let misuses = evidence.facts.map_or(&[][..], |facts| &facts.misuses);
    let mut warnings = Vec::new();
    for incident in misuses.iter().filter(|incident| !is_downloaded(incident.callsite)) {
        warnings.extend(lost_parent::find(incident).or_else(|| misnested_guard::find(incident)));
    }
    for (index, site) in evidence.store.callsites().iter().enumerate() {
        if (duplicate_field::is_suspect(site) || secret_field::is_suspect(site))
            && !is_downloaded(site.metadata)
        {
            warnings.extend(duplicate_field::find(index, evidence));
            warnings.extend(secret_field::find(index, evidence));
        }
    }
    warnings
}
