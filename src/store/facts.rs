//! Describes what went on around a scope without leaving a step in its trace.
//!
//! For example, another thread may have logged where the scope could not see it. `capture` gathers such facts,
//! and the lints and a report's hints read them. The types are here because those two may not import each other.

use std::backtrace::Backtrace;
use std::sync::Arc;

use tracing::level_filters::LevelFilter;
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
    /// Whether tokio's paused clock was seen to skip time that the scope's clock did not show.
    pub(crate) clock_lags_behind_tokio: bool,
    /// This is set if the test has been in a multi-thread runtime whose workers the scope does not record.
    pub(crate) unseen_runtime: Option<UnseenThread>,
    /// How many tasks have not finished in the tokio runtime that the checking thread is in.
    pub(crate) unfinished_tasks: usize,
    /// Every callsite that some thread has reached. Code whose callsite is missing here has not run.
    pub(crate) reached: Arc<Vec<Callsite>>,
    /// The most verbose level of `log` records that the scope asked for and that its filters pass.
    pub(crate) log_level: Option<Level>,
    /// The most verbose level that the features of `log` leave in the program, if the scope asked for its records.
    pub(crate) compiled_log_level: Option<LevelFilter>,
    /// The subscribers that the scope's thread has created since it last recorded anything.
    pub(crate) other_subscribers: Vec<OtherSubscriber>,
    /// The `log` records that arrived although the scope did not ask for them.
    pub(crate) ignored_log_records: Option<Box<Store>>,
}

/// How often each kind of thing had been noticed by some moment. The counts only rise, so comparing those of
/// two moments tells what happened in between.
#[derive(Clone, Copy, Default)]
pub(crate) struct FactCounts {
    pub(crate) misuses: u64,
    pub(crate) unseen_callsites: usize,
    /// How often a newer subscriber was found to be the default of the scope's own thread.
    pub(crate) displacements: u64,
    /// How many subscribers other code has created on the scope's own thread.
    pub(crate) other_subscribers: u64,
    /// For each of [`LEVELS`], how often `log`'s maximum level was found to leave that level out.
    pub(crate) log_lowerings: [u64; LEVELS.len()],
}

/// A subscriber that other code has created on the scope's own thread.
#[derive(Clone)]
pub(crate) struct OtherSubscriber {
    /// How many came before it.
    pub(crate) number: u64,
    /// The calls that led to its creation, if they were kept.
    pub(crate) created_by: Option<Arc<Backtrace>>,
}

impl OtherSubscriber {
    /// Whether it may have been given to `set_default` or `with_default`. A global default takes nothing from a scope,
    /// and reloading a filter only looks like a new subscriber. Finding the names of the calls is slow, so this is
    /// asked only just before a warning.
    pub(crate) fn may_be_a_thread_default(&self) -> bool {
        const HARMLESS: [&str; 3] =
            ["SubscriberInitExt::try_init", "subscriber::set_global_default", "rebuild_interest_cache"];
        // Newer compilers write a trait's method as `<Type as Trait>::method`.
        let calls =
            self.created_by.as_ref().map(|calls| calls.to_string().replace('>', "")).unwrap_or_default();
        !HARMLESS.iter().any(|call| calls.contains(call))
    }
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
