//! This thread's [`Installations`], reachable without panicking even while the thread ends.

use std::cell::{RefCell, RefMut};
use std::marker::PhantomData;
use std::mem;
use std::panic::catch_unwind;
use std::sync::Arc;
use std::task::Poll;

use tracing::Dispatch;

use super::blank_spans;
use super::installations::{Installations, Ticket};
use super::root_scope::RootScope;
use super::thread_default::can_change_default;

thread_local! {
    /// `None` if it was first needed when `Registry` could no longer work on this thread.
    static INSTALLATIONS: Option<RefCell<Installations>> =
        catch_unwind(touch_foreign_thread_locals).ok().map(|()| RefCell::default());
}

/// `Registry` panics, and so aborts, if it is used after its thread-locals are destroyed. Threads
/// destroy the newest first, so creating those before ours makes ours a warning that they are next.
fn touch_foreign_thread_locals() {
    can_change_default();
    blank_spans::touch_thread_locals();
}

/// `None` if the thread is ending.
#[inline(always)]
pub(crate) fn with_installations<R>(change: impl FnOnce(&mut Installations) -> R) -> Option<R> {
    // Patterns and not `?`, which is a call in a debug build.
    let changed = INSTALLATIONS.try_with(|installations| {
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
    drop(installations);
    drop(discarded);
}

/// The root scope that a scope opened on this thread would be a window on.
pub(crate) fn enclosing_scope() -> Option<Arc<RootScope>> {
    with_installations(Installations::enclosing)?
}

/// Polls a future on behalf of `method`, and notes the guards that it keeps across an `.await`.
pub(crate) fn poll_watching_guards<T>(method: &'static str, poll: impl FnOnce() -> Poll<T>) -> Poll<T> {
    let earlier_visits = with_installations(|installations| installations.visits.total);
    let polled = poll();
    if let Some(earlier_visits) = earlier_visits.filter(|_| polled.is_pending()) {
        with_installations(|installations| installations.visits.notice_pending(earlier_visits, method));
    }
    polled
}

/// For when the scheduler has rung the alarm with this number.
pub(crate) fn notice_end_of_poll(alarm: u64) {
    with_installations(|installations| installations.visits.notice_end_of_poll(alarm));
}

/// Keeps a scope installed on this thread. These may be dropped in any order.
pub(crate) struct Installed {
    ticket: Ticket,
    on_this_thread: PhantomData<*const ()>,
}

impl Installed {
    /// `None` inside a dispatch, and if the thread is ending.
    pub(crate) fn new(root: &Arc<RootScope>, dispatch: &Dispatch, is_opening: bool) -> Option<Self> {
        let ticket = with_installations(|installations| installations.install(root, dispatch, is_opening))??;
        Some(Self { ticket, on_this_thread: PhantomData })
    }

    pub(crate) fn was_displaced(&self) -> bool {
        with_installations(|installations| installations.was_displaced(self.ticket)) == Some(true)
    }
}

impl Drop for Installed {
    fn drop(&mut self) {
        with_installations(|installations| installations.withdraw(self.ticket));
    }
}
