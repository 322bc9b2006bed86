//! Wakes a task or a thread that waits for an assertion, when a step is recorded that could end its wait.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::task::Waker;

use crate::lock::lock;
use crate::store::WakeCondition;

/// One wait for an assertion. The recorder holds it weakly, so dropping it ends the watching.
pub(crate) struct Watcher {
    pub(super) wake_condition: WakeCondition,
    waker: Mutex<Option<Waker>>,
}

impl Watcher {
    pub(super) fn new(wake_condition: WakeCondition) -> Self {
        Self { wake_condition, waker: Mutex::new(None) }
    }

    /// Has `waker` woken once, at the next step that meets the wake condition.
    pub(crate) fn arm(&self, waker: &Waker) {
        // Cloning and dropping a waker run an executor's code, which may log. So neither is done under the lock.
        let waker = waker.clone();
        let _dropped_after_unlocking = lock(&self.waker).replace(waker);
    }

    pub(crate) fn wake(&self) {
        let Some(waker) = lock(&self.waker).take() else { return };
        // A waker that panics must neither unwind into the code that logged nor keep other watchers asleep.
        let _ = catch_unwind(AssertUnwindSafe(|| waker.wake()));
    }
}
