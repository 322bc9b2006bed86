//! Asks tokio about the calling thread. Without the feature `tokio`, every answer is that there is no runtime.

pub(crate) use probes::{
    TaskId, current_runtime, current_task, is_in_runtime, runtime_id, tokio_now, wake_when_idle,
};

#[derive(Clone, Copy)]
pub(crate) struct RuntimeFacts {
    pub(crate) has_workers: bool,
    pub(crate) unfinished_tasks: usize,
}

#[cfg(all(feature = "tokio", not(target_family = "wasm")))]
mod probes {
    use std::panic::catch_unwind;
    use std::pin::pin;
    use std::task::{Context, Waker};
    use std::thread;

    use tokio::runtime::{Handle, RuntimeFlavor};
    pub(crate) use tokio::task::{Id as TaskId, try_id as current_task};

    pub(crate) fn is_in_runtime() -> bool {
        Handle::try_current().is_ok()
    }

    pub(crate) fn current_runtime() -> Option<super::RuntimeFacts> {
        let handle = Handle::try_current().ok()?;
        Some(super::RuntimeFacts {
            has_workers: handle.runtime_flavor() != RuntimeFlavor::CurrentThread,
            unfinished_tasks: handle.metrics().num_alive_tasks(),
        })
    }

    /// Returns the time of the runtime that the caller is in, which may be paused.
    pub(crate) fn tokio_now() -> Option<std::time::Instant> {
        // Without this check, tokio would panic on a thread whose thread-locals are being destroyed.
        is_in_runtime().then(|| tokio::time::Instant::now().into_std())
    }

    /// Identifies the runtime that the caller is in. A report compares these ids to choose its advice.
    pub(crate) fn runtime_id() -> Option<String> {
        Some(Handle::try_current().ok()?.id().to_string())
    }

    /// Stands in for `Handle::id`, which tokio has only since 1.49. Where that method exists, the compiler
    /// prefers it to this one.
    #[allow(dead_code, reason = "only an old tokio needs it")]
    trait StandInId {
        fn id(&self) -> String;
    }

    impl StandInId for Handle {
        /// An old tokio cannot tell whether two threads are in the same runtime, so this id includes the
        /// thread. Every other thread then counts as another runtime's. The advice for that case is
        /// `own_process!`, which works for any thread.
        fn id(&self) -> String {
            let (flavor, workers) = (self.runtime_flavor(), self.metrics().num_workers());
            format!("{flavor:?} with {workers} workers, seen from {:?}", thread::current().id())
        }
    }

    /// Leaves a clone of `waker` with the scheduler that is polling the caller. The scheduler wakes it when
    /// it next runs out of work. If no scheduler is polling the caller, the waker is woken at once.
    pub(crate) fn wake_when_idle(waker: &Waker) {
        // tokio panics if this is called while it is waking the wakers that were left with it earlier.
        let _ = catch_unwind(|| pin!(tokio::task::yield_now()).poll(&mut Context::from_waker(waker)));
    }
}

#[cfg(not(all(feature = "tokio", not(target_family = "wasm"))))]
mod probes {
    pub(crate) fn is_in_runtime() -> bool {
        false
    }

    pub(crate) type TaskId = std::convert::Infallible;

    pub(crate) fn current_task() -> Option<TaskId> {
        None
    }

    pub(crate) fn current_runtime() -> Option<super::RuntimeFacts> {
        None
    }

    pub(crate) fn runtime_id() -> Option<String> {
        None
    }

    pub(crate) fn tokio_now() -> Option<std::time::Instant> {
        None
    }

    pub(crate) fn wake_when_idle(_: &std::task::Waker) {}
}
