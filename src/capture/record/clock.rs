//! The user's clock, which is their code and so is never called under a lock.

use std::panic::AssertUnwindSafe;
use std::time::Instant;

use crate::store::Nanoseconds;

pub(crate) type Now = Box<dyn Fn() -> Instant + Send + Sync>;

pub(crate) struct Clock {
    now: AssertUnwindSafe<Now>,
    origin: Instant,
}

impl Clock {
    pub(crate) fn starting_now(now: Now) -> Self {
        Self { origin: now(), now: AssertUnwindSafe(now) }
    }

    pub(super) fn read(&self) -> Nanoseconds {
        let elapsed = (self.now.0)().saturating_duration_since(self.origin);
        elapsed.as_nanos().try_into().unwrap_or(Nanoseconds::MAX)
    }
}
