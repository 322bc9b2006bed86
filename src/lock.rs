//! Locks a mutex whether or not it is poisoned.
//!
//! Tests panic as a matter of course, and some mutexes are shared by all the tests of a process. One test's
//! failure must not make the others fail.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks `mutex` and ignores poison. That is safe because no data of this crate is left half changed while
/// users' code, which may panic, runs.
#[inline(always)]
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
