//! What went on around a scope and left no step. `capture` gathers it, and the lints and hints read it.

use std::sync::Arc;

use tracing::{Level, Metadata};

use super::tables::Store;

pub(crate) type Callsite = &'static Metadata<'static>;

/// From the opening of one scope until now, or until its end.
#[derive(Default)]
pub(crate) struct Facts {
    pub(crate) since: FactCounts,
    pub(crate) until: FactCounts,
    pub(crate) misuses: Vec<MisusedSpan>,
    /// Callsites that the scope would have recorded, had it seen the thread that reached them.
    pub(crate) unseen_callsites: Vec<UnseenCallsite>,
    /// Whether no other test can be the cause of a sighting.
    pub(crate) runs_alone: bool,
    pub(crate) owns_process: bool,
    pub(crate) is_filtered: bool,
    /// A multi-thread runtime that the test has been in, and whose workers the scope does not record.
    pub(crate) unseen_runtime: Option<UnseenThread>,
    /// Of the tokio runtime that the caller is in.
    pub(crate) unfinished_tasks: usize,
    /// Every callsite that some thread has reached. One that a scope would enable is always among them.
    pub(crate) reached: Arc<Vec<Callsite>>,
    /// The most verbose level of `log` records that the scope asked for and its filters pass.
    pub(crate) log_level: Option<Level>,
    /// The `log` records that arrived although the scope did not ask for them.
    pub(crate) ignored_log_records: Option<Store>,
}

/// A moment, as counts of what had been noticed by then.
#[derive(Clone, Copy, Default)]
pub(crate) struct FactCounts {
    pub(crate) misuses: u64,
    pub(crate) unseen_callsites: usize,
    /// How often a newer subscriber was found to be the default of the scope's own thread.
    pub(crate) displacements: u64,
    /// For each of [`LEVELS`], how often `log`'s maximum level was seen to leave it out.
    pub(crate) log_lowerings: [u64; 5],
}

pub(crate) const LEVELS: [Level; 5] = [Level::ERROR, Level::WARN, Level::INFO, Level::DEBUG, Level::TRACE];

/// The first time that a callsite was reached, on a thread that was not recording into a scope.
#[derive(Clone)]
pub(crate) struct UnseenCallsite {
    /// How many came before it in the process.
    pub(crate) number: usize,
    pub(crate) callsite: Callsite,
    pub(crate) thread_name: Option<String>,
    pub(crate) place: UnseenThread,
}

/// Where unseen code ran, which decides the remedy.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum UnseenThread {
    /// And so under a subscriber of its own.
    OwnThread,
    /// On a thread of the runtime that the scope was opened in, which is not prepared.
    OwnRuntime,
    Elsewhere,
}

impl UnseenCallsite {
    /// Whether it was only `enabled!`, whose answer may have kept the real callsite from being reached.
    pub(crate) fn is_a_question(&self) -> bool {
        self.callsite.name().starts_with("enabled ")
    }
}

/// A misuse of a span that only shows as it happens.
#[derive(Clone, Copy)]
pub(crate) struct MisusedSpan {
    pub(crate) callsite: Callsite,
    pub(crate) what: Misuse,
}

#[derive(Clone, Copy)]
pub(crate) enum Misuse {
    /// `parent:` named a closed span of this callsite.
    ClosedParent(Callsite),
    ClosedCause(Callsite),
    /// The span was still entered when an enclosing one, of this callsite, exited.
    Outlasted(Callsite),
    /// The span was still entered when the future given to this method returned `Pending`.
    Pending(&'static str),
    ExitedElsewhere,
    /// The span was still entered when tokio's poll was over.
    Suspended,
}
