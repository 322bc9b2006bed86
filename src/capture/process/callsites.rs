//! Hears of every callsite that the process reaches, through a dispatcher that is never installed.
//!
//! While only one dispatcher exists, `tracing` asks the *calling thread's* default about a new callsite. On a
//! thread without one, the answer "never" is cached for every thread. A second dispatcher makes it ask them
//! all, on the thread that reached the callsite. That also shows what runs where no scope can see it.

use std::cell::Cell;
use std::ops::Range;
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};
use std::thread::{self, Thread, ThreadId};

use rustc_hash::FxHashSet;
use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Dispatch, Event, Metadata, Subscriber};

use crate::capture::dispatch::thread_default::read_default;
use crate::capture::dispatch::{RootScope, RuntimeScope, global_scope, runtime_of_thread};
use crate::lock::lock;
use crate::store::{Callsite, UnseenCallsite, UnseenThread};

#[derive(Default)]
struct Callsites {
    /// Every callsite that has been reached. The list is shared, so that a report can have it without a copy.
    reached: Arc<Vec<Callsite>>,
    /// The address of the metadata of each callsite in `reached`.
    addresses: FxHashSet<u64>,
    unseen: Vec<UnseenUse>,
    /// The length that `unseen` had when a scope last asked for it.
    counted: usize,
}

/// A use of a callsite on a thread that was recording into no scope.
struct UnseenUse {
    callsite: Callsite,
    thread: Thread,
    /// The id of the tokio runtime that started the thread.
    runtime: Option<String>,
}

impl UnseenUse {
    fn on_this_thread(callsite: Callsite) -> Self {
        Self { callsite, thread: thread::current(), runtime: runtime_of_thread() }
    }
}

static LISTENER: OnceLock<Dispatch> = OnceLock::new();
static CALLSITES: LazyLock<Mutex<Callsites>> = LazyLock::new(Mutex::default);
static FOREIGN_DISPATCHERS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// A new dispatcher makes `tracing` register every known callsite again, although no code has reached it
    /// on this thread. This many of those calls are still to come.
    static REPEATS_LEFT: Cell<usize> = const { Cell::new(0) };
    /// Whether this thread is creating a dispatcher for one of our own subscribers.
    static IS_CREATING_OURS: Cell<bool> = const { Cell::new(false) };
}

/// Creates a dispatcher for one of our subscribers, after making sure that it is not the only one.
pub(crate) fn new_dispatch(subscriber: impl Subscriber + Send + Sync) -> Dispatch {
    start_listening();
    create_ours(subscriber)
}

/// Creates the dispatcher that hears of callsites, unless it exists. It stays for good, because dropping it
/// would bring back a time with only one dispatcher.
pub(crate) fn start_listening() {
    LISTENER.get_or_init(|| {
        let listener = create_ours(CallsiteListener { takes_notes: true });
        // The listener wants no level, so any that `tracing` has now comes from an older subscriber of the user's.
        #[cfg(feature = "log")]
        if LevelFilter::current() != LevelFilter::OFF {
            super::log_level::share();
        }
        listener
    });
}

fn create_ours(subscriber: impl Subscriber + Send + Sync) -> Dispatch {
    as_ours(|| Dispatch::new(subscriber))
}

/// Runs `work`, whose subscribers and callsites are not to be taken for those of the user's code.
pub(super) fn as_ours<R>(work: impl FnOnce() -> R) -> R {
    let _restore = scopeguard::guard(IS_CREATING_OURS.replace(true), |before| IS_CREATING_OURS.set(before));
    work()
}

/// Whether the subscriber that this thread is creating, if it is creating one, is ours.
pub(crate) fn is_creating_ours() -> bool {
    IS_CREATING_OURS.get()
}

/// Returns a dispatcher that keeps the user's subscriber from being the only one, or `None` if the listener
/// does that already. The caller must hold it until the user's dispatcher has been created.
pub(crate) fn second_dispatcher() -> Option<Dispatch> {
    LISTENER.get().is_none().then(|| Dispatch::new(CallsiteListener { takes_notes: false }))
}

/// Returns how many dispatchers other code has created since we began to listen.
#[cfg(all(feature = "tokio", not(target_family = "wasm")))]
pub(crate) fn foreign_dispatchers() -> usize {
    FOREIGN_DISPATCHERS.load(Ordering::Acquire)
}

/// Returns how many uses of callsites have gone unseen. Two such counts make a range for
/// [`unseen_callsites`].
pub(crate) fn unseen_callsites_so_far() -> usize {
    let mut callsites = lock(&CALLSITES);
    callsites.counted = callsites.unseen.len();
    callsites.counted
}

/// Returns the unseen uses with these `numbers`, for a scope that was opened on `own_thread` in
/// `own_runtime`.
pub(crate) fn unseen_callsites(
    numbers: Range<usize>,
    own_thread: ThreadId,
    own_runtime: Option<&str>,
) -> Vec<UnseenCallsite> {
    let describe = |(number, UnseenUse { callsite, thread, runtime }): (usize, &UnseenUse)| {
        let place = match runtime {
            _ if thread.id() == own_thread => UnseenThread::OwnThread,
            Some(runtime) if own_runtime == Some(runtime) => UnseenThread::OwnRuntime,
            _ => UnseenThread::Elsewhere,
        };
        UnseenCallsite { number, callsite, thread_name: thread.name().map(str::to_owned), place }
    };
    numbers.clone().zip(&lock(&CALLSITES).unseen[numbers]).map(describe).collect()
}

pub(crate) fn reached_callsites() -> Arc<Vec<Callsite>> {
    lock(&CALLSITES).reached.clone()
}

/// Notes that the global default had no scope to give a record of `callsite` to.
///
/// `tracing` registers a callsite only once, which may have been while an earlier scope saw every thread.
pub(crate) fn note_dropped_record(callsite: Callsite) {
    let Callsites { unseen, counted, .. } = &mut *lock(&CALLSITES);
    // A scope looks at the entries between two counts, so one entry since the last count is enough.
    if !unseen[*counted..].iter().any(|it| ptr::eq(it.callsite, callsite)) {
        unseen.push(UnseenUse::on_this_thread(callsite));
    }
}

/// Notes that this thread has reached `callsite`, and whether a scope could see that.
fn note_reached(callsite: Callsite) {
    let Callsites { reached, addresses, unseen, .. } = &mut *lock(&CALLSITES);
    if !addresses.insert(ptr::from_ref(callsite).addr() as u64) {
        return;
    }
    Arc::make_mut(reached).push(callsite);
    // We ask while we hold the lock, so that no scope can open between the answer and the entry.
    if !IS_CREATING_OURS.get() && read_default(leads_to_a_scope) == Some(false) {
        unseen.push(UnseenUse::on_this_thread(callsite));
    }
}

/// Whether the records that are given to `default` may end up in a scope.
fn leads_to_a_scope(default: &Dispatch) -> bool {
    // A scope that has ended relays its records. The global default can relay only to a later global scope.
    let records_or_relays = |root: &Arc<RootScope>| {
        root.is_live() || !root.owns_process.load(Ordering::Relaxed) || global_scope().is_some()
    };
    RootScope::of(default).is_some_and(records_or_relays)
        || default.downcast_ref().and_then(RuntimeScope::get).is_some()
}

/// A subscriber that is no thread's default, so `tracing` only ever asks it about callsites and levels.
struct CallsiteListener {
    /// This is `false` for a [`second_dispatcher`], which only has to exist.
    takes_notes: bool,
}

impl Subscriber for CallsiteListener {
    fn register_callsite(&self, callsite: Callsite) -> Interest {
        if self.takes_notes {
            match REPEATS_LEFT.get() {
                0 => note_reached(callsite),
                repeats => REPEATS_LEFT.set(repeats - 1),
            }
        }
        // Any other answer would turn another subscriber's "always" into "sometimes". `EnvFilter` relies on
        // its "always" to enable the spans that its directives name.
        Interest::always()
    }

    fn max_level_hint(&self) -> Option<LevelFilter> {
        // `tracing` asks this when a dispatcher is created, just before it registers the known callsites
        // again.
        if self.takes_notes {
            REPEATS_LEFT.set(lock(&CALLSITES).reached.len());
            FOREIGN_DISPATCHERS.fetch_add(usize::from(!IS_CREATING_OURS.get()), Ordering::AcqRel);
            #[cfg(feature = "log")]
            if !IS_CREATING_OURS.get() {
                super::log_level::share();
            }
        }
        // The listener must not raise the process's maximum level.
        Some(LevelFilter::OFF)
    }

    fn enabled(&self, _: &Metadata<'_>) -> bool {
        false
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(u64::MAX)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, _: &Event<'_>) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}
