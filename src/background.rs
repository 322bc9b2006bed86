//! Work on a thread of its own. Not generic, since each kind of spawn is much code to compile.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use std::{io, panic};

use crate::lock::lock;

/// Dropping it lets the work go on.
pub(crate) struct Background {
    thread: JoinHandle<()>,
    end: Arc<(Mutex<bool>, Condvar)>,
}

impl Background {
    pub(crate) fn start(work: Box<dyn FnOnce() + Send>) -> io::Result<Self> {
        let end = Arc::new((Mutex::new(false), Condvar::new()));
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

    pub(crate) fn ends_within(&self, timeout: Duration) -> bool {
        let (has_ended, ending) = &*self.end;
        let waited = ending.wait_timeout_while(lock(has_ended), timeout, |has_ended| !*has_ended);
        *waited.unwrap_or_else(PoisonError::into_inner).0
    }

    /// Waits for the end, and passes a panic on.
    pub(crate) fn join(self) {
        if let Err(panic) = self.thread.join() {
            panic::resume_unwind(panic);
        }
    }
}
