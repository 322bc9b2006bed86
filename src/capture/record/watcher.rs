//! Somebody who waits for certain steps.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::task::Waker;

use crate::lock::lock;
use crate::store::WakeCondition;

pub(crate) struct Watcher {
    pub(super) wake_condition: WakeCondition,
    waker: Mutex<Option<Waker>>,
}

impl Watcher {
    pub(super) fn new(wake_condition: WakeCondition) -> Self {
        Self { wake_condition, waker: Mutex::new(None) }
    }

    /// Wakes `waker` once, at the next step of interest.
    pub(crate) fn arm(&self, waker: &Waker) {
        let waker = waker.clone();
        let _dropped_after_unlocking = lock(&self.waker).replace(waker);
    }

    pub(crate) fn wake(&self) {
        let Some(waker) = lock(&self.waker).take() else { return };
        // One test's broken waker must neither unwind into the code that logged nor starve the rest.
        let _ = catch_unwind(AssertUnwindSafe(|| waker.wake()));
    }
}
