//! Keeps a scope from giving a span an id that another subscriber's span on the same thread may have.
//!
//! Every `Registry` numbers a thread's spans alike, and `parent:` and `follows_from` name a span only by its
//! id. So a span that another scope may come to meet reserves its id for the whole process, and no scope
//! gives a reserved id to a new span. That concerns spans on shared threads, and spans that outlive their
//! scope.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lock::lock;

/// How many reservations each id has.
static RESERVED: LazyLock<Mutex<FxHashMap<u64, usize>>> = LazyLock::new(Mutex::default);
/// Every new span asks whether its id is reserved. This flag spares it the lock while no id is.
static IS_ANY_RESERVED: AtomicBool = AtomicBool::new(false);

pub(crate) fn is_reserved(id: u64) -> bool {
    IS_ANY_RESERVED.load(Ordering::Acquire) && lock(&RESERVED).contains_key(&id)
}

fn reserve(id: u64) {
    let mut reserved = lock(&RESERVED);
    *reserved.entry(id).or_insert(0) += 1;
    IS_ANY_RESERVED.store(true, Ordering::Release);
}

fn release(id: u64) {
    let mut reserved = lock(&RESERVED);
    if let Some(count @ 2..) = reserved.remove(&id) {
        reserved.insert(id, count - 1);
    }
    IS_ANY_RESERVED.store(!reserved.is_empty(), Ordering::Release);
}

/// Reserves one id until it is dropped.
pub(crate) struct IdReservation(u64);

impl IdReservation {
    pub(crate) fn new(id: u64) -> Self {
        reserve(id);
        Self(id)
    }
}

impl Drop for IdReservation {
    fn drop(&mut self) {
        release(self.0);
    }
}

/// A set of ids, each of which is reserved until it is removed or the set is dropped.
#[derive(Default)]
pub(crate) struct IdReservations {
    /// Every span that closes is removed from the set. This flag spares it the lock in most scopes.
    was_ever_used: AtomicBool,
    ids: Mutex<FxHashSet<u64>>,
}

impl IdReservations {
    pub(crate) fn add(&self, id: u64) {
        self.was_ever_used.store(true, Ordering::Release);
        let mut ids = lock(&self.ids);
        if ids.insert(id) {
            reserve(id);
        }
    }

    pub(crate) fn remove(&self, id: u64) {
        if self.was_ever_used.load(Ordering::Acquire) && lock(&self.ids).remove(&id) {
            release(id);
        }
    }
}

impl Drop for IdReservations {
    fn drop(&mut self) {
        lock(&self.ids).drain().for_each(release);
    }
}

#[cfg(test)]
mod tests {
    use super::{IdReservation, IdReservations, is_reserved};

    #[test]
    fn an_id_stays_reserved_until_its_last_reservation_ends() {
        const ID: u64 = u64::MAX - 1;
        let (single, set) = (IdReservation::new(ID), IdReservations::default());
        set.add(ID);
        set.add(ID);
        drop(single);
        assert!(is_reserved(ID));
        drop(set);
        assert!(!is_reserved(ID));
    }
}
