//! Runs work on a thread of its own, and lets the caller wait for it with a timeout, which `JoinHandle`
//! cannot.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use std::{io, panic};

use crate::lock::lock;

/// A handle to the work. If the handle is dropped, the work goes on.
pub(crate) struct Background {
    thread: JoinHandle<()>,
    /// Whether the work has ended, and the means to wait for that.
    end: Arc<(Mutex<bool>, Condvar)>,
}

impl Background {
    pub(crate) fn start(work: impl FnOnce() + Send + 'static) -> io::Result<Self> {
        let end = Arc::new((Mutex::new(false), Condvar::new()));
        // A guard announces the end, so that work which panics does so too.
        let announcement = scopeguard::guard(end.clone(), |end| {
            *lock(&end.0) = true;
            end.1.notify_all();
        });
        let thread = thread::Builder::new().spawn(move || {
            let _announcement = announcement;
            work();
        })?;
        Ok(Self { thread, end })
    }

    /// Waits at most `timeout` for the work to end, and returns whether it has.
    pub(crate) fn ends_within(&self, timeout: Duration) -> bool {
        let (has_ended, ending) = &*self.end;
        let waited = ending.wait_timeout_while(lock(has_ended), timeout, |has_ended| !*has_ended);
        *waited.unwrap_or_else(PoisonError::into_inner).0
    }

    /// Waits for the work to end. If it has panicked, the panic continues on this thread.
    pub(crate) fn join(self) {
        if let Err(panic) = self.thread.join() {
            panic::resume_unwind(panic);
        }
    }
}
