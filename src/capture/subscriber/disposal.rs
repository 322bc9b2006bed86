//! Drops users' layers and filters where they may log.
//!
//! `tracing` holds every dispatcher for a moment while it has its lock, and so may be the one to drop
//! it. A `Drop` that logs would deadlock there, and elsewhere could land in another test's scope.

use std::cell::Cell;
use std::thread;
use std::time::Duration;

use crate::background::Background;

/// Ends the wait if the layers need the lock that the waiting thread holds, which it cannot find out.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

thread_local! {
    static IS_OWN_TEST: Cell<bool> = const { Cell::new(false) };
}

/// Lets go of a scope's dispatcher in that scope's own test, where its layers can simply be dropped.
pub(crate) fn drop_in_own_test<T>(dispatcher: T) {
    let _flag = scopeguard::guard(IS_OWN_TEST.replace(true), |before| IS_OWN_TEST.set(before));
    drop(dispatcher);
}

pub(super) fn dispose_of<T: Send + 'static>(layers: T) {
    if IS_OWN_TEST.replace(false) {
        return drop(layers);
    }
    let Ok(disposal) = Background::start(Box::new(move || drop(layers))) else { return };
    if disposal.ends_within(LONGEST_WAIT) && !thread::panicking() {
        // A layer may verify something as it is dropped.
        disposal.join();
    }
}
