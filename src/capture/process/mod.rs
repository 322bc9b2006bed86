//! Deals with what all tests of a process share, and with giving a test a process of its own.
//!
//! The shared things are `tracing`'s callsites, the `log` logger, the harness and its output.
//!
//! `own_process!` has two sides. In the first process, `rerun` has `child` start the test binary again, and
//! adopts the verdict. In that second process, `takeover` makes the scope the global default, and `parent`
//! reports back.

mod before_main;
pub(crate) mod callsites;
mod child;
mod child_output;
mod harness;
#[cfg(feature = "log")]
pub(crate) mod log_level;
#[cfg(feature = "log")]
pub(crate) mod logger;
mod macro_site;
mod output;
mod parent;
mod rerun;
mod rust_log;
mod takeover;

pub(crate) use callsites::second_dispatcher;
pub(crate) use harness::{has_process_to_itself, is_main_thread, runs_alone};
pub(crate) use output::is_output_captured;
pub(crate) use parent::print_past_capture;
pub(crate) use rerun::{explain_use_after_rerun, notice_panic_after_rerun, rerun_alone};
pub(crate) use rust_log::start_printing_events;
pub(crate) use takeover::{announce_end, take_over};
