//! Locking that survives a panic in another test.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks, ignoring poison: nothing in this crate is left half changed while users' code runs.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
