//! Runs the lints of a list, without knowing any of them by name.

use std::panic::Location;
use std::sync::Arc;

use super::interface::{LooksAt, Message};
use super::warning::Warning;
use crate::describe::{is_downloaded, source_line};
use crate::expect::Expectation;
use crate::settings::Lint;
use crate::store::{Callsite, FactCounts, Facts, Window};
use crate::text::quote;
use crate::verdict::{Evidence, Occasion};

/// An assertion that something did not happen, as it was when it held.
///
/// The lints look at it only when somebody wants their warnings, which is mostly as the scope ends. Only then is it
/// known which lints are allowed, and an assertion that is checked in a loop is looked at once.
pub(crate) struct HeldAbsence {
    pub(crate) expectation: Arc<Expectation>,
    pub(crate) declared_at: &'static Location<'static>,
    pub(crate) window: Window,
    pub(crate) since: FactCounts,
    pub(crate) occasion: Occasion,
    /// The facts as they were then. `None` if those of the present serve.
    pub(crate) facts: Option<Facts>,
}

/// The lints that are to run. One that is left out does no work.
pub(crate) struct Lints(pub(super) Vec<(Lint, LooksAt)>);

impl Lints {
    /// Gives the warnings about `held` assertions. Each lint warns once about one source line.
    pub(crate) fn on_assertions(&self, held: &[Arc<HeldAbsence>], now: &Evidence<'_>) -> Vec<Warning> {
        let mut warnings: Vec<Warning> = Vec::new();
        for held in held {
            let HeldAbsence { expectation, declared_at, window, since, occasion, facts } = &**held;
            let (facts, window) = (facts.as_ref().or(now.facts), window.clone());
            let then = Evidence { window, facts, since: *since, occasion: *occasion, ..now.clone() };
            let place = format!("{}:{}", declared_at.file(), declared_at.line());
            self.run(&mut warnings, &|| place.clone(), &|looks_at| match looks_at {
                LooksAt::Assertions(find) => find(expectation, &then),
                _ => None,
            });
        }
        warnings
    }

    /// Gives the warnings about the instrumentation itself, apart from code that cargo has downloaded.
    pub(crate) fn on_instrumentation(&self, evidence: &Evidence<'_>) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let misuses = evidence.facts.map_or(&[][..], |facts| &facts.misuses).iter();
        for misuse in misuses.filter(|misuse| !is_downloaded(misuse.callsite)) {
            self.run(&mut warnings, &|| place_of(misuse.callsite), &|looks_at| match looks_at {
                LooksAt::Misuses(find) => find(misuse),
                _ => None,
            });
        }
        let callsites = evidence.store.callsites().iter().map(|callsite| callsite.metadata).enumerate();
        for (index, callsite) in callsites.filter(|(_, callsite)| !is_downloaded(callsite)) {
            self.run(&mut warnings, &|| place_of(callsite), &|looks_at| match looks_at {
                LooksAt::Callsites(find) => find(index, evidence),
                _ => None,
            });
        }
        warnings
    }

    /// Has `ask` put its question to each lint, and adds a warning at `place` for each answer that is new.
    fn run(
        &self,
        warnings: &mut Vec<Warning>,
        place: &dyn Fn() -> String,
        ask: &dyn Fn(LooksAt) -> Option<Message>,
    ) {
        for &(lint, looks_at) in &self.0 {
            let Some(warning) = ask(looks_at).map(|message| Warning::new(lint, place(), message)) else {
                continue;
            };
            if !warnings.iter().any(|earlier| earlier.repeats(&warning)) {
                warnings.push(warning);
            }
        }
    }
}

fn place_of(callsite: Callsite) -> String {
    source_line(callsite).unwrap_or_else(|| format!("target {}", quote(callsite.target())))
}
