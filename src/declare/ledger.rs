//! The *ledger* of a scope: what it has been asked to verify as it ends, and what it keeps for the lints until then.

use std::collections::BTreeMap;
use std::panic::Location;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::required_threads::RequiredThreads;
use crate::store::Position;
use crate::verdict::Evaluation;
use crate::verdict::lint::PassedAssertion;

#[derive(Default)]
pub(crate) struct Ledger {
    pub(super) mandatory: Vec<Mandatory>,
    /// The mandatory contracts that are to take in the trace if the scope passes, each with its line in the test.
    #[cfg(feature = "contract")]
    pub(super) to_update: Vec<(Arc<crate::contract::Contract>, &'static Location<'static>)>,
    /// Each call of `require_tokio_threads` or `require_all_threads`.
    pub(super) required_threads: Vec<(RequiredThreads, &'static Location<'static>)>,
    /// The assertions for which a builder's `wait_async` has been polled, and has not ended.
    pub(super) unfinished_waits: Vec<Arc<Evaluation>>,
    /// Where each builder was started that was then dropped without an ending.
    pub(super) never_ended: Vec<&'static Location<'static>>,
    /// Where an incomplete trace was used without failing at once, and by what, such as "`trace()`".
    pub(super) use_of_incomplete_trace: Option<(&'static Location<'static>, &'static str)>,
    /// The assertions that were checked on the way and concern the lints, by their `number`. Each is as it was when it
    /// last held.
    pub(super) held: BTreeMap<usize, Arc<PassedAssertion>>,
    /// For each text given to `logs_contain`, and each line that asked for it: the assertion that no log line has it.
    pub(super) searches: FxHashMap<String, Vec<Arc<Evaluation>>>,
}

#[derive(Clone)]
pub(super) struct Mandatory {
    pub(super) evaluation: Arc<Evaluation>,
    /// How many steps the trace had when the assertion was declared.
    pub(super) declared_after: Position,
}

impl Ledger {
    pub(super) fn held(&self) -> Vec<Arc<PassedAssertion>> {
        self.held.values().cloned().collect()
    }

    /// Takes the searches for `text` away from the lints.
    pub(super) fn forget_searches_for(&mut self, text: &str) {
        for search in &self.searches[text] {
            self.held.remove(&search.number);
        }
    }
}
