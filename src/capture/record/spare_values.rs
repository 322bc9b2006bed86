//! Keeps a buffer for values on each thread, so that recording a span or an event need not allocate one.

use std::cell::Cell;

use crate::store::NewValues;

/// A buffer that has held more than this is freed, so that one huge value does not stay with the thread.
const LARGEST_REUSED_BYTES: usize = 64 << 10;

thread_local! {
    /// This is `None` while the buffer is in use. A `Debug` impl that itself records then gets a new one.
    static SPARE: Cell<Option<Box<NewValues>>> = const { Cell::new(None) };
}

/// Returns an empty buffer, also while the thread is exiting and its own is gone.
#[inline(always)]
pub(super) fn take() -> Box<NewValues> {
    match SPARE.try_with(Cell::take) {
        Ok(Some(spare)) => spare,
        _ => Box::default(),
    }
}

#[inline(always)]
pub(super) fn give_back(mut values: Box<NewValues>) {
    if values.bytes() <= LARGEST_REUSED_BYTES {
        values.clear();
        let _ = SPARE.try_with(|spare| spare.set(Some(values)));
    }
}
