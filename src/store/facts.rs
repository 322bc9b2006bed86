//! Describes what went on around a scope without leaving a step in its trace.
//!
//! For example, another thread may have logged where the scope could not see it. `capture` gathers such facts,
//! and the lints and a report's hints read them. The types are here because those two may not import each other.

use std::sync::Arc;

use tracing::{Level, Metadata};

use super::interface::Store;

/// A callsite, which is known by its metadata.
pub(crate) type Callsite = &'static Metadata<'static>;

/// What was noticed from the opening of one scope until now, or until the scope's end.
#[derive(Default)]
pub(crate) struct Facts {
    /// The counts as they stood when the scope opened.
    pub(crate) since: FactCounts,
    /// The counts as they stand now, or stood when the scope ended.
    pub(crate) until: FactCounts,
    pub(crate) misuses: Vec<MisusedSpan>,
    /// The callsites that the scope would have recorded, had it seen the thread that reached them.
    pub(crate) unseen_callsites: Vec<UnseenCallsite>,
    /// Whether no other test is running, so that only this test can have reached those callsites.
    pub(crate) runs_alone: bool,
    /// Whether `own_process!` has made the scope the global default, so that it sees every thread.
    pub(crate) owns_process: bool,
    /// Whether the scope has a filter, which may be why something was not recorded.
    pub(crate) is_filtered: bool,
    /// Whether the scope's clock was seen to be behind tokio's, while that was paused and ahead of the real time.
    pub(crate) clock_lags_behind_tokio: bool,
    /// This is set if the test has been in a multi-thread runtime whose workers the scope does not record.
    pub(crate) unseen_runtime: Option<UnseenThread>,
    /// How many tasks have not finished in the tokio runtime that the checking thread is in.
    pub(crate) unfinished_tasks: usize,
    /// Every callsite that some thread has reached. Code whose callsite is missing here has not run.
    pub(crate) reached: Arc<Vec<Callsite>>,
    /// The most verbose level of `log` records that the scope asked for and that its filters pass.
    pub(crate) log_level: Option<Level>,
    /// The `log` records that arrived although the scope did not ask for them.
    pub(crate) ignored_log_records: Option<Store>,
}

/// How often each kind of thing had been noticed by some moment. The counts only rise, so comparing those of
/// two moments tells what happened in between.
#[derive(Clone, Copy, Default)]
pub(crate) struct FactCounts {
    pub(crate) misuses: u64,
    pub(crate) unseen_callsites: usize,
    /// How often a newer subscriber was found to be the default of the scope's own thread.
    pub(crate) displacements: u64,
    /// For each of [`LEVELS`], how often `log`'s maximum level was found to leave that level out.
    pub(crate) log_lowerings: [u64; LEVELS.len()],
}

/// Every level, from the least verbose to the most.
pub(crate) const LEVELS: [Level; 5] = [Level::ERROR, Level::WARN, Level::INFO, Level::DEBUG, Level::TRACE];

/// A callsite that was first reached on a thread that was not recording into a scope.
///
/// `tracing` announces a callsite only once in a process, so later uses on such a thread go unnoticed.
#[derive(Clone)]
pub(crate) struct UnseenCallsite {
    /// How many unseen callsites came before this one in the process.
    pub(crate) number: usize,
    pub(crate) callsite: Callsite,
    pub(crate) thread_name: Option<String>,
    pub(crate) place: UnseenThread,
}

impl UnseenCallsite {
    /// Whether the callsite is that of an `enabled!`, whose "no" may have kept the code from logging at all.
    pub(crate) fn is_enabled_check(&self) -> bool {
        self.callsite.name().starts_with("enabled ")
    }
}

/// The thread on which code ran that the scope did not see. The remedy to advise depends on it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum UnseenThread {
    /// The code ran on the scope's own thread, so another subscriber must have been the default there.
    OwnThread,
    /// The code ran on a thread of the tokio runtime that the scope was opened in.
    OwnRuntime,
    Elsewhere,
}

/// A misuse of a span that can only be noticed as it happens, because the steps do not show it.
#[derive(Clone, Copy)]
pub(crate) struct MisusedSpan {
    pub(crate) callsite: Callsite,
    pub(crate) what: Misuse,
}

#[derive(Clone, Copy)]
pub(crate) enum Misuse {
    /// `parent:` named a span of this callsite that had closed.
    ClosedParent(Callsite),
    /// `follows_from` named a span of this callsite that had closed.
    ClosedCause(Callsite),
    /// The span was still entered when an enclosing span, of this callsite, was exited.
    Outlasted(Callsite),
    /// The span was still entered when the future given to the method of this name returned `Pending`.
    Pending(&'static str),
    /// The span was exited on a thread that had not entered it.
    ExitedElsewhere,
    /// The span was still entered when tokio had finished polling its task.
    Suspended,
}
