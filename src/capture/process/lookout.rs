//! A dispatcher that is never installed, and so only hears of callsites.
//!
//! While only one dispatcher exists, `tracing` asks the *calling thread's* default about a new
//! callsite. On a thread without one, the answer "never" is cached for every thread. A second
//! dispatcher makes it ask them all, on the thread that reached the callsite. That also shows
//! what runs where no scope can see it.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};
use std::thread::{self, Thread, ThreadId};

use tracing::level_filters::LevelFilter;
use tracing::span::{Attributes, Id, Record};
use tracing::subscriber::Interest;
use tracing::{Dispatch, Event, Metadata, Subscriber};

use crate::capture::dispatch::{Host, RootScope, employing_runtime, process_owner, with_current};
use crate::lock::lock;
use crate::number_map::{NumberMap, address_of};
use crate::store::{Callsite, UnseenCallsite, UnseenThread};

#[derive(Default)]
struct Callsites {
    reached: Arc<Vec<Callsite>>,
    /// The index of each, by the address of its metadata.
    addresses: NumberMap,
    unseen_callsites: Vec<Sighted>,
    /// How many of those there were when a scope last asked.
    counted: usize,
}

struct Sighted {
    callsite: Callsite,
    thread: Thread,
    runtime: Option<String>,
}

static LOOKOUT: OnceLock<Dispatch> = OnceLock::new();
static CALLSITES: LazyLock<Mutex<Callsites>> = LazyLock::new(Mutex::default);
static OTHERS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// A new dispatcher makes `tracing` ask about every callsite again. This many are still to come.
    static REPEATS: Cell<usize> = const { Cell::new(0) };
    static IS_CREATING_OURS: Cell<bool> = const { Cell::new(false) };
}

/// A dispatcher for one of our subscribers.
pub(crate) fn new_dispatch(subscriber: impl Subscriber + Send + Sync) -> Dispatch {
    post_lookout();
    create(subscriber)
}

/// It stays for good: creating it anew would bring back a moment with only one dispatcher.
pub(crate) fn post_lookout() {
    LOOKOUT.get_or_init(|| create(Lookout { takes_notes: true }));
}

fn create(subscriber: impl Subscriber + Send + Sync) -> Dispatch {
    let _ours = scopeguard::guard(IS_CREATING_OURS.replace(true), |before| IS_CREATING_OURS.set(before));
    Dispatch::new(subscriber)
}

/// A second dispatcher for a subscriber of the user's, which must live until that one has been created.
pub(crate) fn second_dispatcher() -> Option<Dispatch> {
    LOOKOUT.get().is_none().then(|| Dispatch::new(Lookout { takes_notes: false }))
}

/// How many dispatchers others have created since our first.
pub(crate) fn other_dispatchers() -> usize {
    OTHERS.load(Ordering::Acquire)
}

pub(crate) fn unseen_callsites_so_far() -> usize {
    let mut callsites = lock(&CALLSITES);
    callsites.counted = callsites.unseen_callsites.len();
    callsites.counted
}

/// Notes that the global default had no scope to give a record of `callsite` to.
///
/// `tracing` registers a callsite only once, which may have been while an earlier scope saw every thread.
pub(crate) fn note_dropped_record(callsite: Callsite) {
    let Callsites { unseen_callsites, counted, .. } = &mut *lock(&CALLSITES);
    // A scope looks at the entries between two counts, so one entry since the last count is enough.
    if !unseen_callsites[*counted..].iter().any(|it| std::ptr::eq(it.callsite, callsite)) {
        unseen_callsites.push(Sighted { callsite, thread: thread::current(), runtime: employing_runtime() });
    }
}

/// As a scope sees them that opened on `own_thread`, in `own_runtime`.
pub(crate) fn unseen_callsites(
    numbers: Range<usize>,
    own_thread: ThreadId,
    own_runtime: Option<&str>,
) -> Vec<UnseenCallsite> {
    let (callsites, mut found) = (lock(&CALLSITES), Vec::new());
    for number in numbers {
        let Sighted { callsite, thread, runtime } = &callsites.unseen_callsites[number];
        let place = match runtime {
            _ if thread.id() == own_thread => UnseenThread::OwnThread,
            Some(runtime) if own_runtime == Some(runtime) => UnseenThread::OwnRuntime,
            _ => UnseenThread::Elsewhere,
        };
        found.push(UnseenCallsite { number, callsite, thread_name: thread.name().map(str::to_owned), place });
    }
    found
}

pub(crate) fn reached_callsites() -> Arc<Vec<Callsite>> {
    lock(&CALLSITES).reached.clone()
}

struct Lookout {
    takes_notes: bool,
}

fn note(callsite: &'static Metadata<'static>) {
    // Any other scope that has ended passes records on.
    let is_recording = |root: &Arc<RootScope>| {
        root.is_live() || !root.owns_process.load(Ordering::Relaxed) || process_owner().is_some()
    };
    let is_recorded = |current: &Dispatch| {
        RootScope::behind(current).is_some_and(is_recording)
            || current.downcast_ref().and_then(Host::scope).is_some()
    };
    let Callsites { reached, addresses, unseen_callsites, .. } = &mut *lock(&CALLSITES);
    if *addresses.entry(address_of(callsite)).or_insert(reached.len()) < reached.len() {
        return;
    }
    Arc::make_mut(reached).push(callsite);
    // Asked under the lock, so that no scope can open between the answer and the sighting.
    if !IS_CREATING_OURS.get() && with_current(is_recorded) == Some(false) {
        unseen_callsites.push(Sighted { callsite, thread: thread::current(), runtime: employing_runtime() });
    }
}

impl Subscriber for Lookout {
    /// "Always" changes no other subscriber's "always", which `EnvFilter` relies on.
    fn register_callsite(&self, callsite: &'static Metadata<'static>) -> Interest {
        if self.takes_notes && REPEATS.with(|repeats| repeats.replace(repeats.get().saturating_sub(1))) == 0 {
            note(callsite);
        }
        Interest::always()
    }

    /// Leaves the process's maximum level alone. `tracing` asks this just before it repeats the callsites.
    fn max_level_hint(&self) -> Option<LevelFilter> {
        if self.takes_notes {
            REPEATS.set(lock(&CALLSITES).reached.len());
            OTHERS.fetch_add(usize::from(!IS_CREATING_OURS.get()), Ordering::AcqRel);
        }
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
