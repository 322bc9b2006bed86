//! Gives access to the calling thread's [`Installations`], without panicking even while the thread ends.
//!
//! Spans are also entered and dropped in the destructors of thread-locals, where a panic aborts the process.
//! So every function here does nothing once the thread's state is gone.

use std::cell::{RefCell, RefMut};
use std::marker::PhantomData;
use std::mem;
use std::panic::catch_unwind;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::task::Poll;

use tracing::Dispatch;

use super::installations::{InstallationId, Installations};
use super::placeholder_spans::create_registry_thread_locals;
use super::root_scope::RootScope;
use super::thread_default::read_default;
use crate::capture::runtime::is_in_runtime;

thread_local! {
    /// This is `None` if it was first needed when a `Registry` could no longer work on this thread.
    static INSTALLATIONS: Option<RefCell<Installations>> =
        catch_unwind(create_foreign_thread_locals).ok().map(|()| RefCell::default());
}

/// Creates the thread-locals of `tracing` and of `Registry`, which panics if it is used after they are gone.
///
/// A thread destroys its newest thread-local first. Ours is created after these, so for as long as ours
/// exists, a `Registry` is safe to use.
fn create_foreign_thread_locals() {
    // Reading the default is what makes `tracing` create its own.
    read_default(|_| ());
    create_registry_thread_locals();
}

/// Calls `change` with this thread's installations. Returns `None` if the thread is ending, or if a call
/// further up the stack has them.
#[inline(always)]
pub(crate) fn with_installations<R>(change: impl FnOnce(&mut Installations) -> R) -> Option<R> {
    let changed = INSTALLATIONS.try_with(|installations| {
        // This runs for every span, entry, exit and event, and in a debug build each `?` would be two calls.
        let Some(installations) = installations else { return None };
        let Ok(mut installations) = installations.try_borrow_mut() else { return None };
        let result = change(&mut installations);
        if !installations.discarded.is_empty() {
            drop_discarded(installations);
        }
        Some(result)
    });
    changed.unwrap_or(None)
}

#[cold]
fn drop_discarded(mut installations: RefMut<'_, Installations>) {
    let discarded = mem::take(&mut installations.discarded);
    // The borrow ends first, because dropping a dispatcher drops the user's layers, and those may log.
    drop(installations);
    drop(discarded);
}

/// Returns the root scope that a scope opened on this thread would be nested in.
pub(crate) fn enclosing_scope() -> Option<Arc<RootScope>> {
    with_installations(Installations::enclosing_scope)?
}

/// Whether a runtime from this crate's `Builder` records into `root`. While the thread ends we cannot tell, and say yes
/// so as to raise no false alarm.
pub(crate) fn has_prepared_runtime(root: &RootScope) -> bool {
    with_installations(|installations| installations.has_runtime_for(root)) != Some(false)
}

/// For `require_tokio_threads`, notes it if this is the scope's own thread, and is in a runtime whose other threads the
/// scope does not record. Nothing tells us when a test enters a runtime, so we look at each record and each assertion.
#[inline]
pub(crate) fn look_for_unseen_runtime(root: &RootScope) {
    if root.is_looking_for_runtimes.load(Ordering::Relaxed)
        && root.is_on_opening_thread()
        && is_in_runtime()
        && !root.may_have_unknown_threads()
        && !has_prepared_runtime(root)
    {
        root.has_found_unseen_runtime.store(true, Ordering::Relaxed);
        root.is_looking_for_runtimes.store(false, Ordering::Relaxed);
    }
}

/// Calls `poll`, and notes a misuse for each span that it leaves entered when it returns `Pending`. `method`
/// names the public method that was given the future, for the warning.
pub(crate) fn poll_watching_guards<T>(method: &'static str, poll: impl FnOnce() -> Poll<T>) -> Poll<T> {
    let earlier_entries = with_installations(|installations| installations.entered.total_entries());
    let polled = poll();
    if let Some(earlier_entries) = earlier_entries.filter(|_| polled.is_pending()) {
        with_installations(|installations| installations.entered.notice_pending(earlier_entries, method));
    }
    polled
}

/// Notes a misuse for each span that is still entered although tokio has finished the poll that entered it.
/// tokio calls this through the waker with this number.
pub(crate) fn notice_end_of_poll(waker_number: u64) {
    with_installations(|installations| installations.entered.notice_end_of_poll(waker_number));
}

/// Keeps a scope installed on this thread. Unlike the guards of `tracing`, these may be dropped in any order.
pub(crate) struct InstallGuard {
    id: InstallationId,
    /// The guard is neither `Send` nor `Sync`, since it must be dropped on the thread that it changed.
    on_this_thread: PhantomData<*const ()>,
}

impl InstallGuard {
    /// Makes `dispatch`, which belongs to `root`, the thread's default. `is_opening` says that a scope is
    /// being opened here, and not only bound. Returns `None` inside a dispatch, and if the thread is ending.
    pub(crate) fn new(root: &Arc<RootScope>, dispatch: &Dispatch, is_opening: bool) -> Option<Self> {
        let id = with_installations(|installations| installations.install(root, dispatch, is_opening))??;
        Some(Self { id, on_this_thread: PhantomData })
    }

    /// Whether the user has dropped an older guard of `tracing`, which has uninstalled the scope.
    pub(crate) fn was_displaced(&self) -> bool {
        with_installations(|installations| installations.was_displaced(self.id)) == Some(true)
    }
}

impl Drop for InstallGuard {
    fn drop(&mut self) {
        with_installations(|installations| installations.withdraw(self.id));
    }
}
