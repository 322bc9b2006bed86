//! Closes a chain of spans in a loop, so that a long chain cannot overflow the stack.
//!
//! When a span closes, `Registry` releases its parent by calling the default subscriber again, and so on up
//! the chain. We let that inner call only note the parent and return. The outermost call then releases it.

use std::cell::Cell;
use std::num::NonZeroU64;
use std::ptr;

use tracing::span::Id;

use crate::capture::dispatch::RootScope;

/// The state of the loop that is running on this thread.
#[derive(Clone, Copy, PartialEq)]
struct CloseLoop {
    /// The scope whose spans the loop closes. The pointer is only ever compared.
    root: *const RootScope,
    /// The span to release once the present one is done.
    next: Option<NonZeroU64>,
}

thread_local! {
    static CLOSE_LOOP: Cell<Option<CloseLoop>> = const { Cell::new(None) };
}

/// Calls `release` for `id`, or leaves that to a loop further up the stack. Returns whether the span has
/// closed.
#[inline]
pub(super) fn release_iteratively(root: &RootScope, id: Id, release: impl Fn(Id) -> bool) -> bool {
    let loop_with_empty_slot = CloseLoop { root: ptr::from_ref(root), next: None };
    if CLOSE_LOOP.get() == Some(loop_with_empty_slot) {
        CLOSE_LOOP.set(Some(CloseLoop { next: Some(id.into_non_zero_u64()), ..loop_with_empty_slot }));
        return false;
    }
    // A loop further up may be another scope's, or have a span waiting already. So we run a loop of our own,
    // and then restore that one.
    let _outer =
        scopeguard::guard(CLOSE_LOOP.replace(Some(loop_with_empty_slot)), |outer| CLOSE_LOOP.set(outer));
    let is_closed = release(id);
    while let Some(CloseLoop { next: Some(next), .. }) = CLOSE_LOOP.replace(Some(loop_with_empty_slot)) {
        release(Id::from_non_zero_u64(next));
    }
    is_closed
}
