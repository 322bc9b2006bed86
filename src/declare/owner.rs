//! What assertions are declared on: a scope's window on its trace, or a registry.

use std::panic::Location;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock};

use super::lines::Search;
use crate::capture::dispatch::RootScope;
use crate::capture::record::Recorder;
use crate::capture::surroundings::Surroundings;
use crate::lock::lock;
use crate::settings::Settings;
use crate::store::{Facts, Incomplete, Position, Store};
use crate::trace::Trace;
use crate::verdict::Evaluation;
use crate::verdict::lint::Warning;
use crate::verdict::{Moment, View};

pub(crate) struct Owner {
    pub(crate) recorder: Arc<Recorder>,
    /// `None` for a registry.
    scope: Option<ScopeState>,
}

struct ScopeState {
    opened_at: &'static Location<'static>,
    surroundings: Surroundings,
    opening: Moment,
    end: OnceLock<(Moment, Option<Incomplete>)>,
    /// `None` once the scope has ended.
    ledger: Mutex<Option<Ledger>>,
}

/// What a scope has to verify.
#[derive(Default)]
pub(crate) struct Ledger {
    /// Each with the length that the trace had at its declaration.
    pub(super) mandatory: Vec<(Arc<Evaluation>, Position)>,
    pub(super) never_ended: Vec<&'static Location<'static>>,
    /// Where an incomplete trace was used without failing at once, and for what.
    pub(super) unsound_use: Option<(&'static Location<'static>, &'static str)>,
    pub(super) checked: Checked,
}

/// What the lints have to go on from assertions that were checked on the way.
#[derive(Clone, Default)]
pub(super) struct Checked {
    pub(super) warnings: Vec<Warning>,
    pub(super) searches: Vec<Search>,
}

pub(super) fn add_new(warnings: &mut Vec<Warning>, more: &[Warning]) {
    for warning in more {
        if !warnings.iter().any(|earlier| earlier.repeats(warning)) {
            warnings.push(warning.clone());
        }
    }
}

impl Owner {
    /// For a scope that sees the steps of `root` from `start` on.
    #[track_caller]
    pub(crate) fn for_scope(root: &Arc<RootScope>, start: Position) -> Arc<Self> {
        let surroundings = Surroundings::new(root.clone());
        let scope = ScopeState {
            opened_at: Location::caller(),
            opening: Moment { position: start, fact_counts: surroundings.fact_counts() },
            surroundings,
            end: OnceLock::new(),
            ledger: Mutex::new(Some(Ledger::default())),
        };
        Arc::new(Self { recorder: root.recorder.clone(), scope: Some(scope) })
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

    /// Whether another process runs the test and gives the verdict. A fixture's `Drop` may still ask here.
    pub(crate) fn has_moved(&self) -> bool {
        self.scope.as_ref().is_some_and(|scope| scope.surroundings.root.has_moved.load(Ordering::Relaxed))
    }

    pub(super) fn opening(&self) -> Moment {
        self.scope.as_ref().map(|scope| scope.opening).unwrap_or_default()
    }

    pub(super) fn now(&self) -> Moment {
        let fact_counts =
            self.scope.as_ref().map(|scope| scope.surroundings.fact_counts()).unwrap_or_default();
        Moment { position: self.recorder.read(Store::end), fact_counts }
    }

    /// Calls `read` with the steps that its assertions can see now.
    pub(super) fn read<R>(&self, read: impl FnOnce(&View<'_>) -> R) -> R {
        self.recorder.read(|store| read(&self.view(store)))
    }

    fn view<'a>(&self, store: &'a Store) -> View<'a> {
        let Some(scope) = &self.scope else { return View::of_all(store) };
        match scope.end.get() {
            Some(&(end, incomplete)) => {
                View { store, whole: scope.opening.position..end.position, incomplete }
            }
            None => {
                View { store, whole: scope.opening.position..store.end(), incomplete: store.incomplete() }
            }
        }
    }

    /// What only a lint or a report needs. A registry has none.
    pub(super) fn facts(&self) -> Option<Facts> {
        let scope = self.scope.as_ref()?;
        let until =
            scope.end.get().map_or_else(|| scope.surroundings.fact_counts(), |(end, _)| end.fact_counts);
        Some(scope.surroundings.facts(scope.opening.fact_counts, until))
    }

    /// A registry has none.
    pub(super) fn settings(&self) -> Option<Settings> {
        Some(lock(&self.scope.as_ref()?.surroundings.root.settings).clone())
    }

    /// `None` for a registry, and once the scope has ended and will verify nothing more.
    pub(super) fn with_ledger<R>(&self, change: impl FnOnce(&mut Ledger) -> R) -> Option<R> {
        lock(&self.scope.as_ref()?.ledger).as_mut().map(change)
    }

    #[track_caller]
    pub(crate) fn snapshot(&self) -> Trace {
        let mut trace = None;
        self.read_whole("`trace()`", &mut |view| trace = Some(self.trace_of(view)));
        trace.expect("it was read")
    }

    pub(super) fn trace_of(&self, view: &View<'_>) -> Trace {
        Trace::new(view.store, view.whole.clone(), self.recorder.clock.is_some())
    }

    /// For a `method` that hands records out. A query on only a part of them could wrongly pass.
    #[track_caller]
    pub(super) fn read_whole(&self, method: &'static str, read: &mut dyn FnMut(&View<'_>)) {
        let taken_at = Location::caller();
        self.read(|view| {
            if view.incomplete.is_some() {
                self.with_ledger(|ledger| ledger.unsound_use = Some((taken_at, method)));
            }
            read(view);
        });
    }

    /// Makes every answer final. `None` if that was done before.
    pub(crate) fn end(&self, was_displaced: bool) -> Option<Ledger> {
        let scope = self.scope.as_ref()?;
        let mut ledger = lock(&scope.ledger).take()?;
        let displaced = was_displaced.then_some(Incomplete::Displaced);
        if was_displaced {
            ledger.unsound_use = Some((scope.opened_at, "the scope"));
        }
        let fact_counts = scope.surroundings.fact_counts();
        self.recorder.read(|store| {
            scope.end.get_or_init(|| {
                (Moment { position: store.end(), fact_counts }, displaced.or(store.incomplete()))
            })
        });
        self.recorder.wake_watchers();
        Some(ledger)
    }
}
