//! Opens spans directly on a `Registry`, where no layer hears of them, to put it in the state that we need.
//!
//! A `Registry` keeps its spans in a slab with one range of ids for each thread, and every `Registry` numbers
//! that range alike. It also releases a span's parent through the thread's default dispatcher, whichever that
//! is. So when a span of another `Registry` closes while a scope is the default, the scope is told to release
//! an id that may be one of its own. Placeholders take up the ids that the other `Registry` most likely uses.

use std::sync::LazyLock;

use tracing::metadata::Kind;
use tracing::span::{Attributes, Id};
use tracing::{Level, Metadata, Subscriber};
use tracing_core::callsite::DefaultCallsite;
use tracing_subscriber::Registry;
use tracing_subscriber::layer::{Identity, Layered, SubscriberExt};
use tracing_subscriber::registry::LookupSpan;

/// This many placeholders fill half of the slab's first page, so a small test needs no second page.
const OCCUPIED_IDS: usize = 16;

static CALLSITE: DefaultCallsite = DefaultCallsite::new(&PLACEHOLDER);
/// The metadata of every placeholder span.
pub(crate) static PLACEHOLDER: Metadata<'static> = tracing_core::metadata! {
    name: "unknown", target: "", level: Level::TRACE, fields: &[], callsite: &CALLSITE, kind: Kind::SPAN
};

/// Takes up the first ids that `registry` would give to spans of the calling thread.
pub(crate) fn occupy_first_ids(registry: &Registry) {
    for _ in 0..OCCUPIED_IDS {
        open_placeholder(registry);
    }
}

/// Returns the id that any `Registry` gives to this thread's first span, which identifies the thread's range
/// of ids. A thread's own id would not do, since a new thread takes over the range of one that has ended.
pub(crate) fn first_id_of_thread() -> u64 {
    thread_local!(static FIRST_ID: u64 = open_placeholder(&new_registry()).into_u64());
    FIRST_ID.with(|id| *id)
}

/// Creates the thread-locals that a `Registry` needs on this thread. Panics if they have been destroyed.
pub(super) fn create_registry_thread_locals() {
    // Every test has a new thread, and making a `Registry` takes a tenth of a small test's time, so all threads share
    // this one. It has a layer because a `Registry` without any never frees a closed span.
    static SHARED: LazyLock<Layered<Identity, Registry>> =
        LazyLock::new(|| new_registry().with(Identity::new()));
    let span = open_placeholder(&*SHARED);
    SHARED.enter(&span);
    SHARED.exit(&span);
    SHARED.try_close(span);
}

/// Creates a `Registry` that can share a thread with subscribers that have per-layer filters.
pub(crate) fn new_registry() -> Registry {
    let mut registry = Registry::default();
    // After `enabled!`, another subscriber's per-layer filters leave their answers in a thread-local. A
    // `Registry` that has no such filter itself fails a debug assertion when it finds them.
    registry.register_filter();
    registry
}

fn open_placeholder(registry: &impl Subscriber) -> Id {
    registry.new_span(&Attributes::new_root(&PLACEHOLDER, &PLACEHOLDER.fields().value_set(&[])))
}
