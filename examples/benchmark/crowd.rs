//! Opening a scope in a real suite: many callsites, and other tests' dispatchers alive.

use std::sync::{Barrier, Once};
use std::thread;

use tracing::callsite::DefaultCallsite;
use tracing::metadata::Kind;
use tracing::{Level, Metadata};

pub(crate) const CALLSITES: usize = 1000;
pub(crate) const OTHER_TESTS: usize = 31;

/// Runs `measure` while each other test holds what `open` gives.
pub(crate) fn among_others<T, R>(open: impl Fn() -> T + Sync, measure: impl FnOnce() -> R) -> R {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| (0..CALLSITES).for_each(|_| register_a_callsite()));
    let together = Barrier::new(OTHER_TESTS + 1);
    let other_test = || {
        let _open = open();
        together.wait();
        together.wait();
    };
    thread::scope(|threads| {
        (0..OTHER_TESTS).for_each(|_| drop(threads.spawn(other_test)));
        together.wait();
        let measured = measure();
        together.wait();
        measured
    })
}

fn register_a_callsite() {
    static TEMPLATE: DefaultCallsite = DefaultCallsite::new(&METADATA);
    static METADATA: Metadata<'static> = metadata();
    const fn metadata() -> Metadata<'static> {
        tracing_core::metadata! { name: "site", target: "suite", level: Level::INFO, fields: &[], callsite: &TEMPLATE, kind: Kind::EVENT }
    }
    Box::leak(Box::new(DefaultCallsite::new(Box::leak(Box::new(metadata()))))).register();
}
