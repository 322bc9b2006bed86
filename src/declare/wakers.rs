//! The wakers with which an `Assertion` waits.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::task::{Wake, Waker};
use std::thread::{self, Thread};

use crate::capture::record::Watcher;

/// A waker that ends a `thread::park` of the calling thread.
pub(super) fn unparking_this_thread() -> Waker {
    Waker::from(Arc::new(Unpark(thread::current())))
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

/// The waker that `drive` gives the user's future. It tells that future's own wake-ups from those that a step of the
/// trace causes. Polling the future for the latter would enter its spans, which is a step and would wake the task
/// again, without end.
pub(super) struct FutureWaker {
    /// Whether the future wants to be polled.
    is_due: AtomicBool,
    /// This leads to the task that awaits `drive`. It is weak, because the future may keep its waker for longer.
    task: Weak<Watcher>,
}

impl FutureWaker {
    pub(super) fn new(task: &Arc<Watcher>) -> Arc<Self> {
        Arc::new(Self { is_due: AtomicBool::new(true), task: Arc::downgrade(task) })
    }

    /// Whether the future has asked to be polled since the last call.
    pub(super) fn take_is_due(&self) -> bool {
        self.is_due.swap(false, Ordering::AcqRel)
    }
}

impl Wake for FutureWaker {
    fn wake(self: Arc<Self>) {
        self.is_due.store(true, Ordering::Release);
        if let Some(task) = self.task.upgrade() {
            task.wake();
        }
    }
}
