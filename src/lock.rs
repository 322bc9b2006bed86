//! Locking that survives a panic in another test.

use std::sync::{Mutex, MutexGuard};

/// Locks, ignoring poison: nothing in this crate is left half changed while users' code runs.
#[inline(always)]
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    match mutex.lock() {
        Ok(guard) => guard,
        Err(poisoned) => poisoned.into_inner(),
    }
}
