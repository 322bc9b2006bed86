//! Spans of other subscribers whose handles point at ours.
//!
//! A `Span` keeps the dispatcher that was the default at its creation. If that was an installation
//! which only passes records on, every later call for the span must be passed on too.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;
use tracing::Dispatch;
use tracing::span::Id;

use crate::lock::lock;

#[derive(Default)]
pub(super) struct Guests {
    ever_had_one: AtomicBool,
    guests: Mutex<FxHashMap<Id, Guest>>,
}

struct Guest {
    owner: Dispatch,
    handles: usize,
}

impl Guests {
    pub(super) fn add_handle(&self, id: Id, owner: Dispatch) -> Id {
        self.ever_had_one.store(true, Ordering::Release);
        lock(&self.guests)
            .entry(id.clone())
            .or_insert_with(|| Guest { owner: owner.clone(), handles: 0 })
            .handles += 1;
        id
    }

    /// Returns the owner, which must be told as well.
    pub(super) fn remove_handle(&self, id: &Id) -> Option<Dispatch> {
        let mut guests = lock(&self.guests);
        let guest = guests.get_mut(id)?;
        guest.handles -= 1;
        if guest.handles == 0 {
            guests.remove(id).map(|guest| guest.owner)
        } else {
            Some(guest.owner.clone())
        }
    }

    #[inline]
    pub(super) fn owner_of(&self, id: &Id) -> Option<Dispatch> {
        if !self.ever_had_one.load(Ordering::Acquire) {
            return None;
        }
        lock(&self.guests).get(id).map(|guest| guest.owner.clone())
    }
}
