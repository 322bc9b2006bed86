//! Closes a chain of spans in a loop. `Registry` would use a few stack frames for each.

use std::cell::Cell;
use std::num::NonZeroU64;
use std::ptr;

use tracing::span::Id;

use crate::capture::dispatch::RootScope;

#[derive(Clone, Copy, PartialEq)]
struct Closing {
    root: *const RootScope,
    /// The span to release once the present one is done.
    next: Option<NonZeroU64>,
}

thread_local! {
    static CLOSING: Cell<Option<Closing>> = const { Cell::new(None) };
}

/// Calls `release` for `id`, or leaves that to a call further up the stack.
#[inline(always)]
pub(super) fn without_recursion(root: &RootScope, id: Id, release: impl Fn(Id) -> bool) -> bool {
    let idle = Closing { root: ptr::from_ref(root), next: None };
    if CLOSING.get() == Some(idle) {
        CLOSING.set(Some(Closing { next: Some(id.into_non_zero_u64()), ..idle }));
        return false;
    }
    let _outer = scopeguard::guard(CLOSING.replace(Some(idle)), |outer| CLOSING.set(outer));
    let closed = release(id);
    while let Some(Closing { next: Some(next), .. }) = CLOSING.replace(Some(idle)) {
        release(Id::from_non_zero_u64(next));
    }
    closed
}
