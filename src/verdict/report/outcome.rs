//! Words what a check has found.

use super::finding::Finding;
use super::{counts, each, leaks, sequence, shape, timeline};
use crate::verdict::Evidence;
use crate::verdict::check::{Intruder, Outcome};

/// The lines that one assertion's report would have had, worded before a registry forgot their steps.
#[derive(Default)]
pub(crate) struct Forgotten {
    lines: Vec<String>,
    /// For each matcher given to `each`.
    breaches: Vec<Vec<String>>,
}

impl Forgotten {
    pub(crate) fn take_in(&mut self, outcome: &Outcome<'_>, evidence: &Evidence<'_>) {
        let keep_first = |lines: &mut Vec<String>, has_failed: bool, list: &dyn Fn() -> Vec<String>| {
            if !has_failed {
                lines.clear();
            } else if lines.is_empty() {
                *lines = list();
            }
        };
        match outcome {
            Outcome::Count { claim, total, breaches } => {
                let is_exceeded = claim.criteria.iter().any(|criterion| criterion.compare(total).is_gt());
                keep_first(&mut self.lines, is_exceeded, &|| counts::offenders(claim, total, evidence));
                self.breaches.resize(breaches.len(), Vec::new());
                for (index, breach) in breaches.iter().enumerate() {
                    keep_first(&mut self.breaches[index], breach.count > 0, &|| {
                        each::list(breach, evidence).0
                    });
                }
            }
            Outcome::Sequence(_, progress) => {
                if let Some(Intruder::At(step)) = progress.intruder {
                    self.lines = vec![sequence::describe_step(evidence.store, step)];
                }
            }
            Outcome::Shape(_) => {}
            Outcome::Secret(found) => self.lines.append(&mut leaks::list(found, evidence)),
        }
    }
}

/// Says why the assertion does not hold.
pub(crate) fn explain(
    outcome: &Outcome<'_>,
    forgotten: &Forgotten,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    match outcome {
        Outcome::Count { claim, total, breaches } => {
            counts::explain(claim, total, &forgotten.lines, evidence, finding);
            for (index, breach) in breaches.iter().enumerate() {
                let lines = forgotten.breaches.get(index).map_or(&[][..], Vec::as_slice);
                each::explain(breach, total.subjects(), lines, evidence, finding);
            }
            timeline::of_claim(claim, evidence, finding);
        }
        Outcome::Shape(found) => {
            shape::explain(found, evidence, finding);
            match &found.sums {
                Some(sums) => explain(sums, forgotten, evidence, finding),
                None => timeline::of_claim(found.claim, evidence, finding),
            }
        }
        Outcome::Sequence(expected, progress) => {
            sequence::explain(expected, progress, &forgotten.lines, evidence, finding)
        }
        Outcome::Secret(found) => leaks::explain(found, &forgotten.lines, evidence, finding),
    }
}
