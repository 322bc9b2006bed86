//! Runs the lints of a list, without knowing any of them by name.

use std::panic::Location;
use std::sync::Arc;

use super::interface::{LooksAt, Message};
use super::warning::Warning;
use crate::describe::{is_downloaded, source_line};
use crate::expect::Expectation;
use crate::settings::{Lint, Severity};
use crate::store::{Callsite, FactCounts, Facts, Window};
use crate::text::quote;
use crate::verdict::{Evidence, Occasion};

/// An assertion that could have held without checking anything, as it was when it held.
///
/// The lints look at it only when somebody wants their warnings, which is mostly as the scope ends. Only then is it
/// known which lints are allowed, and an assertion that is checked in a loop is looked at once.
pub(crate) struct PassedAssertion {
    pub(crate) expectation: Arc<Expectation>,
    pub(crate) declared_at: &'static Location<'static>,
    pub(crate) window: Window,
    pub(crate) since: FactCounts,
    pub(crate) occasion: Occasion,
    /// The facts as they were then. `None` if those of the present serve.
    pub(crate) facts: Option<Facts>,
}

/// The lints that are to run. One that is left out does no work.
pub(crate) struct Lints(pub(super) Vec<(Lint, LooksAt, Severity)>);

impl Lints {
    /// Gives the warnings about `held` assertions. Each lint warns once about one source line.
    pub(crate) fn on_assertions(&self, held: &[Arc<PassedAssertion>], now: &Evidence<'_>) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for held in held {
            let PassedAssertion { expectation, declared_at, window, since, occasion, facts } = &**held;
            let (facts, window) = (facts.as_ref().or(now.facts), window.clone());
            let then = Evidence { window, facts, since: *since, occasion: *occasion, ..now.clone() };
            self.run(&mut warnings, &then, &|| line_of(declared_at), &|looks_at, then| match (
                looks_at, occasion,
            ) {
                (LooksAt::AbandonedWaits(find), Occasion::Abandoned) => find(expectation),
                (_, Occasion::Abandoned) => None,
                (LooksAt::Assertions(find), _) => find(expectation, then),
                _ => None,
            });
        }
        warnings
    }

    /// Adds the warnings about a scope that denies some lint at `denied_at`, unless an assertion has got the same.
    pub(crate) fn on_strict_scope(
        &self,
        denied_at: &Location<'_>,
        evidence: &Evidence<'_>,
        warnings: &mut Vec<Warning>,
    ) {
        let unsaid =
            self.0.iter().filter(|(lint, ..)| warnings.iter().all(|warning| warning.lint() != *lint));
        Self(unsaid.copied().collect()).run(
            warnings,
            evidence,
            &|| line_of(denied_at),
            &|looks_at, evidence| match looks_at {
                LooksAt::StrictScope(find) => find(evidence),
                _ => None,
            },
        );
    }

    /// Gives the warnings about the instrumentation itself, apart from code that cargo has downloaded.
    pub(crate) fn on_instrumentation(&self, evidence: &Evidence<'_>) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let misuses = evidence.facts.map_or(&[][..], |facts| &facts.misuses).iter();
        for misuse in misuses.filter(|misuse| !is_downloaded(misuse.callsite)) {
            self.run(&mut warnings, evidence, &|| place_of(misuse.callsite), &|looks_at, _| match looks_at {
                LooksAt::Misuses(find) => find(misuse),
                _ => None,
            });
        }
        let callsites = evidence.store.callsites().iter().map(|callsite| callsite.metadata).enumerate();
        for (index, callsite) in callsites.filter(|(_, callsite)| !is_downloaded(callsite)) {
            self.run(&mut warnings, evidence, &|| place_of(callsite), &|looks_at, evidence| match looks_at {
                LooksAt::Callsites(find) => find(index, evidence),
                _ => None,
            });
        }
        warnings
    }

    /// Has `ask` put its question to each lint, unless that has warned at `place` already, and adds a warning for
    /// each answer.
    fn run(
        &self,
        warnings: &mut Vec<Warning>,
        evidence: &Evidence<'_>,
        place: &dyn Fn() -> (String, u32),
        ask: &dyn Fn(LooksAt, &Evidence<'_>) -> Option<Message>,
    ) {
        for &(lint, looks_at, severity) in &self.0 {
            // A test relies on a lint that it denies, so that one must not miss anything.
            let is_denied = matches!(severity, Severity::Deny);
            if warnings.iter().any(|earlier| earlier.lint() == lint && earlier.is_at(&place().0)) {
                continue;
            }
            let evidence =
                if is_denied { &Evidence { may_sample: false, ..evidence.clone() } } else { evidence };
            if let Some(message) = ask(looks_at, evidence) {
                warnings.push(Warning::new(lint, place(), message, is_denied));
            }
        }
    }
}

/// Gives `file:line`, and the column.
fn line_of(call: &Location<'_>) -> (String, u32) {
    (format!("{}:{}", call.file(), call.line()), call.column())
}

/// Gives `file:line`, and the first column, since a callsite does not know its own.
fn place_of(callsite: Callsite) -> (String, u32) {
    (source_line(callsite).unwrap_or_else(|| format!("target {}", quote(callsite.target()))), 1)
}
