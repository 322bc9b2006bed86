//! The wing that records: it gets every span and event of a test into the store, and judges nothing.

pub(crate) mod dispatch;
pub(crate) mod process;
pub(crate) mod record;
pub(crate) mod subscriber;
pub(crate) mod surroundings;
