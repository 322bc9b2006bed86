//! What tokio can tell about the calling thread. Without the feature there is no runtime to ask.

pub(crate) use probes::{TaskId, current_runtime, current_task, is_in_runtime, runtime_id, wake_when_idle};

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

    pub(crate) fn runtime_id() -> Option<String> {
        /// Stands in for tokio's own method, which an older tokio lacks, and which takes precedence.
        #[allow(dead_code)]
        trait Id {
            fn id(&self) -> String;
        }
        impl Id for Handle {
            fn id(&self) -> String {
                format!("{:?} with {}", self.runtime_flavor(), self.metrics().num_workers())
            }
        }
        Some(Handle::try_current().ok()?.id().to_string())
    }

    /// Leaves a clone of `waker` with the scheduler that is polling the caller, which wakes it when it next
    /// runs out of work. Without one it is woken at once.
    pub(crate) fn wake_when_idle(waker: &Waker) {
        // tokio panics if the caller is itself a waker that it is waking from that list.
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

    pub(crate) fn wake_when_idle(_: &std::task::Waker) {}
}
