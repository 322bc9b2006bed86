//! Passes spans on to other subscribers, for a dispatcher that is the default and cannot be replaced.
//!
//! A `Span` keeps the dispatcher that was the default at its creation. So every later call for such a
//! guest must be passed on too, to the subscriber that owns it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;
use tracing::span::{Attributes, Id};

use crate::capture::dispatch::{IdClaim, IdClaims, Recipient, RootScope};
use crate::lock::lock;

/// The id of a span that nobody records. No `Registry` gives it out.
pub(super) const NOBODYS: u64 = u64::MAX;

#[derive(Default)]
pub(super) struct Relay {
    ever_had_guest: AtomicBool,
    guests: Mutex<FxHashMap<Id, Guest>>,
    /// Of other subscribers' spans that a child keeps open, and will release through some thread's default.
    lingering: IdClaims,
    /// The recipients that a downcast has pointed into, which must live as long as the relay does.
    kept_alive: Mutex<Vec<Recipient>>,
}

struct Guest {
    owner: Recipient,
    handles: usize,
    _claim: IdClaim,
}

impl Relay {
    /// `is_own` tells the ids that the relaying subscriber has given out itself.
    pub(super) fn new_span(
        &self,
        to: Option<Recipient>,
        attributes: &Attributes<'_>,
        is_own: impl Fn(&Id) -> bool,
    ) -> Id {
        let Some(to) = to else { return Id::from_u64(NOBODYS) };
        let is_anothers = |id: &Id| is_own(id) || self.owner_of(id).is_some_and(|owner| !owner.is(&to));
        let orphan = Attributes::new_root(attributes.metadata(), attributes.values());
        let attributes = match attributes.parent() {
            Some(parent) if is_anothers(parent) || to.registry_has(parent) == Some(false) => &orphan,
            _ => attributes,
        };
        // A scope avoids claimed ids. Another subscriber can only be asked again.
        let mut clashing = Vec::new();
        let id = loop {
            match to.0.new_span(attributes) {
                id if is_anothers(&id) && !clashing.contains(&id) => clashing.push(id),
                id => break id,
            }
        };
        clashing.into_iter().for_each(|id| _ = to.0.try_close(id));
        self.add_handle(id, to)
    }

    /// For a guest, or else for the current span of `recipient`.
    pub(super) fn clone_span(&self, id: &Id, recipient: impl FnOnce() -> Option<Recipient>) -> Id {
        let is_current = |to: &Recipient| to.0.current_span().id() == Some(id);
        match self.owner_of(id).or_else(|| recipient().filter(is_current)) {
            Some(owner) => self.add_handle(owner.0.clone_span(id), owner),
            None => id.clone(),
        }
    }

    /// For a guest, or else for a parent of the subscriber `outside`.
    pub(super) fn try_close(&self, id: Id, outside: impl FnOnce() -> Option<Recipient>) -> bool {
        match self.remove_handle(&id) {
            Some(owner) if RootScope::behind(&owner.0).is_some() => owner.try_close(id),
            Some(owner) => {
                self.lingering.add(id.into_u64());
                let is_closed = owner.try_close(id.clone());
                if is_closed {
                    self.lingering.remove(id.into_u64());
                }
                is_closed
            }
            None => id.into_u64() != NOBODYS && outside().is_some_and(|outside| outside.release_parent(id)),
        }
    }

    #[inline(always)]
    pub(super) fn owner_of(&self, id: &Id) -> Option<Recipient> {
        if self.ever_had_guest.load(Ordering::Acquire) { self.look_up(id) } else { None }
    }

    fn look_up(&self, id: &Id) -> Option<Recipient> {
        lock(&self.guests).get(id).map(|guest| guest.owner.clone())
    }

    /// The owner of a guest: `preferred` if that has one.
    pub(super) fn some_owner(&self, preferred: Option<&Recipient>) -> Option<Recipient> {
        let guests = lock(&self.guests);
        let owners = || guests.values().map(|guest| &guest.owner);
        owners().find(|owner| preferred.is_some_and(|it| it.is(owner))).or_else(|| owners().next()).cloned()
    }

    /// Keeps `recipient` alive until the relay is dropped.
    pub(super) fn keep_alive(&self, recipient: Recipient) {
        let mut kept_alive = lock(&self.kept_alive);
        if !kept_alive.iter().any(|it| it.is(&recipient)) {
            kept_alive.push(recipient);
        }
    }

    fn add_handle(&self, id: Id, owner: Recipient) -> Id {
        if id.into_u64() != NOBODYS {
            self.ever_had_guest.store(true, Ordering::Release);
            let guest = || Guest { owner: owner.clone(), handles: 0, _claim: IdClaim::new(id.into_u64()) };
            lock(&self.guests).entry(id.clone()).or_insert_with(guest).handles += 1;
        }
        id
    }

    /// Returns the owner, which must be told as well.
    fn remove_handle(&self, id: &Id) -> Option<Recipient> {
        let mut guests = lock(&self.guests);
        let guest = guests.get_mut(id)?;
        guest.handles -= 1;
        if guest.handles == 0 {
            guests.remove(id).map(|guest| guest.owner)
        } else {
            Some(guest.owner.clone())
        }
    }
}
