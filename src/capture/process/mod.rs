//! What all the tests of a process share: callsites, the `log` logger, the harness, and how a test gets a
//! process of its own.

mod before_main;
mod child;
mod child_output;
mod harness;
#[cfg(feature = "log")]
pub(crate) mod logger;
mod lookout;
mod macro_site;
mod output;
mod parent;
mod rerun;
mod rust_log;
mod takeover;

pub(crate) use harness::{has_process_to_itself, runs_alone};
pub(crate) use lookout::{
    new_dispatch, note_dropped_record, other_dispatchers, post_lookout, reached_callsites, second_dispatcher,
    unseen_callsites, unseen_callsites_so_far,
};
pub(crate) use output::is_output_captured;
pub(crate) use parent::print_past_capture;
pub(crate) use rerun::{explain_use_after_rerun, notice_panic_after_rerun, rerun_alone};
pub(crate) use rust_log::start_printing_events;
pub(crate) use takeover::{announce_end, take_over};
