//! Builds a scope's subscriber from the user's options, and installs its dispatcher on a thread.

use std::sync::Arc;

use tracing::Dispatch;

use super::scope_subscriber::ScopeSubscriber;
use super::user_layers::{BoxedFilter, BoxedLayer, UserLayers};
use crate::capture::dispatch::{InstallGuard, RootScope};
use crate::capture::process::callsites::new_dispatch;
use crate::capture::record::{Clock, DEFAULT_MEMORY_LIMIT, Now, Recorder};

/// The options for a new root scope, as `ScopeOptions` collects them.
#[derive(Default)]
pub(crate) struct ScopeConfig {
    pub(crate) layers: Option<BoxedLayer>,
    pub(crate) filter: Option<BoxedFilter>,
    pub(crate) production_filter: Option<BoxedFilter>,
    pub(crate) memory_limit: Option<usize>,
    pub(crate) log_records: bool,
    pub(crate) clock: Option<Now>,
    /// The calls that set the options, as text. A fixture that is built twice must get the same options, and
    /// since layers and filters cannot be compared, we compare these texts.
    pub(crate) summary: String,
}

/// A root scope together with a strong reference to its dispatcher.
#[derive(Clone)]
pub(crate) struct ScopeDispatch {
    pub(crate) root: Arc<RootScope>,
    pub(crate) dispatch: Dispatch,
}

impl ScopeDispatch {
    /// Creates a root scope and its subscriber.
    #[track_caller]
    pub(crate) fn new(config: ScopeConfig) -> Self {
        let ScopeConfig { layers, filter, production_filter, memory_limit, log_records, clock, summary } =
            config;
        let recorder =
            Recorder::for_scope(memory_limit.unwrap_or(DEFAULT_MEMORY_LIMIT), clock.map(Clock::starting_now));
        let is_filtered = filter.is_some() || production_filter.is_some();
        let root = Arc::new(RootScope::new(recorder, is_filtered, log_records, summary));
        let subscriber =
            ScopeSubscriber::new(root.clone(), UserLayers::new(layers, filter, production_filter));
        Self { root, dispatch: new_dispatch(subscriber) }
    }

    /// Returns `None` if the dispatcher of `root` has been dropped.
    pub(crate) fn of(root: Arc<RootScope>) -> Option<Self> {
        Some(Self { dispatch: root.dispatch()?, root })
    }

    /// Installs the scope on the thread that is opening it. Returns `None` inside a subscriber's callback and on a
    /// thread that is ending, where the default cannot be changed.
    pub(crate) fn open(&self) -> Option<InstallGuard> {
        InstallGuard::new(&self.root, &self.dispatch, true)
    }

    /// Installs the scope for work that was bound to it. Returns `None` where [`open`](Self::open) would, and if
    /// the scope has ended.
    pub(crate) fn bind(&self) -> Option<InstallGuard> {
        if self.root.is_live() { InstallGuard::new(&self.root, &self.dispatch, false) } else { None }
    }
}
