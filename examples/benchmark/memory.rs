//! An allocator that counts what the calling thread holds, while asked to.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    pub(crate) left: isize,
    pub(crate) peak: isize,
}

thread_local! {
    static USAGE: Cell<Option<Usage>> = const { Cell::new(None) };
}

/// Outside a measurement, this spares the timed jobs the thread-local, which is slow in a debug build.
static IS_MEASURING: AtomicBool = AtomicBool::new(false);

/// The bytes that `job` allocates on this thread.
pub(crate) fn measure(job: impl FnOnce()) -> Usage {
    IS_MEASURING.store(true, Ordering::Relaxed);
    USAGE.set(Some(Usage::default()));
    job();
    IS_MEASURING.store(false, Ordering::Relaxed);
    USAGE.take().expect("set above")
}

fn count(change: isize) {
    if !IS_MEASURING.load(Ordering::Relaxed) {
        return;
    }
    if let Some(Usage { left, peak }) = USAGE.get() {
        USAGE.set(Some(Usage { left: left + change, peak: peak.max(left + change) }));
    }
}

pub(crate) struct Counting;

#[expect(unsafe_code, reason = "an allocator cannot be written without it")]
// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller's promise is the one that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        // SAFETY: as above.
        unsafe { System.realloc(pointer, layout, size) }
    }
}
