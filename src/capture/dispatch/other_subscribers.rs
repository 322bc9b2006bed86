//! Notes the subscribers that other code creates on a scope's own thread.
//!
//! `tracing` does not say when a thread's default changes. But it does ask every subscriber for its `max_level_hint`
//! whenever a new one is created, on the thread that creates it. If the scope then records nothing more on that thread,
//! the new subscriber has very likely taken its place. This depends on no other test.

use std::backtrace::Backtrace;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use crate::lock::lock;
use crate::store::OtherSubscriber;

/// A model checker creates a subscriber for each of thousands of runs, so only this many in a row get a backtrace.
const MOST_BACKTRACES: usize = 8;

#[derive(Default)]
pub(crate) struct OtherSubscribers {
    created: AtomicU64,
    /// Those that were created since the thread last recorded anything.
    since_last_record: Mutex<Vec<OtherSubscriber>>,
    /// Every record asks whether that list has any, and this flag spares it the lock.
    has_any: AtomicBool,
}

impl OtherSubscribers {
    pub(crate) fn note_new(&self) {
        let mut list = lock(&self.since_last_record);
        let created_by = (list.len() < MOST_BACKTRACES).then(|| Arc::new(Backtrace::force_capture()));
        list.push(OtherSubscriber { number: self.created.fetch_add(1, Ordering::Relaxed), created_by });
        self.has_any.store(true, Ordering::Relaxed);
    }

    pub(crate) fn has_any_since_last_record(&self) -> bool {
        self.has_any.load(Ordering::Relaxed)
    }

    /// Notes that the scope is still the default of its own thread.
    pub(crate) fn note_record(&self) {
        lock(&self.since_last_record).clear();
        self.has_any.store(false, Ordering::Relaxed);
    }

    pub(crate) fn created(&self) -> u64 {
        self.created.load(Ordering::Relaxed)
    }

    pub(crate) fn since_last_record(&self) -> Vec<OtherSubscriber> {
        lock(&self.since_last_record).clone()
    }
}
