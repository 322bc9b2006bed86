//! Spans that no layer hears of, to put a `Registry` in the state that we need.

use tracing::metadata::Kind;
use tracing::span::{Attributes, Id};
use tracing::{Level, Metadata, Subscriber};
use tracing_core::callsite::DefaultCallsite;
use tracing_subscriber::Registry;
use tracing_subscriber::registry::LookupSpan;

/// Half of the first page of `Registry`'s slab, so that a small test needs no second one.
const RESERVED_IDS: usize = 16;

static CALLSITE: DefaultCallsite = DefaultCallsite::new(&BLANK);
pub(crate) static BLANK: Metadata<'static> = tracing_core::metadata! {
    name: "unknown", target: "", level: Level::TRACE, fields: &[], callsite: &CALLSITE, kind: Kind::SPAN
};

/// Every `Registry` gives a thread's first spans the same ids, and releases parents through the
/// thread's default. This keeps those ids unused on the calling thread, so that another cannot close our spans.
pub(crate) fn reserve_first_ids(registry: &Registry) {
    for _ in 0..RESERVED_IDS {
        open(registry);
    }
}

/// The same for all threads that take their ids from one range, as one does after another has ended.
pub(crate) fn range_of_ids() -> u64 {
    thread_local!(static FIRST_ID: u64 = open(&new_registry()).into_u64());
    FIRST_ID.with(|id| *id)
}

/// Creates the thread-locals that a `Registry` needs. Panics if they have been destroyed.
pub(super) fn touch_thread_locals() {
    let registry = new_registry();
    registry.enter(&open(&registry));
}

pub(crate) fn new_registry() -> Registry {
    let mut registry = Registry::default();
    // `enabled!` under another subscriber leaves its per-layer filters' verdicts on the thread. A
    // `Registry` that has no such filter fails a debug assertion on finding them.
    registry.register_filter();
    registry
}

fn open(registry: &Registry) -> Id {
    registry.new_span(&Attributes::new_root(&BLANK, &BLANK.fields().value_set(&[])))
}
