//! What a scope has been asked to verify as it ends, and what it keeps for the lints until then.

use std::collections::BTreeMap;
use std::panic::Location;
use std::sync::Arc;

use crate::store::Position;
use crate::verdict::Evaluation;
use crate::verdict::lint::HeldAbsence;

#[derive(Default)]
pub(crate) struct Ledger {
    pub(super) mandatory: Vec<Mandatory>,
    /// Where each builder was started that was then dropped without an ending.
    pub(super) never_ended: Vec<&'static Location<'static>>,
    /// Where an incomplete trace was used without failing at once, and by what, such as "`trace()`".
    pub(super) use_of_incomplete_trace: Option<(&'static Location<'static>, &'static str)>,
    /// The assertions that were checked on the way and said that something did not happen, by their `number`. Each is
    /// as it was when it last held.
    pub(super) held: BTreeMap<usize, Arc<HeldAbsence>>,
    /// For each text given to `logs_contain`, and each line that asked for it: the assertion that no log line has it.
    pub(super) searches: BTreeMap<String, Vec<Arc<Evaluation>>>,
}

#[derive(Clone)]
pub(super) struct Mandatory {
    pub(super) evaluation: Arc<Evaluation>,
    /// How many steps the trace had when the assertion was declared.
    pub(super) declared_after: Position,
}

impl Ledger {
    pub(super) fn held(&self) -> Vec<Arc<HeldAbsence>> {
        self.held.values().cloned().collect()
    }
}
