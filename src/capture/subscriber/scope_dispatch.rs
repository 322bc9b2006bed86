//! A scope's dispatcher, ready to be installed on any thread.

use std::sync::Arc;

use tracing::Dispatch;

use super::additions::{Additions, BoxedFilter, BoxedLayer};
use super::scope_subscriber::ScopeSubscriber;
use crate::capture::dispatch::{Installed, RootScope};
use crate::capture::process::new_dispatch;
use crate::capture::record::{Clock, DEFAULT_MEMORY_LIMIT, Now, Recorder};

/// What a new root scope is made of.
#[derive(Default)]
pub(crate) struct Setup {
    pub(crate) layers: Option<BoxedLayer>,
    pub(crate) filter: Option<BoxedFilter>,
    pub(crate) production_filter: Option<BoxedFilter>,
    pub(crate) memory_limit: Option<usize>,
    pub(crate) log_records: bool,
    pub(crate) clock: Option<Now>,
    /// What can be seen of the rest, to compare with another's.
    pub(crate) summary: String,
}

#[derive(Clone)]
pub(crate) struct ScopeDispatch {
    pub(crate) root: Arc<RootScope>,
    pub(crate) dispatch: Dispatch,
}

impl ScopeDispatch {
    #[track_caller]
    pub(crate) fn new(setup: Setup) -> Self {
        let Setup { layers, filter, production_filter, memory_limit, log_records, clock, summary } = setup;
        let recorder =
            Recorder::for_scope(memory_limit.unwrap_or(DEFAULT_MEMORY_LIMIT), clock.map(Clock::starting_now));
        let is_filtered = filter.is_some() || production_filter.is_some();
        let root = Arc::new(RootScope::new(recorder, is_filtered, log_records, summary));
        let subscriber =
            ScopeSubscriber::new(root.clone(), Additions::new(layers, filter, production_filter));
        Self { root, dispatch: new_dispatch(subscriber) }
    }

    /// `None` once nothing can record into `root` any more.
    pub(crate) fn of(root: Arc<RootScope>) -> Option<Self> {
        Some(Self { dispatch: root.dispatch()?, root })
    }

    /// For the thread that opens a scope. `None` if its default cannot be changed now.
    pub(crate) fn open(&self) -> Option<Installed> {
        Installed::new(&self.root, &self.dispatch, true)
    }

    /// For any other work. `None` also if the scope has ended.
    pub(crate) fn install(&self) -> Option<Installed> {
        if self.root.is_live() { Installed::new(&self.root, &self.dispatch, false) } else { None }
    }
}
