//! The scope or registry that an assertion was declared on, as the assertion sees it.
//!
//! It knows which steps its assertions can see, and for a scope what they must be verified for as it ends. Assertions
//! share it, so it outlives the scope's guard and keeps their answers as they were at the end.
//!
//! Beside the recorded steps, a scope's owner has:
//!
//! - The *ledger*, which lists what is left to verify, such as the mandatory assertions.
//! - The *facts*, which are what was noticed around the scope and left no step, such as work on a thread that it cannot
//!   see. `Surroundings` gathers them, and `fact_counts` says how many of each kind there have been so far.
//! - Two *moments*, its opening and its end. A `Moment` is the number of steps and of facts at that time, so what lies
//!   between two moments is what an assertion may be told of.

use std::panic::Location;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock};

use super::ledger::Ledger;
use super::required_threads::RequiredThreads;
use crate::capture::dispatch::RootScope;
use crate::capture::record::Recorder;
use crate::capture::surroundings::Surroundings;
#[cfg(feature = "contract")]
use crate::contract::Contract;
use crate::lock::lock;
use crate::settings::Settings;
use crate::store::{Facts, Incomplete, Position, Store};
use crate::trace::Trace;
use crate::verdict::{Evidence, Moment, Occasion, View};

pub(crate) struct Owner {
    pub(crate) recorder: Arc<Recorder>,
    /// `None` for a registry.
    scope: Option<ScopeState>,
}

struct ScopeState {
    opened_at: &'static Location<'static>,
    surroundings: Surroundings,
    opening: Moment,
    /// The moment at which the scope ended, and why its trace was incomplete then, if it was.
    end: OnceLock<(Moment, Option<Incomplete>)>,
    /// `None` once the scope has ended.
    ledger: Mutex<Option<Ledger>>,
    #[cfg(feature = "contract")]
    contracts: Mutex<Vec<Arc<Contract>>>,
}

impl Owner {
    /// Makes the owner for a scope that sees the steps of `root` from `start` on.
    #[track_caller]
    pub(crate) fn for_scope(root: &Arc<RootScope>, start: Position) -> Arc<Self> {
        let surroundings = Surroundings::new(root.clone());
        let scope = ScopeState {
            opened_at: Location::caller(),
            opening: Moment { position: start, fact_counts: surroundings.fact_counts() },
            surroundings,
            end: OnceLock::new(),
            ledger: Mutex::new(Some(Ledger::default())),
            #[cfg(feature = "contract")]
            contracts: Mutex::default(),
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

    /// Whether `own_process!` has moved the test to another process, which then gives the verdict. A fixture's `Drop`
    /// may still check an assertion in this one, where nothing was recorded, so every assertion counts as holding
    /// here.
    pub(crate) fn runs_in_another_process(&self) -> bool {
        self.scope
            .as_ref()
            .is_some_and(|scope| scope.surroundings.root.runs_in_another_process.load(Ordering::Relaxed))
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

    /// Gathers the facts about a scope that only a lint or a report needs. `None` for a registry.
    pub(super) fn facts(&self) -> Option<Facts> {
        let ignored_log_records = self.scope.as_ref()?.surroundings.ignored_log_records();
        Some(Facts { ignored_log_records, ..self.facts_for_lints()? })
    }

    /// Like [`facts`](Self::facts), but without the copy of the ignored `log` records, which no lint reads.
    pub(super) fn facts_for_lints(&self) -> Option<Facts> {
        let scope = self.scope.as_ref()?;
        let until =
            scope.end.get().map_or_else(|| scope.surroundings.fact_counts(), |(end, _)| end.fact_counts);
        Some(scope.surroundings.facts(scope.opening.fact_counts, until))
    }

    /// The scope's settings as they are now. `None` for a registry.
    pub(super) fn settings(&self) -> Option<Settings> {
        Some(lock(&self.scope.as_ref()?.surroundings.root.settings).clone())
    }

    /// Lets `change` work on the ledger. `None` for a registry, and once the scope has ended and will verify nothing more.
    pub(super) fn with_ledger<R>(&self, change: impl FnOnce(&mut Ledger) -> R) -> Option<R> {
        lock(&self.scope.as_ref()?.ledger).as_mut().map(change)
    }

    #[cfg(feature = "contract")]
    pub(super) fn add_contract(&self, contract: Arc<Contract>) {
        if let Some(scope) = &self.scope {
            lock(&scope.contracts).push(contract);
        }
    }

    /// The contracts that were declared on the scope, from which a lint learns the names that the code has.
    #[cfg(feature = "contract")]
    pub(super) fn contracts(&self) -> Vec<Arc<Contract>> {
        self.scope.as_ref().map(|scope| lock(&scope.contracts).clone()).unwrap_or_default()
    }

    /// Makes the scope fail as it ends, unless it records these `threads`.
    #[track_caller]
    pub(crate) fn require(&self, threads: RequiredThreads) {
        let required_at = Location::caller();
        self.with_ledger(|ledger| ledger.required_threads.push((threads, required_at)));
        if let (Some(scope), RequiredThreads::OfTokio) = (&self.scope, threads) {
            scope.surroundings.start_looking_for_runtimes();
        }
    }

    pub(super) fn records(&self, threads: RequiredThreads) -> bool {
        self.scope.as_ref().is_some_and(|ScopeState { surroundings, .. }| match threads {
            RequiredThreads::OfTokio => !surroundings.has_missed_tokio_threads(),
            RequiredThreads::All => surroundings.root.owns_process.load(Ordering::Relaxed),
        })
    }

    /// Where the scope was opened. `None` for a registry.
    pub(super) fn opened_at(&self) -> Option<&'static Location<'static>> {
        Some(self.scope.as_ref()?.opened_at)
    }

    /// Calls `examine` with all that a lint or a report may look at.
    pub(super) fn examine<R>(&self, occasion: Occasion, examine: impl FnOnce(&Evidence<'_>) -> R) -> R {
        let facts = self.facts();
        self.read(|view| examine(&Evidence::new(view, facts.as_ref(), occasion)))
    }

    /// A copy of what the scope has recorded, for `trace()`.
    #[track_caller]
    pub(crate) fn snapshot(&self) -> Trace {
        self.read_for_user("`trace()`", |view| self.trace_of(view))
    }

    pub(super) fn trace_of(&self, view: &View<'_>) -> Trace {
        Trace::new(view.store, view.whole.clone(), self.recorder.clock.is_some())
    }

    /// Like [`read`](Self::read), for a `method` that hands what was recorded to the test. If the trace is incomplete,
    /// the scope will fail, because whatever the test asks of it could wrongly pass.
    #[track_caller]
    pub(super) fn read_for_user<R>(&self, method: &'static str, read: impl FnOnce(&View<'_>) -> R) -> R {
        let called_at = Location::caller();
        self.read(|view| {
            if view.incomplete.is_some() {
                self.with_ledger(|ledger| ledger.use_of_incomplete_trace = Some((called_at, method)));
            }
            read(view)
        })
    }

    /// Ends a scope, which makes every answer final, and gives what is left to verify. `None` if it had ended before.
    /// `was_displaced` says that an older guard of the user's uninstalled the scope at some time.
    pub(crate) fn end(&self, was_displaced: bool) -> Option<Ledger> {
        let scope = self.scope.as_ref()?;
        let mut ledger = lock(&scope.ledger).take()?;
        let displaced = was_displaced.then_some(Incomplete::Displaced);
        if was_displaced {
            ledger.use_of_incomplete_trace = Some((scope.opened_at, "the scope"));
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
