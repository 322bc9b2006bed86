//! Learns from tokio that a poll is over. A span that was entered in it and still is, is held across `.await`.

use std::sync::{Arc, Weak};
use std::task::{Wake, Waker};

use super::runtime::{TaskId, current_runtime, current_task, is_in_runtime, runtime_id, wake_when_idle};

/// One thread's alarm. It serves every poll until the scheduler next runs out of work.
#[derive(Default)]
pub(super) struct PollEnd {
    /// Alive for as long as the scheduler holds it.
    alarm: Weak<Alarm>,
    number: u64,
}

#[derive(Clone, Copy)]
pub(super) struct WatchedPoll {
    alarm: u64,
    task: Option<TaskId>,
}

impl WatchedPoll {
    /// For when `alarm` rings. `block_in_place` rings it too, in the middle of the task's own poll.
    pub(super) fn is_ended_by(self, alarm: u64) -> bool {
        self.alarm == alarm && !(self.task == current_task() && has_workers())
    }
}

struct Alarm {
    number: u64,
    ring: fn(u64),
}

impl PollEnd {
    /// `None` unless a scheduler is polling the caller. `ring` will be called on this thread.
    pub(super) fn watch(&mut self, ring: fn(u64)) -> Option<WatchedPoll> {
        if !is_in_runtime() {
            return None;
        }
        if self.alarm.strong_count() == 0 {
            self.number += 1;
            let alarm = Arc::new(Alarm { number: self.number, ring });
            self.alarm = Arc::downgrade(&alarm);
            wake_when_idle(&Waker::from(alarm));
        }
        (self.alarm.strong_count() > 0).then(|| WatchedPoll { alarm: self.number, task: current_task() })
    }
}

impl Wake for Alarm {
    fn wake(self: Arc<Self>) {
        (self.ring)(self.number);
    }
}

/// The runtime that has started the calling thread, if one has: not one that it merely built or entered.
pub(crate) fn employing_runtime() -> Option<String> {
    let is_polling = || PollEnd::default().watch(|_| ()).is_some();
    runtime_id().filter(|_| current_task().is_some() && (has_workers() || !is_polling()))
}

fn has_workers() -> bool {
    current_runtime().is_some_and(|runtime| runtime.has_workers)
}
