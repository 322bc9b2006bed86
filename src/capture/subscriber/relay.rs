//! Passes spans on for a subscriber of ours that is a thread's default, but should not record them itself.
//!
//! Three kinds of subscriber need that: the one on a tokio runtime's threads, a scope that could not be
//! uninstalled, and an ended scope that is still the global default. The subscriber that gets a span in their
//! place is its recipient.
//!
//! A `Span` keeps the dispatcher that was the default at its creation. So once the creation of a span has
//! been relayed, every later call for that span comes to the relaying subscriber too. The relay remembers
//! where each such span lives, for as long as a handle to it exists.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;
use tracing::span::{Attributes, Id};

use crate::capture::dispatch::{IdReservation, IdReservations, Recipient};
use crate::lock::lock;

/// The id that we give to a span which no subscriber takes. No `Registry` gives it out.
pub(super) const UNRECORDED_ID: u64 = u64::MAX;

#[derive(Default)]
pub(super) struct Relay {
    /// Every entry and exit asks whether its span was relayed. This flag spares it the lock in most scopes.
    has_ever_relayed: AtomicBool,
    spans: Mutex<FxHashMap<Id, RelayedSpan>>,
    /// The ids of spans in the user's subscribers that did not close when a handle was dropped, perhaps because
    /// a child is still open. The child's `Registry` will release such an id through the thread's default. If that
    /// is a scope with a span of the same id, the wrong span would close, so these ids are reserved.
    still_open: IdReservations,
    /// `downcast_raw` has returned pointers into these subscribers, so they must live as long as the relay does.
    kept_alive: Mutex<Vec<Recipient>>,
}

struct RelayedSpan {
    /// The subscriber that has the span.
    recipient: Recipient,
    /// How many handles to the span hold the relaying subscriber's dispatcher.
    handles: usize,
    /// No scope may give this id to another span meanwhile, since the relay tells spans apart only by id.
    _reservation: IdReservation,
}

impl Relay {
    /// Creates a span in `to`. `is_own` tells which ids the relaying subscriber has given out itself.
    pub(super) fn new_span(
        &self,
        to: Option<Recipient>,
        attributes: &Attributes<'_>,
        is_own: impl Fn(&Id) -> bool,
    ) -> Id {
        let Some(to) = to else { return Id::from_u64(UNRECORDED_ID) };
        let is_in_use_elsewhere =
            |id: &Id| is_own(id) || self.recipient_of(id).is_some_and(|other| !other.is_same_as(&to));
        // A `Registry` panics on a parent that it does not have, so such a span becomes a root.
        let as_root = Attributes::new_root(attributes.metadata(), attributes.values());
        let attributes = match attributes.parent() {
            Some(parent) if is_in_use_elsewhere(parent) || to.registry_has(parent) == Some(false) => &as_root,
            _ => attributes,
        };
        // The relay tells spans apart by id, so the new id must be neither ours nor another recipient's. A scope
        // skips reserved ids by itself. Any other subscriber is asked to create the span again until the id is
        // free, and the rejected spans stay open meanwhile so that their ids are not reused. If it repeats an id
        // all the same, it will never give a better one, and we accept that.
        let mut clashing = Vec::new();
        let id = loop {
            match to.dispatch.new_span(attributes) {
                id if is_in_use_elsewhere(&id) && !clashing.contains(&id) => clashing.push(id),
                id => break id,
            }
        };
        for id in clashing {
            to.dispatch.try_close(id);
        }
        self.add_handle(id, to)
    }

    /// Clones a handle to a relayed span, or else to the current span of `present_recipient`.
    pub(super) fn clone_span(&self, id: &Id, present_recipient: impl FnOnce() -> Option<Recipient>) -> Id {
        // `Span::current()` makes a handle with the relaying subscriber's dispatcher, even for a span that was
        // not created through the relay.
        let is_current_in = |to: &Recipient| to.dispatch.current_span().id() == Some(id);
        match self.recipient_of(id).or_else(|| present_recipient().filter(is_current_in)) {
            Some(recipient) => self.add_handle(recipient.dispatch.clone_span(id), recipient),
            None => id.clone(),
        }
    }

    /// Drops a handle to a relayed span, and returns whether that closed the span.
    ///
    /// Any other id is a parent that some `Registry` releases through the thread's default. It goes to
    /// `outside`, the subscriber that would be the default without ours.
    pub(super) fn try_close(&self, id: Id, outside: impl FnOnce() -> Option<Recipient>) -> bool {
        match self.remove_handle(&id) {
            // A scope reserves the ids of its open spans itself.
            Some(recipient) if recipient.is_scope() => recipient.try_close(id),
            Some(recipient) => {
                self.still_open.add(id.into_u64());
                let is_closed = recipient.try_close(id.clone());
                if is_closed {
                    self.still_open.remove(id.into_u64());
                }
                is_closed
            }
            None => id.into_u64() != UNRECORDED_ID && outside().is_some_and(|it| it.release_parent(id)),
        }
    }

    /// Returns the subscriber that has the span with this id, if the span was relayed.
    #[inline(always)]
    pub(super) fn recipient_of(&self, id: &Id) -> Option<Recipient> {
        if self.has_ever_relayed.load(Ordering::Acquire) { self.look_up(id) } else { None }
    }

    fn look_up(&self, id: &Id) -> Option<Recipient> {
        lock(&self.spans).get(id).map(|span| span.recipient.clone())
    }

    /// Chooses the subscriber for a downcast, which does not say what span it is about. That is one that has a
    /// relayed span, and `preferred` if it has one.
    pub(super) fn any_recipient(&self, preferred: Option<&Recipient>) -> Option<Recipient> {
        let spans = lock(&self.spans);
        let recipients = || spans.values().map(|span| &span.recipient);
        let is_preferred = |recipient: &&Recipient| preferred.is_some_and(|it| it.is_same_as(recipient));
        recipients().find(is_preferred).or_else(|| recipients().next()).cloned()
    }

    /// Keeps `recipient` alive until the relay is dropped.
    pub(super) fn keep_alive(&self, recipient: Recipient) {
        let mut kept_alive = lock(&self.kept_alive);
        if !kept_alive.iter().any(|it| it.is_same_as(&recipient)) {
            kept_alive.push(recipient);
        }
    }

    /// Counts one more handle to a span of `recipient`, and gives the id back.
    fn add_handle(&self, id: Id, recipient: Recipient) -> Id {
        if id.into_u64() != UNRECORDED_ID {
            self.has_ever_relayed.store(true, Ordering::Release);
            // The recipient is cloned so that ours is never dropped under the lock, as that may run users'
            // code.
            let new_span = || RelayedSpan {
                recipient: recipient.clone(),
                handles: 0,
                _reservation: IdReservation::new(id.into_u64()),
            };
            lock(&self.spans).entry(id.clone()).or_insert_with(new_span).handles += 1;
        }
        id
    }

    /// Counts one handle less, and returns the subscriber that must be told of it.
    fn remove_handle(&self, id: &Id) -> Option<Recipient> {
        let mut spans = lock(&self.spans);
        let span = spans.get_mut(id)?;
        span.handles -= 1;
        if span.handles == 0 {
            spans.remove(id).map(|span| span.recipient)
        } else {
            Some(span.recipient.clone())
        }
    }
}
