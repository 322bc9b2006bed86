//! What tokio can tell about the calling thread. Without the feature there is no runtime to ask.

pub(crate) use probes::{TaskId, current_runtime, current_task, is_polling, runtime_id};

#[derive(Clone, Copy)]
pub(crate) struct RuntimeFacts {
    pub(crate) has_workers: bool,
    pub(crate) unfinished_tasks: usize,
}

/// The runtime that has started the calling thread, if one has: not one that it merely built or entered.
pub(crate) fn employing_runtime() -> Option<String> {
    let has_workers = current_runtime()?.has_workers;
    runtime_id().filter(|_| current_task().is_some() && (has_workers || !is_polling()))
}

#[cfg(all(feature = "tokio", not(target_family = "wasm")))]
mod probes {
    use std::pin::pin;
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::task::{Context, Wake, Waker};

    use tokio::runtime::{Handle, RuntimeFlavor};
    pub(crate) use tokio::task::{Id as TaskId, try_id as current_task};

    pub(crate) fn current_runtime() -> Option<super::RuntimeFacts> {
        let handle = Handle::try_current().ok()?;
        Some(super::RuntimeFacts {
            has_workers: handle.runtime_flavor() != RuntimeFlavor::CurrentThread,
            unfinished_tasks: handle.metrics().num_alive_tasks(),
        })
    }

    pub(crate) fn runtime_id() -> Option<String> {
        /// Stands in for tokio's own method, which takes precedence from 1.49 on.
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

    /// Whether a scheduler is polling the caller. Only then does a yield put off its wake-up.
    pub(crate) fn is_polling() -> bool {
        struct Woken(AtomicBool);
        impl Wake for Woken {
            fn wake(self: Arc<Self>) {
                self.0.store(true, Ordering::Relaxed);
            }
        }
        let woken = Arc::new(Woken(AtomicBool::new(false)));
        let _ = pin!(tokio::task::yield_now()).poll(&mut Context::from_waker(&Waker::from(woken.clone())));
        !woken.0.load(Ordering::Relaxed)
    }
}

#[cfg(not(all(feature = "tokio", not(target_family = "wasm"))))]
mod probes {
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

    pub(crate) fn is_polling() -> bool {
        false
    }
}
