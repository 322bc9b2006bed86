//! What assertions are declared on: a scope's window on a recording, or a registry's recording.

use std::mem;
use std::panic::Location;
use std::sync::{Arc, Mutex, OnceLock};

use crate::check::Evaluation;
use crate::lock::lock;
use crate::record::Recorder;
use crate::report::{Evidence, Failure, Finding, MOST_EXPLAINED, trace_alone};
use crate::store::{Gap, Position, Store};
use crate::text::counted;
use crate::trace::Trace;

pub(crate) struct Owner {
    pub(crate) recorder: Arc<Recorder>,
    /// `None` for a registry.
    scope: Option<Scope>,
}

struct Scope {
    opened_at: &'static Location<'static>,
    start: Position,
    end: OnceLock<(Position, Option<Gap>)>,
    is_filtered: bool,
    /// `None` once the scope has ended.
    ledger: Mutex<Option<Ledger>>,
}

/// What a scope has to verify.
#[derive(Default)]
pub(crate) struct Ledger {
    mandatory: Vec<Arc<Evaluation>>,
    never_ended: Vec<&'static Location<'static>>,
    /// Where an incomplete trace was used without failing at once, and for what.
    unsound_use: Option<(&'static Location<'static>, &'static str)>,
}

impl Owner {
    #[track_caller]
    pub(crate) fn for_scope(recorder: Arc<Recorder>, start: Position, is_filtered: bool) -> Arc<Self> {
        let scope = Scope {
            opened_at: Location::caller(),
            start,
            end: OnceLock::new(),
            is_filtered,
            ledger: Mutex::new(Some(Ledger::default())),
        };
        Arc::new(Self { recorder, scope: Some(scope) })
    }

    pub(crate) fn for_registry() -> Arc<Self> {
        Arc::new(Self { recorder: Arc::new(Recorder::for_registry()), scope: None })
    }

    pub(super) fn is_scope(&self) -> bool {
        self.scope.is_some()
    }

    pub(super) fn has_ended(&self) -> bool {
        self.scope.as_ref().is_some_and(|scope| scope.end.get().is_some())
    }

    /// All that its assertions can see now.
    fn evidence<'a>(&self, store: &'a Store) -> Evidence<'a> {
        let Some(scope) = &self.scope else { return Evidence::of_registry(store) };
        let (end, gap) = scope.end.get().copied().unwrap_or((store.end(), store.gap()));
        Evidence {
            store,
            window: scope.start..end,
            whole: scope.start..end,
            gap,
            is_scope: true,
            is_filtered: scope.is_filtered,
            has_forgotten: false,
        }
    }

    pub(super) fn read<R>(&self, read: impl FnOnce(&Evidence<'_>) -> R) -> R {
        self.recorder.read(|store| read(&self.evidence(store)))
    }

    /// `false` if the scope has ended, and will verify nothing more.
    pub(super) fn add_mandatory(&self, evaluation: &Arc<Evaluation>) -> bool {
        self.with_ledger(|ledger| ledger.mandatory.push(evaluation.clone()))
    }

    /// `false` if the scope has ended.
    pub(super) fn add_never_ended(&self, declared_at: &'static Location<'static>) -> bool {
        self.with_ledger(|ledger| ledger.never_ended.push(declared_at))
    }

    fn with_ledger(&self, change: impl FnOnce(&mut Ledger)) -> bool {
        self.scope.as_ref().is_some_and(|scope| lock(&scope.ledger).as_mut().map(change).is_some())
    }

    #[track_caller]
    pub(crate) fn snapshot(&self) -> Trace {
        let taken_at = Location::caller();
        self.recorder.read(|store| {
            if store.gap().is_some() {
                self.with_ledger(|ledger| ledger.unsound_use = Some((taken_at, "`trace()`")));
            }
            Trace::new(store, self.evidence(store).whole)
        })
    }

    /// Makes every answer final. `None` if that was done before.
    pub(crate) fn end(&self, was_displaced: bool) -> Option<Ledger> {
        let scope = self.scope.as_ref()?;
        let mut ledger = mem::take(&mut *lock(&scope.ledger))?;
        let displaced = was_displaced.then_some(Gap::Displaced);
        if was_displaced {
            ledger.unsound_use = Some((scope.opened_at, "the scope"));
        }
        self.recorder.read(|store| scope.end.get_or_init(|| (store.end(), displaced.or(store.gap()))));
        self.recorder.wake_watchers();
        Some(ledger)
    }

    pub(crate) fn verify(&self, ledger: &Ledger) -> Result<(), Failure> {
        self.recorder.read(|store| {
            let evidence = self.evidence(store);
            let failed =
                ledger.mandatory.iter().filter(|assertion| assertion.answer(&evidence) != Some(true));
            let failed =
                failed.enumerate().map(|(earlier, it)| it.finding(&evidence, earlier < MOST_EXPLAINED));
            let mut findings: Vec<_> = failed.collect();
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
            if let Some(((used_at, title), gap)) = ledger.unsound_use.zip(evidence.gap) {
                headlines.push("an incomplete trace was used".to_owned());
                let mut finding = Finding::new(used_at, title);
                finding.add_gap(gap, &evidence);
                findings.push(finding);
            }
            if findings.is_empty() {
                Ok(())
            } else {
                Err(Failure::new(&headlines.join("; "), &findings, &evidence))
            }
        })
    }

    pub(crate) fn bounded_drawing(&self) -> String {
        self.recorder.read(|store| trace_alone(&self.evidence(store)))
    }
}
