//! Reads and changes a thread's default dispatcher, at the times when `tracing` allows that.
//!
//! Inside a dispatch, `tracing` has borrowed the thread's default. Reading it then gives a dispatcher that
//! ignores everything, and changing it panics. Users' code runs there too, in a `Debug` impl or a layer, and
//! may enter a span or end a scope. So we always ask first.

use std::mem::ManuallyDrop;
use std::sync::{Arc, OnceLock};

use tracing::Dispatch;
use tracing::dispatcher::{self, DefaultGuard};

use crate::background::Background;

/// Whether the thread's default can be changed now without a panic.
pub(crate) fn can_change_default() -> bool {
    read_default(|_| ()).is_some()
}

/// Calls `read` with the thread's default. Returns `None` inside a dispatch, and once the thread's state is
/// gone.
#[inline]
pub(crate) fn read_default<R>(read: impl FnOnce(&Dispatch) -> R) -> Option<R> {
    tracing_core::dispatcher::get_current(read)
}

/// Runs `work` with `dispatch` as the default, or without it if the default cannot be changed now.
///
/// A `Registry` releases a span's parent through the default, so any call that may close a span needs this.
pub(super) fn with_default_if_possible<R>(dispatch: &Dispatch, work: impl FnOnce() -> R) -> R {
    let _default = can_change_default().then(|| dispatcher::set_default(dispatch));
    work()
}

/// Whether `dispatch` is the global default or the one that ignores everything. A thread has those without
/// holding a guard.
pub(super) fn is_global(dispatch: &Dispatch) -> bool {
    // `tracing` shows the difference only in its `Debug` output.
    format!("{dispatch:?}").starts_with("Dispatch::Global")
}

/// Returns the global default, or `None` if no thread can be started.
pub(crate) fn read_global_default() -> Option<Dispatch> {
    let found = Arc::new(OnceLock::new());
    let place = found.clone();
    // `tracing` shows the global default only to a thread that has no default of its own, such as a new one.
    Background::start(move || _ = place.set(Dispatch::default())).ok()?.join();
    found.get().cloned()
}

/// Keeps `tracing` tracking whether a thread is inside a dispatch.
///
/// While no `DefaultGuard` exists in the process, `tracing` takes a shortcut that does not track this. Then
/// [`read_default`] would succeed inside a dispatch, just because another test has ended. So each of our
/// subscribers holds a guard, which is no thread's default.
pub(crate) struct DispatchTracking(Option<DefaultGuard>);

impl DispatchTracking {
    pub(crate) fn new() -> Self {
        let set_none = || dispatcher::set_default(&Dispatch::none());
        Self(can_change_default().then(|| {
            // Dropping the first guard restores the thread's default, while the second guard lives on.
            let _restores_this_thread = set_none();
            set_none()
        }))
    }
}

impl Drop for DispatchTracking {
    fn drop(&mut self) {
        let Some(guard) = self.0.take() else { return };
        if can_change_default() {
            // Dropping the guard overwrites this thread's default, so `with_default` is there to restore it.
            dispatcher::with_default(&Dispatch::none(), || drop(guard));
        } else {
            // Dropping the guard here would panic, so a new thread does it. If none starts, the guard is
            // leaked.
            let guard = ManuallyDrop::new(guard);
            let _ = Background::start(|| drop(ManuallyDrop::into_inner(guard)));
        }
    }
}
