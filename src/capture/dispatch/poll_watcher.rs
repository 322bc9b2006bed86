//! Learns from tokio that a poll is over. A span that was entered in that poll and is still entered has a
//! guard that is held across `.await`.
//!
//! Stable tokio has no hook for the end of a poll. But `yield_now` leaves a waker with the scheduler, which
//! wakes it on the same thread when it next runs out of work. By then every poll that was running has
//! returned.

use std::sync::{Arc, Weak};
use std::task::{Wake, Waker};

use crate::capture::runtime::{
    TaskId, current_runtime, current_task, is_in_runtime, runtime_id, wake_when_idle,
};

/// Watches the polls on one thread. One waker serves all polls until the scheduler next runs out of work.
#[derive(Default)]
pub(super) struct PollWatcher {
    /// The scheduler has the only strong reference, so this tells whether the waker is still waiting.
    waker: Weak<IdleWaker>,
    /// The number of the latest waker.
    waker_number: u64,
}

impl PollWatcher {
    /// Watches the poll that is running, or returns `None` if no scheduler is polling the caller. `on_idle`
    /// is later called on this thread, with a number for [`WatchedPoll::is_ended_by`].
    pub(super) fn watch(&mut self, on_idle: fn(u64)) -> Option<WatchedPoll> {
        if !is_in_runtime() {
            return None;
        }
        if self.waker.strong_count() == 0 {
            self.waker_number += 1;
            let waker = Arc::new(IdleWaker { number: self.waker_number, on_idle });
            self.waker = Arc::downgrade(&waker);
            wake_when_idle(&Waker::from(waker));
        }
        // If no scheduler has kept the waker, the caller has only entered the runtime and is not being
        // polled.
        let is_polled = self.waker.strong_count() > 0;
        is_polled.then(|| WatchedPoll { waker_number: self.waker_number, task: current_task() })
    }
}

/// A poll that was running when [`PollWatcher::watch`] was called.
#[derive(Clone, Copy)]
pub(super) struct WatchedPoll {
    waker_number: u64,
    task: Option<TaskId>,
}

impl WatchedPoll {
    /// Whether this poll is over, given that the waker with this number is being woken now.
    pub(super) fn is_ended_by(self, waker_number: u64) -> bool {
        // `block_in_place` wakes the waker too, in the middle of the task's own poll.
        let is_blocking_in_place = || self.task == current_task() && has_workers();
        self.waker_number == waker_number && !is_blocking_in_place()
    }
}

struct IdleWaker {
    number: u64,
    on_idle: fn(u64),
}

impl Wake for IdleWaker {
    fn wake(self: Arc<Self>) {
        (self.on_idle)(self.number);
    }
}

/// Returns the id of the runtime that has started the calling thread. A runtime that the thread has only
/// built or entered does not count.
pub(crate) fn runtime_of_thread() -> Option<String> {
    // A current-thread runtime polls its tasks on the thread that calls `block_on`. The only threads that it
    // starts are those of `spawn_blocking`, where there is a task but no scheduler that polls it.
    let is_polled = || PollWatcher::default().watch(|_| ()).is_some();
    runtime_id().filter(|_| current_task().is_some() && (has_workers() || !is_polled()))
}

fn has_workers() -> bool {
    current_runtime().is_some_and(|runtime| runtime.has_workers)
}
