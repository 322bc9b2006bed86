//! What all the tests of a process share: callsites, the `log` logger, and the harness.

mod harness;
#[cfg(feature = "log")]
pub(crate) mod logger;
mod lookout;

pub(crate) use harness::runs_alone;
pub(crate) use lookout::{
    new_dispatch, other_dispatchers, post_lookout, reached_callsites, second_dispatcher, sightings,
    sightings_so_far,
};
