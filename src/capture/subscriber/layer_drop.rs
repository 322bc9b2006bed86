//! Drops the user's layers and filters in a place where their destructors may safely log.
//!
//! They are dropped with the scope's dispatcher, by whoever holds that last. This may be `tracing` itself,
//! which holds every dispatcher for a moment while it has locked its list of them. A destructor that logs
//! would deadlock there, and on another test's thread it would log into that test's scope. So unless the
//! scope's own test drops the dispatcher, the layers are dropped on a new thread.

use std::cell::Cell;
use std::thread;
use std::time::Duration;

use crate::background::Background;

/// We wait no longer than this for the new thread. It may need the lock that the waiting thread holds, and
/// `tracing` does not tell whether that is so.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

thread_local! {
    /// Whether this thread is inside [`drop_in_own_test`].
    static IS_IN_OWN_TEST: Cell<bool> = const { Cell::new(false) };
}

/// Drops a scope's dispatcher as the scope ends. If that is the last reference, the layers are dropped right
/// here.
pub(crate) fn drop_in_own_test<T>(dispatcher: T) {
    let _restore = scopeguard::guard(IS_IN_OWN_TEST.replace(true), |before| IS_IN_OWN_TEST.set(before));
    drop(dispatcher);
}

pub(super) fn drop_layers<T: Send + 'static>(layers: T) {
    // These layers may own another scope's dispatcher, whose layers must still go to a new thread. So the flag is
    // cleared as it is read.
    if IS_IN_OWN_TEST.replace(false) {
        return drop(layers);
    }
    // If no thread can be started, the closure and its layers are dropped here after all.
    let Ok(dropping) = Background::start(move || drop(layers)) else { return };
    if dropping.ends_within(LONGEST_WAIT) && !thread::panicking() {
        // A layer may verify something as it is dropped, and joining passes its panic on.
        dropping.join();
    }
}
