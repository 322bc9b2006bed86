//! Which scope a thread records into: makes a thread-local dispatcher dependable.

mod blank_spans;
mod claims;
mod host;
mod incidents;
mod installations;
mod poll_end;
mod process_owner;
mod recipient;
mod root_scope;
pub(crate) mod runtime;
mod thread;
mod thread_default;
mod visits;

pub(crate) use blank_spans::{BLANK, new_registry, range_of_ids, reserve_first_ids};
pub(crate) use claims::{IdClaim, IdClaims, is_claimed};
pub(crate) use host::Host;
pub(crate) use installations::{Installations, Route, is_explicitly};
pub(crate) use poll_end::employing_runtime;
pub(crate) use process_owner::{is_process_taken_over, process_owner, set_process_owner};
pub(crate) use recipient::Recipient;
pub(crate) use root_scope::RootScope;
pub(crate) use thread::{
    Installed, enclosing_scope, notice_end_of_poll, poll_watching_guards, with_installations,
};
pub(crate) use thread_default::{DispatchesVisible, can_change_default, read_global_default, with_current};
