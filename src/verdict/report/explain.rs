//! Puts the outcome of one check into words, by handing it to the file for its kind.

use super::finding::Finding;
use super::{counts, each, grouped, leaks, sequence, timeline};
use crate::verdict::Evidence;
use crate::verdict::check::{Outcome, UnlistedStep};
use crate::verdict::matching::matches_with_counts;

/// Adds to `finding` why the assertion does not hold.
pub(crate) fn explain(
    outcome: &Outcome<'_>,
    forgotten: &Forgotten,
    evidence: &Evidence<'_>,
    finding: &mut Finding,
) {
    match outcome {
        Outcome::Count { expectation, total, violations } => {
            counts::explain(expectation, total, &forgotten.lines, evidence, finding);
            for (index, violations) in violations.iter().enumerate() {
                let lines = forgotten.violators.get(index).map_or(&[][..], Vec::as_slice);
                each::explain(violations, total.matches(), lines, evidence, finding);
            }
            timeline::of_expectation(expectation, evidence, finding);
        }
        Outcome::Grouped(outcome) => {
            grouped::explain(outcome, evidence, finding);
            match &outcome.counts {
                Some(counts) => explain(counts, forgotten, evidence, finding),
                None => timeline::of_expectation(outcome.expectation, evidence, finding),
            }
        }
        Outcome::Sequence(expected, progress) => {
            sequence::explain(expected, progress, None, &forgotten.lines, evidence, finding)
        }
        Outcome::SequencePerSpan(expected, found) => {
            sequence::explain_per_span(expected, found, evidence, finding)
        }
        Outcome::EachSatisfies { others, matches, rejected } => {
            explain(others, forgotten, evidence, finding);
            for rejected in *rejected {
                each::explain_closure(rejected, *matches, evidence, finding);
            }
        }
        Outcome::Secret(found) => leaks::explain(found, &forgotten.lines, evidence, finding),
        Outcome::WholeTrace(rule, lines) => {
            finding.lines.extend(lines.iter().cloned());
            finding.needs_the_trace = rule.needs_the_trace_shown();
        }
    }
}

/// The lines of one assertion's report that name spans or events which a registry has forgotten. They are worded just
/// before it forgets, so that a report can still say what made the assertion fail.
#[derive(Default)]
pub(crate) struct Forgotten {
    /// The matches that were too many, the step that ended a sequence, or the leaks of a secret.
    lines: Vec<String>,
    /// For each matcher given to `each`, the matches that violate it.
    violators: Vec<Vec<String>>,
}

impl Forgotten {
    /// Words what is at fault among the steps that are about to be forgotten.
    pub(crate) fn add(&mut self, outcome: &Outcome<'_>, evidence: &Evidence<'_>) {
        // The first offenders are the ones to keep, for as long as the assertion fails.
        let keep_first = |lines: &mut Vec<String>, has_failed: bool, list: &dyn Fn() -> Vec<String>| {
            if !has_failed {
                lines.clear();
            } else if lines.is_empty() {
                *lines = list();
            }
        };
        match outcome {
            Outcome::Count { expectation, total, violations } => {
                let (matcher, criteria) = (&expectation.matcher, &expectation.criteria);
                keep_first(&mut self.lines, criteria.iter().any(|it| it.compare(total).is_gt()), &|| {
                    let matches = matches_with_counts(matcher, evidence.store, &evidence.window);
                    counts::list_matches(matcher, criteria, total, &matches).0
                });
                self.violators.resize(violations.len(), Vec::new());
                for (lines, violations) in self.violators.iter_mut().zip(violations) {
                    keep_first(lines, violations.count > 0, &|| each::list(violations, evidence).0);
                }
            }
            Outcome::Sequence(_, progress) => {
                if let Some(UnlistedStep::At(step)) = progress.unlisted {
                    self.lines = vec![sequence::describe_step(evidence.store, step)];
                }
            }
            Outcome::Secret(found) => self.lines.append(&mut leaks::list(found, evidence)),
            // A registry refuses `per`, peaks, gaps, closures and contracts.
            Outcome::Grouped(_)
            | Outcome::SequencePerSpan(..)
            | Outcome::EachSatisfies { .. }
            | Outcome::WholeTrace(..) => {}
        }
    }
}
