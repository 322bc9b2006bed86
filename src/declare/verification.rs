//! Turns answers and warnings into a verdict: on one assertion, or on a scope as it ends.

use super::owner::{Checked, Ledger, Owner, add_new};
use super::printing::print_once;
use crate::fail::fail;
use crate::settings::Severity;
use crate::text::counted;
use crate::verdict::lint::{Warning, lint_assertion, lint_instrumentation};
use crate::verdict::report::{Failure, Finding, MOST_EXPLAINED, early_return};
use crate::verdict::{Evaluation, Evidence, Occasion, View};

impl Owner {
    /// Whether it holds. If so and `occasion` is `Asked`, the lints look at it too.
    pub(super) fn check(
        &self,
        evaluation: &Evaluation,
        headline: &str,
        occasion: Occasion,
    ) -> Result<(), Failure> {
        if self.has_moved() {
            return Ok(());
        }
        self.read(|view| {
            if evaluation.answer(view) != Some(true) {
                return Err(self.failure(evaluation, headline, view, occasion));
            }
            if occasion != Occasion::Asked || !evaluation.is_an_absence() {
                return Ok(());
            }
            let facts = self.facts();
            let evidence = &Evidence::new(view, facts.as_ref(), occasion);
            let found = lint_assertion(evaluation, evidence);
            let is_left_to_scope = found.is_empty()
                || self.with_ledger(|ledger| add_new(&mut ledger.checked.warnings, &found)).is_some();
            if is_left_to_scope {
                Ok(())
            } else {
                self.conclude(Vec::new(), &[], &self.graded(found), evidence)
            }
        })
    }

    pub(super) fn failure(
        &self,
        evaluation: &Evaluation,
        headline: &str,
        view: &View<'_>,
        occasion: Occasion,
    ) -> Failure {
        let facts = self.facts();
        let evidence = &Evidence::new(view, facts.as_ref(), occasion);
        let earlier = self.with_ledger(|ledger| ledger.checked.clone()).unwrap_or_default();
        evaluation.failure(headline, &self.all_warnings(earlier, &[], evidence), evidence)
    }

    /// Calls `examine` with all that a lint or a report may look at.
    pub(super) fn examine<R>(&self, occasion: Occasion, examine: impl FnOnce(&Evidence<'_>) -> R) -> R {
        let facts = self.facts();
        self.read(|view| examine(&Evidence::new(view, facts.as_ref(), occasion)))
    }

    /// What the scope would warn of if it ended now.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let ledger = self.with_ledger(|it| (it.checked.clone(), it.mandatory.clone()));
        let (earlier, mandatory) = ledger.unwrap_or_default();
        self.examine(Occasion::Dropped, |evidence| {
            let held: Vec<_> = mandatory
                .iter()
                .map(|(it, _)| &**it)
                .filter(|it| it.answer(&evidence.view()) == Some(true))
                .collect();
            self.all_warnings(earlier, &held, evidence)
        })
    }

    pub(crate) fn verify(&self, ledger: Ledger, occasion: Occasion) -> Result<(), Failure> {
        self.examine(occasion, |evidence| {
            let (held, mut findings) = answer_all(&ledger, evidence);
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
            if let Some(((used_at, title), incomplete)) = ledger.unsound_use.zip(evidence.incomplete) {
                headlines.push("an incomplete trace was used".to_owned());
                let mut finding = Finding::new(used_at, title);
                finding.add_incomplete(incomplete, evidence);
                findings.push(finding);
            }
            let verdict = self.conclude(
                headlines,
                &findings,
                &self.all_warnings(ledger.checked.clone(), &held, evidence),
                evidence,
            );
            if verdict.is_err() {
                self.note_shown(&evidence.whole);
            }
            verdict
        })
    }

    /// What a test that is panicking has yet to be told. `None` if there is nothing.
    pub(crate) fn aftermath(&self, ledger: &Ledger) -> Option<Failure> {
        self.examine(Occasion::Panicking, |evidence| {
            let evidence = &Evidence { is_trace_shown: self.has_shown(&evidence.view()), ..evidence.clone() };
            let (_, findings) = answer_all(ledger, evidence);
            let headline = match findings.len() {
                0 if evidence.is_trace_shown => return None,
                0 => "the test panicked".to_owned(),
                unmet => format!(
                    "the test panicked with {unmet} of {} mandatory assertions unmet",
                    ledger.mandatory.len()
                ),
            };
            let warnings = if evidence.is_trace_shown {
                Vec::new()
            } else {
                self.all_warnings(ledger.checked.clone(), &[], evidence)
            };
            self.note_shown(&evidence.whole);
            Some(Failure::new(&headline, &findings, &warnings, evidence))
        })
    }

    #[track_caller]
    pub(crate) fn fail(&self, failure: &Failure) -> ! {
        self.read(|view| self.note_shown(&view.whole));
        fail(failure.to_string())
    }

    fn all_warnings(
        &self,
        Checked { mut warnings, searches }: Checked,
        held: &[&Evaluation],
        evidence: &Evidence<'_>,
    ) -> Vec<Warning> {
        for search in &searches {
            add_new(&mut warnings, &search.warnings(evidence));
        }
        if evidence.is_scope() {
            held.iter().for_each(|evaluation| add_new(&mut warnings, &lint_assertion(evaluation, evidence)));
            add_new(&mut warnings, &lint_instrumentation(evidence));
        }
        self.graded(warnings)
    }

    /// Leaves out those that are allowed, and puts the denied first.
    fn graded(&self, mut warnings: Vec<Warning>) -> Vec<Warning> {
        let Some(settings) = self.settings() else { return Vec::new() };
        warnings.retain(|warning| settings.severity(warning.lint()) != Severity::Allow);
        warnings
            .iter_mut()
            .for_each(|warning| warning.is_denied = settings.severity(warning.lint()) == Severity::Deny);
        let (mut denied, others): (Vec<_>, Vec<_>) =
            warnings.into_iter().partition(|warning| warning.is_denied);
        denied.extend(others);
        denied
    }

    /// A failure holds the warnings. Without one they are printed.
    fn conclude(
        &self,
        mut headlines: Vec<String>,
        findings: &[Finding],
        warnings: &[Warning],
        evidence: &Evidence<'_>,
    ) -> Result<(), Failure> {
        let denied = warnings.iter().filter(|warning| warning.is_denied).count();
        if denied > 0 {
            headlines.push(counted(denied, "denied warning"));
        }
        if !headlines.is_empty() {
            return Err(Failure::new(&headlines.join("; "), findings, warnings, evidence));
        }
        if self.settings().is_some_and(|it| !it.is_quiet) {
            warnings.iter().for_each(print_once);
        }
        Ok(())
    }
}

/// The mandatory assertions that hold, and a finding for each other one.
fn answer_all<'a>(ledger: &'a Ledger, evidence: &Evidence<'_>) -> (Vec<&'a Evaluation>, Vec<Finding>) {
    let (mut held, mut findings) = (Vec::new(), Vec::new());
    for (evaluation, declared_after) in &ledger.mandatory {
        if evaluation.answer(&evidence.view()) == Some(true) {
            held.push(&**evaluation);
            continue;
        }
        let mut finding = evaluation.finding(evidence, findings.len() < MOST_EXPLAINED);
        let follows_the_code =
            *declared_after > evidence.whole.start && *declared_after == evidence.whole.end;
        if evidence.occasion == Occasion::Dropped && !follows_the_code {
            early_return(&mut finding);
        }
        findings.push(finding);
    }
    (held, findings)
}
