//! Reads and changes a thread's default dispatcher, where `tracing` allows that.

use std::mem::ManuallyDrop;
use std::sync::{Arc, OnceLock};

use tracing::Dispatch;
use tracing::dispatcher::{self, DefaultGuard};

use crate::background::Background;

/// Whether the thread's default can be changed now. Inside a dispatch, doing so panics.
pub(crate) fn can_change_default() -> bool {
    with_current(|_| ()).is_some()
}

/// Reads the thread's default. `None` inside a dispatch, and once the thread's state is gone.
#[inline]
pub(crate) fn with_current<R>(read: impl FnOnce(&Dispatch) -> R) -> Option<R> {
    tracing_core::dispatcher::get_current(read)
}

/// `Registry` releases a span's parent through the default, so that must be its own dispatcher.
pub(super) fn as_default<R>(dispatch: &Dispatch, work: impl FnOnce() -> R) -> R {
    let _default = can_change_default().then(|| dispatcher::set_default(dispatch));
    work()
}

/// Whether it is the global default or nobody, and so needed no guard. Only `Debug` tells.
pub(super) fn is_global(dispatch: &Dispatch) -> bool {
    format!("{dispatch:?}").starts_with("Dispatch::Global")
}

/// Only a thread that has no default of its own can read the global one.
pub(crate) fn read_global_default() -> Option<Dispatch> {
    let found = Arc::new(OnceLock::new());
    let place = found.clone();
    Background::start(Box::new(move || _ = place.set(Dispatch::default()))).ok()?.join();
    found.get().cloned()
}

/// `tracing` notices a dispatch in progress only while some guard exists, so another test ending could
/// make [`with_current`] miss one. This is such a guard, and is no thread's default.
pub(crate) struct DispatchesVisible(Option<DefaultGuard>);

impl DispatchesVisible {
    pub(crate) fn new() -> Self {
        let nobody = || dispatcher::set_default(&Dispatch::none());
        Self(can_change_default().then(|| {
            let _restores_this_thread = nobody();
            nobody()
        }))
    }
}

impl Drop for DispatchesVisible {
    fn drop(&mut self) {
        let Some(guard) = self.0.take() else { return };
        if can_change_default() {
            dispatcher::with_default(&Dispatch::none(), || drop(guard));
        } else {
            // Forgotten if no thread can be had: dropping it here would panic.
            let guard = ManuallyDrop::new(guard);
            let _ = Background::start(Box::new(|| drop(ManuallyDrop::into_inner(guard))));
        }
    }
}
