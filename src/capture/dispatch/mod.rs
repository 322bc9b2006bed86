//! Decides which scope each thread records into, and makes that scope the thread's default dispatcher.
//!
//! `tracing::dispatcher::set_default` alone is not enough. Its guards must be dropped in reverse order, it
//! panics inside a subscriber's callback, and it does not follow a span to another thread. `installations` is
//! the place to start reading: it keeps a stack of scopes for each thread. `root_scope` holds the state that
//! the threads of one scope share.
//!
//! In these files, "inside a dispatch" means that `tracing` is calling the thread's default subscriber
//! further up the stack. It allows the default to be neither read nor changed then.

mod entered_spans;
mod installations;
mod misuse_log;
mod other_subscribers;
mod other_threads;
mod placeholder_spans;
mod poll_watcher;
mod recipient;
mod reserved_ids;
mod root_scope;
mod this_thread;
pub(crate) mod thread_default;

pub(crate) use installations::{Destination, Installations, is_installed_on_top};
pub(crate) use other_threads::{RuntimeScope, global_scope, is_process_taken_over, set_global_scope};
pub(crate) use placeholder_spans::{PLACEHOLDER, first_id_of_thread, new_registry, occupy_first_ids};
pub(crate) use poll_watcher::runtime_of_thread;
pub(crate) use recipient::Recipient;
pub(crate) use reserved_ids::{IdReservation, IdReservations, is_reserved};
pub(crate) use root_scope::RootScope;
pub(crate) use this_thread::{
    InstallGuard, enclosing_scope, has_prepared_runtime, look_for_unseen_runtime, notice_end_of_poll,
    poll_watching_guards, with_installations,
};
